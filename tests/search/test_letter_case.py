"""Search, lists and sorting ignore case in one way."""

import pytest
from helpers import rows

from lexdb.base.arrays import string_array
from lexdb.text.folding import fold, fold_all

TURKISH = "KAPI kapı Kapı İzmir izmir İZMİR ILIK ılık ilik"
GREEK = "ΦΩΣ φως Φως ΟΔΟΣ οδός ή η Η πότε ποτέ"


def hits(corpus, query, **options):
    return corpus.search(query, **options)["hit"].to_pylist()


def listed(table):
    return {row[0]: row[1] for row in rows(table)}


@pytest.mark.parametrize(
    "language, text, expected",
    [
        ("tr", TURKISH, {"kapı": 3, "izmir": 3, "ılık": 2, "ilik": 1}),
        ("el", GREEK, {"φως": 3, "οδός": 2, "η": 2, "ή": 1, "πότε": 1, "ποτέ": 1}),
        ("de", "STRASSE Straße Maße Masse MASSE", {"straße": 2, "masse": 2, "maße": 1}),
        ("en", "IT it İzmir izmir µg μg", {"it": 2, "izmir": 2, "μg": 2}),
    ],
)
def test_each_row_of_a_list_has_the_hits_of_its_word_in_any_case(make, language, text, expected):
    corpus = make(text, language=language)
    assert listed(corpus.freq(ignore_case=True)) == expected
    for word, count in expected.items():
        spellings = hits(corpus, word)
        assert len(spellings) == count
        for spelling in spellings:
            for query in spelling, f'"{spelling}"%c', f'[lc="{word}"]', f'a:[] :: a.word = "{spelling}"%c':
                assert hits(corpus, query) == spellings, query


def test_patterns_phrases_and_sorting_in_turkish(make):
    corpus = make(TURKISH, language="tr")
    assert hits(corpus, "IL*") == hits(corpus, '"ıl.k"%c') == ["ILIK", "ılık"]
    assert hits(corpus, '"İ[A-Z]m.r"%cd') == ["İzmir", "izmir", "İZMİR"]
    assert hits(corpus, "a:[] b:[] :: a.word = b.word %c")[0] == "KAPI kapı"
    assert listed(corpus.freq("kapı kapı", ignore_case=True)) == {"kapı kapı": 2}
    assert hits(corpus, "*", sort="hit") == ["ILIK", "ılık", "ilik", "İzmir", "izmir", "İZMİR", "KAPI", "kapı", "Kapı"]


def test_greek_capitals_are_found_with_or_without_the_accent(make):
    corpus = make(GREEK, language="el")
    assert hits(corpus, "οδος") == hits(corpus, "ΟΔΟ*") == ["ΟΔΟΣ"]
    assert hits(corpus, "οδό*") == ["ΟΔΟΣ", "οδός"]


def test_in_a_mixed_corpus_each_word_is_folded_by_its_own_language(make):
    corpus = make("KAPI kapı", language="tr")
    corpus.path.with_name("en.txt").write_text("IT it is")
    corpus.ingest(corpus.path.with_name("en.txt"), language="en")
    assert listed(corpus.freq(ignore_case=True)) == {"kapı": 2, "it": 2, "is": 1}
    assert hits(corpus, "KAPI|IT") == ["KAPI", "kapı", "IT", "it"]


def test_arrow_folds_every_letter_as_python_does():
    letters = [chr(code) for code in range(0x2000) if chr(code).isalpha()]
    words = [f"a{letter}" for letter in letters] + [f"{letter}a" for letter in letters]
    assert fold_all(string_array(words)).to_pylist() == list(map(fold, words))


def test_a_part_of_a_pattern_may_mind_case(make):
    corpus = make("Oak OAK oak", meta={"tree": "Oak"})
    assert hits(corpus, '"(?-i:O)ak"%c') == hits(corpus, 'a:[] :: a.word = "(?-i:O)ak"%c') == ["Oak", "OAK"]
    assert hits(corpus, '"oak" within <doc tree="(?-i:O)AK"%c/>') == ["oak"]
