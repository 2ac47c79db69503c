"""Lemmas are words of the dictionary or of the corpus."""

from functools import cache

import pytest
from helpers import column, rows, vertical

from lexdb.methods.shared.dictionary import dictionary_of
from lexdb.methods.shared.language import read_built_in
from lexdb.methods.shared.lemmas import Lemmatizer

source_of = cache(read_built_in)


def lemmas(language, pairs, field=None):
    """`pairs` is such as "mice/NNS/mouse". Return what they have and what they get, in that form."""
    lemmatizer = Lemmatizer(source_of(language), field or {})
    wanted = [tuple(pair.split("/")) for pair in pairs.split()]
    return [(word, tag, lemmatizer.lemma(word, tag).text) for word, tag, _ in wanted], wanted


@pytest.mark.parametrize(
    "language, pairs",
    [
        ("en", "diabetes/NNS/diabetes ascites/NNS/ascites herpes/NNS/herpes series/NNS/series lenses/NNS/lens"),
        ("en", "putamen/NN/putamen bloodshed/NN/bloodshed threefold/VBD/threefold brethren/NNS/brother"),
        ("en", "varices/NNS/varix nuclei/NNS/nucleus criteria/NNS/criterion analyses/NNS/analysis feet/NNS/foot"),
        ("en", "borne/VBN/bear forbidden/VBN/forbid dwelt/VBD/dwell preceding/VBG/precede inhaled/VBN/inhale"),
        ("en", "building/NN/building building/VBG/build leaves/NNS/leaf leaves/VBZ/leave shed/VBN/shed"),
        ("en", "Cells/NNS/cell Paris/NNP/Paris larger/JJR/large measles/NNS/measles forceps/NNS/forceps"),
        ("en", "pylori/NNS/pylori influenzae/NNS/influenzae testes/NNS/testis"),
        ("en", "bound/VBN/bind bound/NN/bound swore/VBD/swear wound/VBD/wind wounded/VBD/wound Axes/NNS/axis"),
        ("de", "Häuser/NOUN/Haus ging/VERB/gehen Essen/NOUN/Essen essen/VERB/essen kleinen/ADJ/klein"),
        ("es", "imágenes/NOUN/imagen tuvieron/VERB/tener pequeñas/ADJ/pequeño"),
        ("fr", "chevaux/NOUN/cheval mangeaient/VERB/manger belles/ADJ/beau été/NOUN/été été/AUX/être l’/DET/le"),
        ("fr", "il/PRON/lui Elle/PRON/lui ils/PRON/eux elles/PRON/eux eux/PRON/eux s/NOUN/s a/AUX/avoir"),
        ("it", "uomini/NOUN/uomo vanno/VERB/andare piccole/ADJ/piccolo"),
        ("nl", "kinderen/NOUN/kind liep/VERB/lopen grote/ADJ/groot"),
        ("nl", "opgenomen/VERB/opnemen opnemen/VERB/opnemen vastgesteld/VERB/vaststellen"),
        ("es", "España/PROPN/España Pedro/PROPN/Pedro Aires/PROPN/Aires"),
        ("de", "Beklagte/NOUN/Beklagte Beklagten/NOUN/Beklagte Angeklagte/NOUN/Angeklagte"),
        ("en", "b/LS/b C/NN/C A/DT/a i/PRP/I"),
        ("pt", "nações/NOUN/nação fizeram/VERB/fazer pequenas/ADJ/pequeno"),
        ("ru", "книгами/NOUN/книга читала/VERB/читать новыми/ADJ/новый"),
    ],
)
def test_lemmas_are_those_of_a_dictionary(language, pairs):
    found, wanted = lemmas(language, pairs)
    assert found == wanted


def test_a_word_of_the_field_is_changed_only_to_another_of_its_words():
    found, wanted = lemmas("en", "snorbs/NNS/snorbs glimberated/VBN/glimberated", {"snorbs": 3, "glimberated": 3})
    assert found == wanted
    field = dict.fromkeys(["snorbs", "snorb", "glimberated", "glimberate", "trabuli", "trabulus", "mirna"], 3)
    found, wanted = lemmas(
        "en", "snorbs/NNS/snorb glimberated/VBN/glimberate trabuli/NNS/trabulus miRNAs/NNS/miRNA", field
    )
    assert found == wanted


def test_no_tag_makes_a_lemma_that_is_no_word():
    words = ["diabetes", "putamen", "brethren", "threefold", "bloodshed", "dienogest", "pancreas", "xyzzies", "sepsis"]
    source = source_of("en")
    lemmatizer = Lemmatizer(source, dict.fromkeys(words, 1))
    made = {lemmatizer.lemma(word, tag).text for word in words for tag in source.tags}
    assert [lemma for lemma in made - set(words) if not dictionary_of("en").has(lemma)] == []


def test_a_plural_has_one_lemma_whatever_its_case(make):
    corpus = make("These data are new. Those data were lost. Data collection went on. " * 5)
    corpus.tag()
    assert rows(corpus.sql("SELECT DISTINCT pos, lemma FROM tokens WHERE lower(word) = 'data'")) == [("NNS", "datum")]


def test_a_source_whose_lemmas_are_of_its_own_kind_keeps_them(make):
    source = make(vertical("|".join(["The/D/the_d dogs/N/dog-n bark/V/bark-v", "The/D/the_d dog/N/dog-n sat/V/sit-v"])))
    corpus = make("The dogs sat", language="en")
    corpus.tag(source=source.path, preset="paper")
    assert column(corpus, "SELECT lemma FROM tokens WHERE cpos > 0 ORDER BY cpos") == ["dog-n", "sit-v"]


def test_an_acronym_is_its_own_lemma_and_a_heading_is_not(make):
    corpus = make(
        "THE PATIENTS WERE OLD. Patients with AIDS got an ACE inhibitor. Hearing aids help. The risk of AIDS fell."
    )
    corpus.tag()
    query = "SELECT DISTINCT word, lemma FROM tokens WHERE lower(word) IN ('aids', 'ace', 'patients')"
    wanted = {"AIDS": "AIDS", "ACE": "ACE", "aids": "aid", "PATIENTS": "patient", "Patients": "patient"}
    assert dict(rows(corpus.sql(query))) == wanted
