"""Each document is tagged from the source of its own language."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import column, rows, told

import lexdb
from lexdb.text import languages

# For each language a text, and some of its words with their universal tags and lemmas.
SAMPLES = {
    "en": ("The children were playing in the gardens of the town.", "children/NOUN/child playing/VERB/play"),
    "de": ("Die Kinder spielten gestern im Garten der alten Häuser.", "spielten/VERB/spielen Häuser/NOUN/Haus"),
    "es": ("Los niños jugaban ayer en los jardines del pueblo pequeño.", "jugaban/VERB/jugar jardines/NOUN/jardín"),
    "fr": ("Les chevaux passaient l'hiver dans les écuries du château.", "chevaux/NOUN/cheval l'/DET/le du/ADP/de"),
    "it": ("I bambini giocavano ieri nei giardini della vecchia città.", "giocavano/VERB/giocare vecchia/ADJ/vecchio"),
    "nl": ("De kinderen speelden gisteren in de tuin van het oude huis.", "kinderen/NOUN/kind speelden/VERB/spelen"),
    "pt": ("As crianças brincavam ontem nos jardins da cidade, e não na rua.", "jardins/NOUN/jardim e/CCONJ/e"),
    "ru": ("Дети вчера играли в саду возле старого дома.", "играли/VERB/играть старого/ADJ/старый"),
}
FINNISH = "Lapset leikkivät eilen vanhan talon puutarhassa koko päivän."
MOST_SOURCE_BYTES = 5_000_000


def files(*codes):
    return {f"{code}.txt": SAMPLES[code][0] for code in codes}


def annotations(corpus, code):
    query = """SELECT concat_ws('/', word, upos, lemma) FROM tokens JOIN documents USING (doc_id)
               WHERE documents.language = ?"""
    return set(column(corpus, query, [code]))


def test_each_built_in_source_is_small_and_has_its_credit():
    assert languages.codes_with("source.npz") == sorted(SAMPLES)
    for code in SAMPLES:
        assert languages.data_file(code, "source.npz").stat().st_size < MOST_SOURCE_BYTES
        assert "CC BY-SA 4.0" in languages.data_file(code, "source.md").read_text("utf-8")


def test_a_corpus_of_all_the_languages_needs_no_option(make):
    corpus = make(files(*SAMPLES))
    corpus.tag()
    for code, (_, wanted) in SAMPLES.items():
        assert set(wanted.split()) <= annotations(corpus, code)
    with_own_tags = "SELECT DISTINCT documents.language FROM tokens JOIN documents USING (doc_id) WHERE pos != upos"
    assert column(corpus, with_own_tags) == ["en"]
    assert set(column(corpus, "SELECT language FROM domain_lexicon")) == set(SAMPLES)


def test_french_goes_from_files_to_a_search_for_lemmas(make):
    corpus = make(files("fr") | {"b.txt": "Un cheval blanc est arrivé au village pendant l’hiver dernier."})
    outcomes = {method: outcome for method, outcome, *_ in rows(corpus.analyze())}
    assert outcomes["tag"] == "ran"
    assert corpus.matches('[lemma="cheval"]').num_rows == 2
    assert corpus.matches('[pos="DET"] [lemma="hiver"]').num_rows == 2


def test_a_language_with_no_source_is_passed_over_with_that_reason(make):
    corpus = make(files("fr") | {"fi.txt": FINNISH})
    reason = "1 document, as there is no source for the language 'fi'"
    assert rows(corpus.analyze())[0][:2] == ("tag", f"ran; passed over {reason}")
    assert rows(corpus.analyze())[0][:2] == ("tag", f"current; passed over {reason}")
    assert reason in told(corpus.tag)[1]
    assert annotations(corpus, "fi") >= {"Lapset", "talon"}
    assert "no source for their language" in told(corpus.matches, '[lemma="cheval"]')[1]
    with pytest.raises(lexdb.LexdbError, match="no source for the language 'fi'"):
        corpus.why("talon")


def test_a_corpus_with_no_source_at_all_is_refused(make):
    corpus = make(FINNISH)
    with pytest.raises(lexdb.LexdbError, match=r"no source for the language 'fi'.*--source"):
        corpus.tag()
    assert "no source for the language 'fi'" in rows(corpus.analyze())[0][1]


def test_a_language_that_comes_later_gets_its_own_tagger(make, tmp_path):
    corpus = make(files("fr"))
    corpus.tag()
    before = annotations(corpus, "fr")
    (tmp_path / "de.txt").write_text(SAMPLES["de"][0], "utf-8")
    corpus.ingest(tmp_path / "de.txt")
    corpus.tag(new=True)
    assert annotations(corpus, "fr") == before
    assert "Häuser/NOUN/Haus" in annotations(corpus, "de")


def test_a_fix_holds_in_the_languages_that_have_its_tag(make):
    corpus = make({"en.txt": "The table of the old house was made of wood.", "fr.txt": "La table est dans la cuisine."})
    _, notes = told(corpus.tag, fixes=[{"word": "table", "pos": "FW"}])
    assert "The fixes for table do not hold in 'fr'" in notes
    assert column(corpus, "SELECT pos FROM tokens WHERE word = 'table' ORDER BY cpos") == ["FW", "NOUN"]


def treebank(*sentences):
    """Each sentence is tokens such as word/upos/lemma."""
    return "".join(
        "".join(
            "{0}\t{1}\t{3}\t{2}\t_\t_\t_\t_\t_\t_\n".format(number, *token.split("/"))
            for number, token in enumerate(sentence.split(), 1)
        )
        + "\n"
        for sentence in sentences
    )


def build(*arguments):
    command = [sys.executable, "-m", "lexdb.methods.build", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ, timeout=600)


def test_a_treebank_and_one_command_add_a_language(make, own_languages, tmp_path):
    subjects = ["Lapset/NOUN/lapsi", "Koirat/NOUN/koira", "Kissat/NOUN/kissa"]
    verbs = ["leikkivät/VERB/leikkiä", "juoksevat/VERB/juosta", "nukkuvat/VERB/nukkua"]
    sentences = [f"{subject} {verb} usein/ADV/usein ./PUNCT/." for subject in subjects for verb in verbs]
    (tmp_path / "fi.conllu").write_text(treebank(*sentences), "utf-8")
    said = f"fi: 36 tokens gave a source, but no parser, as there are no trees, in {own_languages / 'fi'}\n"
    assert build(tmp_path / "fi.conllu").stdout == said

    corpus = make("Linnut laulavat usein.", language="fi")
    corpus.tag()
    assert annotations(corpus, "fi") == {"Linnut/NOUN/lintu", "laulavat/VERB/laulaa", "usein/ADV/usein", "./PUNCT/."}


def test_building_from_text_with_no_tags_is_refused(own_languages, tmp_path):
    (tmp_path / "fi.txt").write_text(FINNISH, "utf-8")
    result = build(tmp_path / "fi.txt")
    assert result.returncode == 1
    assert "fi.txt" in result.stderr
    assert "has no tags" in result.stderr
    assert list(own_languages.iterdir()) == []


def test_a_source_that_comes_after_the_tagging_is_pointed_to(make, own_languages):
    corpus = make(files("fr") | {"fi.txt": FINNISH})
    corpus.tag()
    (own_languages / "fi").mkdir()
    shutil.copy(languages.data_file("de", "source.npz"), own_languages / "fi")
    assert rows(corpus.analyze())[0][1] == "current; passed over the source for 'fi', which --retrain would use"


def test_a_damaged_source_is_named(make, own_languages):
    (own_languages / "fi").mkdir()
    (own_languages / "fi/source.npz").write_text("nothing")
    with pytest.raises(lexdb.InputError, match=r"source.npz: this is no source"):
        make(FINNISH).tag()


def test_a_run_says_what_it_does_otherwise_than_a_user_may_think(make, tmp_path):
    source = make({"fi.conllu": treebank("Lapset/NOUN/lapsi leikkivät/VERB/leikkiä")}, language="fi")
    corpus = make(files("fr"))
    assert "seems to be in 'fi'" in told(corpus.tag, source=source.path, preset="paper")[1]
    (tmp_path / "new.txt").write_text("Les enfants jouent dans le jardin de la maison.")
    corpus.ingest(tmp_path / "new.txt")
    assert "--source" not in told(corpus.analyze)[1]
    assert f"last run had --source {source.path}" in told(corpus.tag, fixes=[{"word": "les", "pos": "DET"}])[1]
