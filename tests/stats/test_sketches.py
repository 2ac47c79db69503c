"""Sketches are read off trees by one table of relations, in any language."""

import pytest
from helpers import rows, told, vertical

TREES = {
    "en": [
        "Ministers/NOUN/minister/2/nsubj cut/VERB/cut/0/root existing/VERB/exist/4/amod tariffs/NOUN/tariff/2/obj "
        "because/ADP/because/7/case of/ADP/of/5/fixed pressure/NOUN/pressure/2/obl",
        "Tariffs/NOUN/tariff/3/nsubj:pass were/AUX/be/3/aux:pass cut/VERB/cut/0/root sharply/ADV/sharply/3/advmod "
        "however/ADV/however/3/advmod",
        "Tariffs/NOUN/tariff/3/nsubj are/AUX/be/3/cop high/ADJ/high/0/root",
        "It/PRON/it/2/nsubj is/VERB/be/0/root tariffs/NOUN/tariff/2/obj",
        "It/PRON/it/2/nsubj cuts/VERB/cut/0/root off/ADP/off/2/compound:prt trade/NOUN/trade/2/obj",
        "Peru/PROPN/Peru/3/nmod:poss 's/PART/'s/1/case tariffs/NOUN/tariff/0/root and/CCONJ/and/5/cc "
        "quotas/NOUN/quota/3/conj",
    ],
    "de": [
        "Gerichte/NOUN/Gericht/2/nsubj nehmen/VERB/nehmen/0/root Anträge/NOUN/Antrag/2/obj der/DET/der/5/det "
        "Länder/NOUN/Land/3/nmod an/ADP/an/2/compound:prt",
        "Klagen/NOUN/Klage/2/obj annehmen/VERB/annehmen/0/root",
        "Platz/NOUN/Platz/2/obj nehmen/VERB/nehmen/0/root",
        *["gutes/ADJ/gut/2/amod Essen/NOUN/Essen/0/root"] * 2,
        "Brot/NOUN/Brot/2/obj essen/VERB/essen/0/root",
    ],
    "fr": [
        "selle/NOUN/selle/0/root du/ADP/de/3/case cheval/NOUN/cheval/1/nmod",
        "selle/NOUN/selle/0/root de/ADP/de/3/case cheval/NOUN/cheval/1/nmod",
        "selle/NOUN/selle/0/root jusqu'/ADP/jusque/4/case au/ADP/à/2/fixed garrot/NOUN/garrot/1/nmod",
        "selle/NOUN/selle/0/root Hermès/PROPN/Hermès/1/nmod",
    ],
}
COLUMNS = "word,upos,lemma,head,deprel"
STANFORD = "cut/VB/cut/0/root cake/NN/cake/1/dobj with/IN/with/1/prep knives/NNS/knife/3/pobj"


@pytest.fixture(scope="module")
def corpora(make_once):
    def built(language):
        [(name, content)] = vertical("|".join(TREES[language])).items()
        return make_once(name, content, columns=COLUMNS, language=language)

    return {language: built(language) for language in TREES}


def sketch(corpus, word):
    return {
        f"{relation}: {partner} {lines}"
        for relation, partner, _, lines, *_ in rows(corpus.sketch(word, min_frequency=1))
    }


@pytest.mark.parametrize(
    "language, word, expected",
    [
        ("en", "tariffs", "object of: cut 2|modifier: existing 1|predicate: high 1|genitive: Peru 1|and/or: quota 1"),
        (
            "en",
            "cut",
            "subject: minister 1|object: tariff 2|~ because of X: pressure 1|modifier: sharply 1|particle: off 1",
        ),
        ("en", "cut off", "object: trade 1"),
        ("en", "cuts off", "object: trade 1"),
        ("en", "trade", "object of: cut off 1"),
        ("en", "existing", "modifier of: tariff 1"),
        ("en", "high", "predicate of: tariff 1"),
        ("de", "annehmen", "subject: Gericht 1|object: Antrag 1|object: Klage 1"),
        ("de", "nehmen", "object: Platz 1|particle: an 1"),
        ("de", "Antrag", "object of: annehmen 1|genitive: Land 1"),
        ("fr", "selle", "~ de X: cheval 2|~ jusqu'à X: garrot 1"),
        ("de", "essen", "object: Brot 1"),
        ("de", "Essen", "modifier: gut 2"),
    ],
)
def test_a_sketch_has_these_partners_and_no_others(corpora, language, word, expected):
    assert sketch(corpora[language], word) == set(expected.split("|"))


def test_every_count_opens_as_many_lines(corpora):
    for corpus, word in (corpora["en"], "tariff"), (corpora["en"], "cut"), (corpora["de"], "Antrag"):
        for relation, partner, _, lines, *_ in rows(corpus.sketch(word, min_frequency=1)):
            assert len(corpus.sketch(word, relation=relation, partner=partner)) == lines


def test_log_dice_counts_a_separable_verb_in_both_its_shapes(corpora):
    # One pair, of the word's one link in the relation and the two tokens of "annehmen": 14 + log₂(2 · 1 / (1 + 2)).
    [row] = corpora["de"].sketch("Klage", min_frequency=1).to_pylist()
    assert row["log_dice"] == pytest.approx(13.415, abs=0.001)


def test_trees_in_the_stanford_style_are_read_too(make):
    corpus = make(vertical(STANFORD), columns="word,pos,lemma,head,deprel")
    assert sketch(corpus, "cut") == {"object: cake 1", "~ with X: knife 1"}


def test_an_empty_sketch_says_why(corpora):
    assert "--min-frequency" in told(corpora["en"].sketch, "trade")[1]
    assert "No token of the verb 'trade'" in told(corpora["en"].sketch, "trade", kind="verb")[1]


def test_a_word_of_two_languages_gets_a_note(make):
    corpus = make(vertical("dull/ADJ/dull/2/amod pain/NOUN/pain/0/root"), columns=COLUMNS, language="en")
    corpus.path.with_name("fr.vrt").write_text("pain\tNOUN\tpain\t0\troot\nfrais\tADJ\tfrais\t1\tamod\n")
    corpus.ingest(corpus.path.with_name("fr.vrt"), columns=COLUMNS, language="fr")
    assert "--where doc.language=en" in told(corpus.sketch, "pain")[1]
    assert corpus.sketch("pain", min_frequency=1, where="doc.language=en")["partner"].to_pylist() == ["dull"]
