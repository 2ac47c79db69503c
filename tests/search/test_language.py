import contextlib
import shutil

import numpy as np
import pytest
import regex
from helpers import column, jsonl, rows, vertical
from hypothesis import given, settings
from hypothesis import strategies as st

import lexdb
from lexdb.base import budget
from lexdb.base.arrays import string_array
from lexdb.search import cache
from lexdb.search.tree import Text
from lexdb.search.values import Values

TREEBANK = """<doc id="a" year="1990" party="Whig">
<s type="decl">
Cats\tNNS\tcat\t4\tnsubj
and\tCC\tand\t3\tcc
cat\tNN\tcat\t1\tconj
chase\tVBP\tchase\t0\troot
<name>
naïve\tJJ\tnaïve\t6\tamod
mice\tNNS\tmouse\t4\tobj
</name>
</s>
<s type="frag">
dogs\tNNS\tdog\t0\troot
and\tCC\tand\t3\tcc
mice\tNNS\tmouse\t1\tconj
</s>
</doc>
<doc id="b" year="2005" party="Tory">
<s type="frag">
(\t-LRB-\t(\t2\tpunct
mice\tNNS\tmouse\t0\troot
</s>
</doc>
"""


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language")
    (folder / "a.vrt").write_text(TREEBANK, encoding="utf-8")
    with lexdb.open(folder / "a.lexdb") as corpus:
        corpus.ingest(folder / "a.vrt", columns="word,pos,lemma,head,deprel")
        yield corpus


@pytest.mark.parametrize(
    "query, spans",
    [
        ('"cats?"%c', [(0, 1), (2, 3)]),
        ('"NAIVE"%cd', [(4, 5)]),
        ('"na\\w+"', [(4, 5)]),
        ('"("%l', [(9, 10)]),
        ('[word=="("]', [(9, 10)]),
        ('[tag="JJ"] [lemma="mouse"]', [(4, 6)]),
        ('"(.)ha(?!t).*"', [(3, 4)]),
        ('"mice" []', [(5, 7)]),
        ('"mice" [] within s', []),
        ('"mice" </s> <s> []', [(5, 7)]),
        ("<s> []+ </s>", [(0, 6), (6, 9), (9, 11)]),
        ("<name> []", [(4, 5)]),
        ('<s type="frag"> []', [(6, 7), (9, 10)]),
        ('"mice" within name', [(5, 6)]),
        ('"mice" not within name', [(8, 9), (10, 11)]),
        ('"mice" within <doc year>2000/>', [(10, 11)]),
        ('"mice" within <text party="w.*"%c & year=1990/> within <s type="frag"/>', [(8, 9)]),
        ('"mice" :: match.text_party = "Tory"', [(10, 11)]),
        ('<text_year="2005"> []', [(9, 10)]),
        ('<s/> containing "and"', [(0, 6), (6, 9)]),
        ('<s/> !containing "and"', [(9, 11)]),
        ('"mice" within (<s/> containing "dogs")', [(8, 9)]),
        ('[pos="NN.*"] within "Cats" []* "chase"', [(0, 1), (2, 3)]),
        ('a:[] "and" b:[] :: a.lemma = b.lemma', [(0, 3)]),
        ('1:[] "and" 2:[] & 1.lemma != 2.lemma', [(6, 9)]),
        ('a:[pos="NNS"] []* b:[] :: a.word = b.word', [(5, 9)]),
        ('a:[] []* b:[pos="VBP"] :: a.head = b', [(0, 4)]),
        ('[head.lemma="chase" & deprel="obj"]', [(5, 6)]),
        ('[head.head.pos="VBP"]', [(2, 3), (4, 5)]),
        ("CATS and c?t", [(0, 3)]),
        ("and * ch*", [(1, 4)]),
        ("dogs|cats and", [(0, 2), (6, 8)]),
        ("( mice", [(9, 11)]),
    ],
)
def test_spans(corpus, query, spans):
    assert rows(corpus.matches(query)) == spans


def test_a_target(corpus):
    assert rows(corpus.matches('"chase|and" @[pos="JJ"]? "mice"')) == [(3, 6, 4), (7, 9, None)]


def test_plain_words_are_tokenized_as_the_text_was(make):
    corpus = make("We don’t grow E. coli, sadly.", "京都の寺", tokenizer="auto", language="en")
    assert rows(corpus.matches("don't grow e. coli,")) == [(1, 7)]
    assert corpus.search("都の")["hit"].to_pylist() == ["都の"]


@pytest.mark.parametrize(
    "query, message, caret",
    [
        ('"a" [lema="b"]', "Did you mean 'lemma'", 5),
        ('[word="a" "b"]', "does not fit", 10),
        ('"a" [pos="N"', "ends too soon", 12),
        ('"a" "b', "never closed", 4),
        ('[] "a)(b"', "not a regular expression", 3),
        ('"a" within nam', "Did you mean 'name'", 11),
        ('"a" within <doc yeer=1/>', "Did you mean 'year'", 16),
        ("a:[] :: b.word = a.word", "No token is labelled 'b'", 8),
        ('[upos="X"]', "lexdb tag", 1),
        ('"a"?', "no tokens at all", 0),
        ("([]{1000}){1000}", "over 2000", 0),
    ],
)
def test_a_wrong_query_gets_a_caret(corpus, query, message, caret):
    with pytest.raises(lexdb.QueryError, match=message) as error:
        corpus.matches(query)
    assert str(error.value).splitlines()[-2:] == [f"  {query}", "  " + " " * caret + "^"]


def test_queries_cannot_run_away(make):
    corpus = make("a" * 60 + " " + "b " * 5000, tokenizer="whitespace")
    assert corpus.matches('"(a*)*c"').num_rows == 0
    with budget.within(budget.Budget(seconds=0.3)), pytest.raises(lexdb.LimitError, match="max_seconds"):
        corpus.matches('"(a|aa|a(?=a))+\\1[^a]"')
    with budget.within(budget.Budget(hits=10_000)), pytest.raises(lexdb.LimitError, match="max_hits"):
        corpus.matches("[]+", strategy="all")
    with pytest.raises(lexdb.QueryError, match="nested"):
        corpus.matches("(" * 5000 + "[]" + ")" * 5000)


PIECES = [
    '"a"',
    "'",
    '"',
    "[",
    "]",
    "(",
    ")",
    "|",
    "&",
    "!",
    "=",
    "!=",
    "*",
    "{2}",
    "{3,1}",
    "<",
    ">",
    "/>",
    "</",
    "s",
    "doc",
]
PIECES += [
    "a:",
    "@",
    "::",
    "a",
    ".",
    "word",
    "head",
    "%cd",
    "within",
    "containing",
    "not",
    " ",
    "\\",
    "1",
    '"[',
    "é",
    "[]",
    "\0",
]
PIECES += [
    "[:",
    ":]",
    "_",
    "f(",
    "int(",
    "lbound(",
    ",",
    "contains",
    "MU",
    "meet",
    "union",
    "cut",
    "expand to",
    "-1",
    "“",
]


@settings(max_examples=max(600, settings().max_examples))
@given(
    st.lists(st.sampled_from(PIECES), max_size=10).map(" ".join) | st.text(max_size=12).map('"{}"'.format) | st.text()
)
def test_fuzzed_queries_raise_only_our_errors(corpus, query):
    for syntax in "auto", "simple":
        with contextlib.suppress(lexdb.LexdbError):
            assert all(0 <= start < stop <= 11 for start, stop, *_ in rows(corpus.matches(query, syntax=syntax)))


ATOMS = ["a", "B", "é", "s", "ſ", ".", ".*", "a?", "[ab]", "\\.", "(a|b)", "|", "\\w+", "b{2}", "[^a]*", "(?:s)+"]


@settings(max_examples=300)
@given(
    st.lists(st.text("abABsSéÉſ.", min_size=1, max_size=4), unique=True),
    st.lists(st.sampled_from(ATOMS), max_size=4),
    st.booleans(),
)
def test_the_shortcuts_on_the_vocabulary_equal_a_plain_scan(words, atoms, fold):
    pattern = "".join(atoms)
    values = Values(string_array(["", *words]))
    ids = values.matching(Text(pattern, "c" if fold else ""), budget.Meter())
    flags = regex.I if fold else 0
    assert ids.tolist() == [word_id for word_id, word in enumerate(words, 1) if regex.fullmatch(pattern, word, flags)]


def test_cql_joins_with_the_views(corpus):
    query = "SELECT 'é', word FROM cql(?, strategy := 'longest') JOIN tokens ON cpos = stop - 1 WHERE doc_id = ?"
    assert rows(corpus.sql(query, ['"and" []+ within s', 0])) == [("é", "mice")] * 2
    assert column(
        corpus, "SELECT start FROM cql('\"mice\"') EXCEPT SELECT start FROM cql('[] within name') ORDER BY 1"
    ) == [8, 10]


def test_concordance_lines(corpus):
    def lines(query, **options):
        return [
            " | ".join(row)
            for row in rows(corpus.search(query, **options).select(["left_context", "hit", "right_context"]))
        ]

    assert lines("mice", context=2) == ["chase naïve | mice | dogs and", "dogs and | mice | ", "( | mice | "]
    assert lines("mice dogs", sentences=True) == ["Cats and cat chase naïve | mice dogs | and mice"]
    assert lines("dogs", context=0, annotate="pos") == [" | dogs/NNS | "]
    assert corpus.search("mice", sort="left")["start"].to_pylist() == [10, 8, 5]
    assert corpus.search("mice", sort="party,right", show="party")["party"].to_pylist() == ["Tory", "Whig", "Whig"]
    assert corpus.search("mice", near="dogs")["start"].to_pylist() == [8]
    assert corpus.search("mice", near="dogs", within="doc", left=0)["start"].to_pylist() == [5]
    assert corpus.search("mice", not_near="and")["start"].to_pylist() == [10]


def test_pages_samples_and_groups(corpus):
    page = corpus.search("[]", offset=9, limit=5)
    assert (page["start"].to_pylist(), page.schema.metadata[b"total"]) == ([9, 10], b"11")
    samples = [corpus.search("[]", sample=4, seed=seed)["start"].to_pylist() for seed in (1, 1, 2)]
    assert samples[0] == samples[1] != samples[2]
    assert len(set(samples[0])) == 4
    groups = corpus.search('[pos="NNS"]', group_by="lemma,party").select(["lemma", "party", "frequency"])
    assert rows(groups) == [("mouse", "Whig", 2), ("cat", "Whig", 1), ("dog", "Whig", 1), ("mouse", "Tory", 1)]
    assert corpus.search("mice", group_by="pos@L1")["pos@L1"].to_pylist() == ["-LRB-", "CC", "JJ"]


def test_a_subcorpus_follows_the_corpus(make, tmp_path):
    corpus = make({"a.jsonl": jsonl({"text": "Old cats. Old dogs.", "year": 1}, {"text": "New cats.", "year": 2})})
    corpus.subcorpus("late", where="year>1")
    corpus.subcorpus("feline", query="cats", unit="s")
    assert rows(corpus.matches("old|new", subcorpus="feline")) == [(0, 1), (6, 7)]
    (tmp_path / "b.jsonl").write_text(jsonl({"text": "Newer cats.", "year": 10}))
    corpus.ingest(tmp_path / "b.jsonl")
    assert rows(corpus.matches("cats", subcorpus="late")) == [(7, 8), (10, 11)]
    assert rows(corpus.sql("FROM subcorpus('late')")) == [(6, 9), (9, 12)]
    assert corpus.subcorpus("late", delete=True)["name"].to_pylist() == ["feline"]


@pytest.mark.parametrize("damage", ["flip", "truncate", "delete", "block"])
def test_the_index_is_disposable(make, damage):
    corpus = make(vertical("a b a"))
    corpus.matches("a")
    corpus.close()
    folder = cache.folder_of(corpus.path)
    for path in folder.iterdir():
        content = np.fromfile(path, np.uint8)
        content[-20] ^= 1
        content[: None if damage == "flip" else 30].tofile(path)
    if damage in ("delete", "block"):
        shutil.rmtree(folder)
    if damage == "block":
        folder.write_text("A file is in the way.")
    with lexdb.open(corpus.path, read_only=True) as reopened:
        assert rows(reopened.matches("a")) == [(0, 1), (2, 3)]


def test_a_new_batch_leaves_the_index_of_full_shards_alone(make, tmp_path, monkeypatch):
    monkeypatch.setattr("lexdb.store.shards._SMALL_SHARD_TOKENS", 2)
    corpus = make("one two three four five six")
    corpus.matches("one")
    [built] = cache.folder_of(corpus.path).iterdir()
    before = built.stat().st_mtime_ns
    (tmp_path / "new.txt").write_text("one more")
    corpus.ingest(tmp_path / "new.txt")
    assert rows(corpus.matches("one")) == [(0, 1), (6, 7)]
    assert built.stat().st_mtime_ns == before


@pytest.mark.parametrize(
    "language, text, query, expected",
    [
        ("fr", "L'hiver est long, l’hivernage aussi.", "l'hiv*", ["L'hiver", "l’hivernage"]),
        ("en", "We export mp3/flac files.", "mp?/fl*", ["mp3/flac"]),
        ("he", 'צה"ל וגם צה״ל', "צה״ל", ['צה"ל', "צה״ל"]),
    ],
)
def test_a_plain_query_is_cut_and_spelt_as_the_text_may_be(make, language, text, query, expected):
    assert make(text, language=language).search(query)["hit"].to_pylist() == expected
