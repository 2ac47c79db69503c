"""What the built-in English tagger makes of words that its source lacks, and how `why` accounts for it."""

import numpy as np
import pytest
from helpers import column, rows

import lexdb
from lexdb.methods.shared.language import read_built_in
from lexdb.methods.shared.universal_tags import UniversalTags

TEXT = """
The women took dienogest for a year. Oral dienogest was the safest drug, and the dienogest group did best.
The difference was small (p < 0.05) in children aged < 5 or > 12 years. The dose was 5 ± 2 mg and cost $ 3.

1. Wash the rice.

2. Boil the water.

We know that this is good because they have a plan. They have left this house before the storm.
The kinases are phosphorylated in the nuclei. One kinase binds the receptor. The binds were tight.
"""


@pytest.fixture(scope="module")
def tagged(make_once):
    corpus = make_once("a.txt", TEXT * 3)
    corpus.tag()
    return corpus


def tags_of(corpus, word):
    return set(column(corpus, "SELECT pos FROM tokens WHERE word = ?", [word]))


def test_a_superlative_needs_a_word_that_it_is_made_from(tagged):
    assert "NN" in tags_of(tagged, "dienogest")
    assert tags_of(tagged, "dienogest").isdisjoint({"JJS", "RBS"})
    assert tags_of(tagged, "safest") == {"JJS"}


def test_signs_and_numbers_of_lists(tagged):
    assert [tags_of(tagged, sign) for sign in "<>±($"] == [{"SYM"}, {"SYM"}, {"SYM"}, {"-LRB-"}, {"$"}]
    assert set(column(tagged, r"SELECT pos FROM tokens WHERE regexp_full_match(word, '[12]\.?')")) <= {"LS", "CD"}


@pytest.mark.parametrize(
    "word, next_word, upos",
    [
        ("that", "this", "SCONJ"),
        ("because", "they", "SCONJ"),
        ("before", "the", "ADP"),
        ("this", "is", "PRON"),
        ("this", "house", "DET"),
        ("have", "a", "VERB"),
        ("have", "left", "AUX"),
    ],
)
def test_the_universal_tag_follows_the_context(tagged, word, next_word, upos):
    query = "SELECT DISTINCT a.upos FROM tokens a JOIN tokens b ON b.cpos = a.cpos + 1 WHERE a.word = ? AND b.word = ?"
    assert column(tagged, query, [word, next_word]) == [upos]


def evidence(corpus, word, kind):
    return [row[1:] for row in rows(corpus.why(word)) if row[0] == kind]


def test_why_shows_what_the_default_tagger_used_and_no_more(tagged):
    assert evidence(tagged, "kinases", "tagged as") == [("NNS", 3, "tokens; lemma kinase")]
    assert evidence(tagged, "kinases", "nearest source word") == []
    assert evidence(tagged, "nuclei", "lemma") == [("nucleus", None, "as NNS; from a classical plural")]
    weights = [weight for _, weight, _ in evidence(tagged, "kinases", "decided by")]
    assert weights == sorted(weights, reverse=True)
    assert weights[0] > 0


@pytest.mark.parametrize(
    "word, cause", [("the", "the word itself, as the source has it"), ("<", "the language's rules")]
)
def test_why_puts_the_strongest_cause_first(tagged, word, cause):
    assert evidence(tagged, word, "decided by")[0][2] == cause


def test_why_names_a_fix_as_the_cause(make):
    corpus = make(TEXT)
    corpus.tag(fixes=[{"word": "rice", "pos": "FW"}])
    assert evidence(corpus, "rice", "your fix") == [("FW", None, None)]
    assert evidence(corpus, "rice", "decided by")[0][2] == "your fix"


def test_why_marks_the_ties_among_the_papers_nearest_words(make):
    corpus = make("The zorb is blue. " * 6)
    corpus.tag(preset="paper")
    nearest = evidence(corpus, "zorb", "nearest source word")
    assert [distance for _, distance, _ in nearest] == [0] * 5
    assert all("tied" in note for _, _, note in nearest)
    assert evidence(corpus, "zorb", "decided by") == []


def test_why_refuses_what_it_cannot_explain(make):
    corpus = make("The dog barks.")
    with pytest.raises(lexdb.LexdbError, match="lexdb tag"):
        corpus.why("dog")
    corpus.tag()
    with pytest.raises(lexdb.LexdbError, match="not in the corpus"):
        corpus.why("cat")


def test_why_shows_the_code_that_the_paper_took_a_rare_word_for(make):
    corpus = make("They are snorbing the rice.")
    corpus.tag(preset="paper")
    tag, _, note = evidence(corpus, "snorbing", "lexicon")[0]
    assert (tag, note) == ("VBG", "from the code <SFX-ing>")


def test_a_new_noun_is_no_pronoun_for_ending_like_one():
    source = read_built_in("en")
    universal = UniversalTags(source)
    words, tag = ["risperidone", "anyone"], source.tags.index("NN")
    settled = universal.settled(
        tags=np.array([tag, tag]),
        listed=np.array([universal.listed(word, tag) for word in words]),
        chosen=np.full(2, universal.names.index("PRON")),
        is_known=np.array([universal.is_known(word, tag) for word in words]),
    )
    assert [universal.names[number] for number in settled] == ["NOUN", "PRON"]
