"""Coded lines and corrections follow their text through later ingestion."""

import pytest
from helpers import column, jsonl, rows, told, vertical

TEXT = "The bank lends. We sat on the bank. The bank lends. It isn't a sand-bank."


@pytest.fixture
def corpus(make):
    """Each hit of *bank has its number for its category."""
    corpus = make({"texts/a.txt": TEXT, "texts/b.txt": "Another text."}, language="en")
    lines = corpus.matches("*bank").to_pylist()
    corpus.code("n", lines=[line | {"category": str(n)} for n, line in enumerate(lines)])
    return corpus


def again(corpus, text, name="a.txt", **options):
    (corpus.path.parent / "texts" / name).write_text(text)
    return told(corpus.ingest, corpus.path.parent / "texts", **options)[1]


def coded(corpus, query="*bank*"):
    return corpus.search(query, coding="n")["category"].to_pylist()


def test_unchanged_and_moved_files(corpus):
    (corpus.path.parent / "texts/a.txt").unlink()
    assert again(corpus, TEXT, "c.txt") == ""
    assert coded(corpus) == ["0", "1", "2", "3"]


def test_a_document_that_is_removed_and_comes_back_under_another_name(corpus):
    assert "changed or gone: 4" in told(corpus.remove, "texts/a.txt")[1]
    assert rows(corpus.code()) == [("n", ["0", "1", "2", "3"], 0, 4)]
    corpus.compact()
    (corpus.path.parent / "texts/a.txt").unlink()
    again(corpus, TEXT.replace(" ", "\n", 3), "c.txt")
    assert coded(corpus) == ["0", "1", "2", "3"]
    corpus.check()


def test_text_that_is_cut_otherwise(corpus):
    again(corpus, TEXT, tokenizer="whitespace", sentences="lines")
    assert coded(corpus) == ["0", "1", "2", "3"]


def test_an_edit_loses_only_the_lines_of_its_sentence_until_it_is_undone(corpus):
    assert "changed or gone: 1" in again(corpus, "A bank first. " + TEXT.replace("sat", "lay"))
    assert coded(corpus) == [None, "0", None, "2", "3"]
    assert column(corpus, "SELECT category FROM coded_lines WHERE start IS NULL") == ["1"]
    assert "1 coded line" in told(corpus.code, "n")[1]
    again(corpus, TEXT)
    assert coded(corpus) == ["0", "1", "2", "3"]


def test_which_copy_of_a_repeated_sentence_has_gone_is_not_guessed(corpus):
    again(corpus, TEXT.removeprefix("The bank lends. "))
    assert coded(corpus) == ["1", None, "3"]


def test_records_whose_metadata_has_changed(make):
    corpus = make({"a.jsonl": jsonl({"text": "One bank.", "year": 1}, {"text": "Two banks.", "year": 1})})
    corpus.code("n", lines=[{"start": 4, "stop": 5, "category": "x"}])
    (corpus.path.parent / "a.jsonl").write_text(jsonl({"text": "Two banks.", "year": 2}))
    corpus.ingest(corpus.path.parent / "a.jsonl")
    assert rows(corpus.code("n", by="year")) == [("2", "x", 1, 100)]


def test_a_correction_follows_its_token(make):
    sentence = "I/PRP/I saw/NN/saw it/PRP/it"
    corpus = make(vertical(sentence))
    corpus.correct("saw", lemma="see")
    (corpus.path.parent / "corpus.vrt").write_text(vertical(f"a/DT/a saw/NN/saw | {sentence}")["corpus.vrt"])
    corpus.ingest(corpus.path.parent / "corpus.vrt")
    assert corpus.search("saw", annotate="lemma")["hit"].to_pylist() == ["saw/saw", "saw/see"]
