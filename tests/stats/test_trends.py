from math import log2, sqrt

import numpy as np
import pytest
from helpers import jsonl, rows, told
from scipy.optimize import brentq

import lexdb

Z = 1.959964


def corpus_of(make, documents):
    """Each document is its year, and how often it has each word. It is filled up to 100 tokens."""
    records = []
    for number, (year, counts) in enumerate(documents):
        words = [word for word, count in counts.items() for _ in range(count)]
        records.append({"id": number, "year": year, "text": " ".join(words + ["filler"] * (100 - len(words)))})
    return make({"a.jsonl": jsonl(*records)}, language="en")


def bounds(hits, dispersion):
    def excess(mean):
        return (hits - mean) ** 2 - Z**2 * dispersion * mean

    return brentq(excess, 0, hits), brentq(excess, hits, 1000)


def test_with_one_document_to_a_value_the_interval_is_poissons(make):
    table = corpus_of(make, [(2000, {"x": 10}), (2001, {})]).trends("x", by="year")
    low, high = bounds(10, 1)
    assert rows(table) == [
        ("x", "2000", 10, 100_000, pytest.approx(low * 1e4), pytest.approx(high * 1e4), 1, 100),
        ("x", "2001", 0, 0, pytest.approx(0), pytest.approx(Z**2 * 1e4), 0, 100),
    ]


def test_a_word_in_clumps_has_a_wider_interval(make):
    corpus = corpus_of(make, [(1, {"x": 12, "y": 6}), (1, {"y": 6}), (2, {"x": 1, "y": 2}), (2, {"x": 3, "y": 2})])
    chi_square = 2 * 6**2 / 6 + 2 * 1**2 / 2
    first_x, _, first_y, _ = corpus.trends(["x", "y"], by="year").to_pylist()
    assert (first_x["low"], first_x["high"]) == pytest.approx(np.array(bounds(12, chi_square / 2)) * 5000)
    assert (first_y["low"], first_y["high"]) == pytest.approx(np.array(bounds(12, 1)) * 5000)


def test_the_intervals_hold_the_true_rate_of_a_clumped_word_about_as_often_as_they_say(make):
    random = np.random.default_rng(1)
    counts = random.negative_binomial(1, 1 / 5, 4800).clip(
        max=100
    )  # with a mean of 4, and five times Poisson's variance
    table = corpus_of(make, [(n % 600, {"x": count}) for n, count in enumerate(counts)]).trends("x", by="year")
    assert 0.92 <= np.mean([row["low"] <= 40_000 <= row["high"] for row in table.to_pylist()]) <= 0.98


def test_the_words_that_rise_and_fall(make):
    documents = [(2000 + n, {"up": n, "down": 11 - n, "even": 3, "burst": 40 * (n == 9)}) for n in range(12)]
    corpus = corpus_of(make, documents)
    table, notes = told(corpus.trends, by="year", min_documents=1)
    by_word = {row["word"]: row for row in table.to_pylist()}
    assert "2000 to 2005, and the later 2006 to 2011" in notes
    assert "even" not in by_word
    assert [by_word["up"]["log_ratio"], -by_word["down"]["log_ratio"]] == pytest.approx([log2(51 / 15)] * 2)
    terms = [(n - 5.5) * (n - 5.5) for n in range(12)]
    assert by_word["up"]["z"] == pytest.approx(sum(terms) / sqrt(sum(term**2 for term in terms)))
    rising = corpus.trends(by="year", direction="rising", min_documents=1)
    assert rows(rising.select(["word", "is_clear"])) == [("up", True), ("burst", False)]


def test_text_with_no_value_is_left_out_and_said(make):
    corpus = corpus_of(make, [(1, {"x": 1}), (None, {"x": 5}), (2, {"x": 2})])
    table, notes = told(corpus.trends, "x", by="year")
    assert table["frequency"].to_pylist() == [1, 2]
    assert "no year is left out, in 1 document" in notes


def test_along_the_attribute_of_a_region(make):
    turns = "".join(
        f'<u who="{who}">\n<s>\n{words}</s>\n</u>\n' for who, words in (("b", "x\ny\n"), ("a", "y\n"), ("b", "x\n"))
    )
    table = make({"a.vrt": f"<doc>\n{turns}</doc>\n"}).trends("x", by="who")
    assert rows(table.select(["who", "frequency", "documents", "tokens"])) == [("a", 0, 0, 1), ("b", 2, 1, 3)]


@pytest.mark.parametrize("options, message", [({}, "--by year"), ({"by": "year", "where": "year=2000"}, "one value")])
def test_what_has_no_trend_is_refused(analyzed, options, message):
    with pytest.raises(lexdb.UsageError, match=message):
        analyzed.trends(**options)
