import pytest
from helpers import jsonl, rows, vertical

import lexdb


def test_a_document_is_read_by_its_paragraphs(make):
    corpus = make("Before.", "One. Two.\n\nThree, too.")
    assert rows(corpus.read("1.txt")) == [(2, 6, "One. Two."), (6, 10, "Three, too.")]
    with pytest.raises(lexdb.LexdbError, match=r"Did you mean '1\.txt'"):
        corpus.read("1.text")


def test_a_long_paragraph_is_read_in_parts_that_end_with_sentences(make):
    paragraphs = make("The cat sat down. " * 500).read("0.txt")
    assert paragraphs["stop"].to_pylist() == [1000, 2000, 2500]


def test_a_sentence_has_the_tokens_of_the_view(analyzed):
    query = """SELECT cpos, word, lemma, pos, upos, deprel, head, space_after FROM tokens
               WHERE sent_id = (SELECT sent_id FROM tokens WHERE cpos = 40) ORDER BY cpos"""
    assert rows(analyzed.read(sentence=40)) == rows(analyzed.sql(query))
    with pytest.raises(lexdb.LexdbError, match="No token is at"):
        analyzed.read(sentence=10**9)


def test_lemmas_find_all_their_forms(make):
    corpus = make(vertical("Mice/NNS/mouse ran/VBD/run | a/DT/a mouse/NN/mouse often/RB/often runs/VBZ/run"))
    assert corpus.search("Mouse run", syntax="lemma")["hit"].to_pylist() == ["Mice ran"]
    assert corpus.search("mou* * run|go", syntax="lemma")["hit"].to_pylist() == ["mouse often runs"]


def test_the_marks_are_the_tokens_that_are_sorted_by(make):
    corpus = make({"a.jsonl": jsonl({"text": "b x y x", "year": 1})})
    lines = corpus.search('@"x"', sort=["left", "year", "R1"], marks=True)
    assert rows(lines.select(["target_at", "sorted_at"])) == [(1, [0, None, 2]), (3, [2, None, None])]


def test_the_places_of_hits_in_their_documents(make):
    corpus = make("x a a a", "a a", "a x a a a x a a")
    table = corpus.search("x", dispersion=True)
    assert rows(table) == [("0.txt", 0, 4, 1, 250_000, [0]), ("2.txt", 2, 8, 2, 250_000, [12.5, 62.5])]


def test_the_legend_names_tags_of_known_sets_and_shows_the_words_of_any(make):
    penn = make(vertical("Mice/NNS/mouse ran/VBD/run mice/NNS/mouse mice/NNS/mouse"))
    assert rows(penn.legend()) == [("NNS", "noun, plural", 3, "mice Mice"), ("VBD", "verb, past tense", 1, "ran")]
    claws = make(vertical("in/PRP/in the/AT0/the"))
    assert rows(claws.legend()) == [("AT0", None, 1, "the"), ("PRP", None, 1, "in")]


def test_a_field_may_have_a_comma_in_its_name(make):
    corpus = make({"a.jsonl": jsonl({"text": "x y", "place, time": "b", "n": 1}, {"text": "x z", "place, time": "a"})})
    assert corpus.search("x", sort="place, time,R1", show="place, time")["place, time"].to_pylist() == ["a", "b"]
    assert corpus.freq("x", by="n,place, time").column_names[:2] == ["n", "place, time"]
