"""The queries and conditions that the workbench writes mean just the text that they were made of."""

import pytest
from helpers import jsonl

from lexdb.search.composing import alternatives_in, any_of, condition, ngram_query, value_in

VALUES = ["Whig", "R&D", "a | b", 'the "Times"', "O'Brien", "or", "1.*", "(x", "x=1", "a\\", "«ici»", "é", "%c", "50%"]


@pytest.fixture(scope="module")
def corpus(make_once):
    records = [{"text": f"Text {n}.", "my key": value, "key": value} for n, value in enumerate(VALUES)]
    return make_once("a.jsonl", jsonl(*records, {"text": "None."}))


@pytest.mark.parametrize("key", ["key", "my key"])
@pytest.mark.parametrize("value", VALUES)
def test_a_condition_chooses_its_values_alone(corpus, key, value):
    parts = [condition(key, None), condition(key, value), condition(key, "Whig")]
    assert set(corpus.documents(where=any_of(parts))[key].to_pylist()) == {None, value, "Whig"}
    assert [value_in(part, key) for part in alternatives_in(any_of(parts))] == ["", value, "Whig"]


def test_a_condition_that_was_written_otherwise_is_not_read_back():
    assert [value_in(written, "key") for written in ("key=a & b=c", "other=a", "key!=a", 'key="a"%c')] == [None] * 4


def test_an_ngram_may_have_a_token_with_a_space(make):
    corpus = make({"a.vrt": "<s>\nby\n10 000\nmen\n</s>\n"})
    for ngram in corpus.ngrams(2)["ngram"].to_pylist():
        assert corpus.search(ngram_query(ngram, 2, "word", ""))["hit"].to_pylist() == [ngram]
