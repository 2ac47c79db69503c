"""Telling the language of documents, and the folders that describe languages."""

import shutil
from pathlib import Path

import pytest
from helpers import column, jsonl, run, texts, told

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
        ("tokens = ['a', '(']", "item 2 of tokens is no regular expression"),
        ("segmenter = 'mecab'", "segmenter must be icu or jieba"),
        ("fused = { tuli = ['a', 'b'] }", "tuli in fused must"),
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


@pytest.mark.parametrize(
    "name, problem",
    [
        ("language.toml", "must be in a folder"),
        ("finnish/language.toml", "not named by a language's code"),
        ("fi/languages.toml", "Did you mean 'language.toml'"),
    ],
)
def test_a_file_that_would_never_be_read_is_refused(make, own_languages, name, problem):
    (own_languages / name).parent.mkdir(exist_ok=True)
    (own_languages / name).write_text("")
    with pytest.raises(lexdb.InputError, match=problem):
        make("Tuli.", language="fi")


def test_own_settings_stand_beside_the_built_in_ones_and_are_read_as_people_write_them(make, own_languages):
    (own_languages / "fr").mkdir()
    (own_languages / "fr/language.toml").write_text('titles = "Zz., Yy."\nstops = "| ;"')
    (own_languages / "fr/stop_words.txt").write_bytes("déjà là où même très".encode("latin-1"))
    corpus = make("Zz. Ann aime l'eau; Bo déjà| Fin", language="fr")
    assert texts(corpus) == ["Zz. Ann aime l'eau;", "Bo déjà|", "Fin"]
    assert {"eau", "déjà"} & set(corpus.freq(stop_words=True)["word"].to_pylist()) == {"eau"}


def test_changed_rules_of_ones_own_cut_a_file_anew(tmp_path, own_languages):
    (tmp_path / "a.txt").write_text("Tuli esim. Helsinkiin.")
    ingest = ["ingest", tmp_path / "a.lexdb", tmp_path / "a.txt", "--language", "fi"]
    run(*ingest)
    (own_languages / "fi").mkdir()
    (own_languages / "fi/language.toml").write_text('titles = "esim"')
    assert "cut anew" in run(*ingest).stderr
    with lexdb.open(tmp_path / "a.lexdb") as corpus:
        assert texts(corpus) == ["Tuli esim. Helsinkiin."]


def languages_of(corpus):
    return column(corpus, "SELECT language FROM documents ORDER BY name")


@pytest.mark.parametrize(
    "name, code", [("FR", "fr"), ("fra", "fr"), ("French", "fr"), ("pt-BR", "pt-BR"), ("swe", "sv"), ("Swedish", "sv")]
)
def test_a_language_is_stored_by_its_code(make, name, code):
    assert languages_of(make("Oui.", language=name)) == [code]


@pytest.mark.parametrize("name", ["frnch", "jp", "fr,en"])
def test_what_names_no_language_gets_a_note(make, name):
    assert "is no known language" in told(make, "Oui.", language=name)[1]


def test_a_given_language_lasts_through_edits_and_moves_until_it_is_taken_back(make):
    text = "The river rose early in the spring, and the farmers moved their sheep to the hills."
    corpus = make({"texts/a.txt": text}, language="fr")
    folder = corpus.path.with_name("texts")
    assert corpus.ingest(folder)["unchanged"].to_pylist() == [1]
    (folder / "a.txt").rename(folder / "b.txt")
    assert corpus.ingest(folder)["moved"].to_pylist() == [1]
    (folder / "b.txt").write_text(text + " They came back.")
    assert corpus.ingest(folder)["replaced"].to_pylist() == [1]
    assert languages_of(corpus) == ["fr"]
    corpus.ingest(folder, language="auto")
    corpus.ingest(folder)
    assert languages_of(corpus) == ["en"]


def test_a_records_own_field_decides_where_its_text_cannot(make):
    records = jsonl(
        {"id": "a", "lang": "pt", "text": "A entrega atrasou."},
        {"id": "b", "lang": "und", "text": "La comida estaba fría y el servicio fue muy lento."},
        {"id": "c", "lang": "French", "text": "This essay was written in English by one of the learners."},
    )
    assert languages_of(make({"a.jsonl": records})) == ["pt", "es", "en"]
