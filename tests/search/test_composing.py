"""The queries and conditions that the workbench writes mean just the text that they were made of."""

import pytest
from helpers import jsonl

from lexdb.search.composing import ngram_query
from lexdb.server.workbench.picks import Pick, pick_in

VALUES = ["Whig", "R&D", "a | b", 'the "Times"', "O'Brien", "or", "1.*", "(x", "x=1", "a\\", "«ici»", "é", "%c", "50%"]


@pytest.fixture(scope="module")
def corpus(make_once):
    records = [{"text": f"Text {n}.", "my key": value, "key": value} for n, value in enumerate(VALUES)]
    return make_once("a.jsonl", jsonl(*records, {"text": "None."}))


@pytest.mark.parametrize("key", ["key", "my key"])
@pytest.mark.parametrize("value", VALUES)
def test_a_condition_chooses_its_values_alone(corpus, key, value):
    pick = Pick(key, ("", value, "Whig"))
    assert set(corpus.documents(where=pick.condition)[key].to_pylist()) == {None, value, "Whig"}
    assert pick_in(pick.condition, key) == pick


def test_ticked_values_and_a_range_add_up(make):
    corpus = make({"a.jsonl": jsonl(*({"text": f"In {year}.", "year": year} for year in range(1960, 2010, 10)))})
    pick = Pick("year", ("1960",), "1980", "1990")
    assert corpus.documents(where=pick.condition)["year"].to_pylist() == ["1960", "1980", "1990"]
    assert pick_in(pick.condition, "year") == pick
    assert pick.in_words == "1960, from 1980 to 1990"


def test_a_condition_that_was_written_otherwise_is_not_read_back():
    written = ["key=a & b=c", "other=a", "key!=a", 'key="a"%c', "key>=1 & key<=5 | key=7", "key=a | b=c"]
    assert [pick_in(own, "key") for own in written] == [None] * len(written)


def test_an_ngram_may_have_a_token_with_a_space(make):
    corpus = make({"a.vrt": "<s>\nby\n10 000\nmen\n</s>\n"})
    for ngram in corpus.ngrams(2)["ngram"].to_pylist():
        assert corpus.search(ngram_query(ngram, 2, "word", ""))["hit"].to_pylist() == [ngram]
