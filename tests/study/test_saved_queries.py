import pytest
from helpers import column, rows

import lexdb


def test_a_saved_query_is_run_anew_with_its_options(make):
    corpus = make("b x a x")
    corpus.saved("mine", query="x", option=["sort=L1", "--context=1", "descending=false"])
    corpus.ingest(texts=["A0 x"])
    assert corpus.saved("mine")["left_context"].to_pylist() == ["a", "A0", "b"]
    assert rows(corpus.sql("SELECT name, query, options->>'context' FROM saved_queries")) == [("mine", "x", "1")]
    assert not corpus.saved("mine", delete=True).num_rows


def test_recent_queries_are_kept_once_each_and_only_the_latest(make, monkeypatch):
    monkeypatch.setattr("lexdb.study.saved_queries._RECENT_KEPT", 3)
    corpus = make("a")
    corpus.saved("mine", query="a")
    for query in "abcbd":
        corpus.saved(query=query)
    assert column(corpus, "SELECT coalesce(name, query) FROM saved_queries") == ["d", "b", "c", "mine"]
    assert corpus.saved(delete=True)["name"].to_pylist() == ["mine"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"query": "[x"}, "ends too soon"),
        ({"query": "a", "option": "srt=L1"}, "Did you mean 'sort'"),
        ({"query": "a", "option": "stop_list=words.txt"}, "cannot name a file"),
        ({}, "no saved query"),
    ],
)
def test_a_wrong_query_is_not_saved(make, arguments, message):
    corpus = make("a")
    with pytest.raises(lexdb.LexdbError, match=message):
        corpus.saved("mine", **arguments)
    assert not corpus.saved().num_rows
