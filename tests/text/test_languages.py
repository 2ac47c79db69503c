"""Telling the language of documents, and the folders that describe languages."""

import shutil
from pathlib import Path

import pytest
from helpers import column, jsonl, texts

import lexdb
from lexdb.text import languages, segmenters, token_rules
from lexdb.text.identification import guess_language

FRENCH = "Le patient souffre depuis plusieurs années d'une maladie du foie qui n'a jamais été traitée."
GERMAN = "Der Patient leidet seit vielen Jahren an einer Krankheit der Leber, die nie behandelt wurde."
ENGLISH = "The patient has suffered for many years from a disease of the liver that was never treated."


def records(*bodies):
    return jsonl(*({"id": body[:12], "text": body} for body in bodies))


def stored_languages(corpus):
    return column(corpus, "SELECT language FROM documents ORDER BY doc_id")


@pytest.mark.parametrize(
    "code, text",
    [
        ("ru", "Кошка спит на окне."),
        ("uk", "Кішка спить на вікні, і їй дуже добре."),
        ("cs", "Kočka spí na okně a je jí dobře."),
        ("ko", "고양이가 잔다."),
        ("ja", "京都府立総合資料館所蔵文書の一覧"),
        ("zh", "他在读书"),
        ("nl", "Hij koopt brood of kaas of melk of vis bij de winkel."),
        ("en", "Yes"),
        ("en", "A naïve man."),
        ("und", "12.5 13.1 14.0\n" * 30),
        ("fr", ENGLISH + " " + " ".join([FRENCH] * 20)),
    ],
)
def test_the_language_of_a_text_alone(code, text):
    assert guess_language(text) == code


def test_a_short_record_takes_the_language_of_its_file_unless_it_plainly_has_another(make):
    files = {"a.jsonl": records("OK", FRENCH, "Introduction", "안녕하세요"), "b.jsonl": records("Radio", GERMAN)}
    assert stored_languages(make(files)) == ["fr", "fr", "fr", "ko", "de", "de"]


def test_short_files_show_their_language_together(make):
    assert set(stored_languages(make("Le chat dort.", "Patient stable.", "Il pleut.", "Rien de plus.", "OK"))) == {"fr"}


def test_a_short_file_takes_the_language_of_the_corpus_and_keeps_it_in_another_batch(make):
    corpus = make(FRENCH)
    short, german = corpus.path.with_name("short.txt"), corpus.path.with_name("german.txt")
    short.write_text("Radio")
    german.write_text(GERMAN)
    corpus.ingest(short)
    corpus.ingest([short, german])
    assert corpus.ingest(short)["unchanged"].to_pylist() == [1]
    assert column(corpus, "SELECT doc_id || language FROM documents ORDER BY doc_id") == ["0fr", "1fr", "2de"]


@pytest.mark.parametrize("name", ["fr-CA", "fra", "French"])
def test_a_language_by_another_name(make, name):
    assert column(make("l'eau", language=name), "SELECT word FROM tokens ORDER BY cpos") == ["l'", "eau"]


def test_plain_words_are_cut_by_each_language_of_the_corpus(make):
    corpus = make(FRENCH, ENGLISH + " It isn't #new.")
    assert [corpus.matches(query).num_rows for query in ("d'une", "une", "isn't", "#new")] == [1, 1, 1, 1]


def test_without_its_extra_chinese_is_cut_into_characters_and_later_anew(make, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(segmenters, "installed_for", lambda _: None)
        corpus = make("我们研究经济。")
    token_rules.split_stretch.cache_clear()
    assert '".[zh]"' in caplog.text
    assert corpus.matches("研究").to_pydict() == {"start": [2], "stop": [4]}
    corpus.ingest(corpus.path.with_name("0.txt"), existing="keep")
    assert "cut anew" in caplog.text
    assert column(corpus, "SELECT word FROM tokens ORDER BY cpos") == ["我们", "研究", "经济", "。"]


def test_a_folder_of_ones_own_adds_a_language(make, own_languages):
    (own_languages / "xx").mkdir()
    (own_languages / "xx/language.toml").write_text('titles = "zz"\nelided = "k"\n')
    corpus = make("Zz. Ann k'eau. Bo.", language="xx")
    assert texts(corpus) == ["Zz. Ann k'eau.", "Bo."]
    assert corpus.matches('"eau"').num_rows == 1


@pytest.mark.parametrize(
    "content, problem",
    [
        ('title = "zz"', "no setting 'title'. Did you mean 'titles'"),
        ('titles = ["zz"]', "titles must be text in quotes"),
        ("titles = zz", "not TOML"),
        ("tokens = ['(']", "no regular expression"),
    ],
)
def test_a_faulty_language_file_is_named(make, own_languages, content, problem):
    (own_languages / "xx").mkdir()
    (own_languages / "xx/language.toml").write_text(content)
    with pytest.raises(lexdb.InputError, match=f"language.toml: .*{problem}"):
        make("a+b", language="xx")


@pytest.mark.parametrize(
    "content, problem",
    [
        ("[[codes]]\nname = 'a'\ntags = { X = 1 }", "pattern is missing in item 1 of codes"),
        ("[[codes]]\nname = 'a'\npattern = 'a'\ntags = { X = 'all' }", "X in tags in item 1 of codes must be a number"),
        ("[spellings]\nX = '['", "X in spellings is no regular expression"),
        ("alternations = [['a']]", "item 1 of alternations must have 2 items"),
        ("[plurals]\nsinglar = 'N'", "no setting 'singlar' in plurals. Did you mean 'singular'"),
    ],
)
def test_faulty_rules_for_the_tagger_are_named(own_languages, content, problem):
    (own_languages / "xx").mkdir()
    (own_languages / "xx/tagging.toml").write_text(content)
    with pytest.raises(lexdb.InputError, match=f"tagging.toml: .*{problem}"):
        languages.tagging_rules("xx")


def test_the_built_in_files_pass_as_a_users_own(own_languages):
    built_in = Path(languages.__file__).parent
    shutil.copytree(built_in, own_languages, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.npz"))
    for name in "language", "tagging":
        for code in languages.codes_with(f"{name}.toml"):
            assert languages.data_file(code, f"{name}.toml").is_relative_to(own_languages)
            assert languages.data(code, name)


def test_every_built_in_language_has_its_words_in_lower_case():
    for code in languages.codes_with("language.toml"):
        rules = languages.language(code)
        words = rules.titles | rules.abbreviations | rules.before_numbers | rules.starters | rules.elided
        assert [word for word in words if word != word.lower() or word.endswith(".")] == []
