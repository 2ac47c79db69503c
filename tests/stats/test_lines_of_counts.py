"""Every count has just as many lines in `search`."""

import pytest
from helpers import rows
from hypothesis import given
from hypothesis import strategies as st

import lexdb


def count(corpus, query, **options):
    return corpus.search(query, count=True, **options)["hits"][0].as_py()


def test_a_collocate_has_a_line_for_each_of_its_tokens_around_the_nearest_hit(make):
    corpus = make("w x w a a a a a a x a w x")
    lines = corpus.search("x", collocate="w", left=2, right=2, marks=True)
    assert rows(lines.select(["start", "target_at"])) == [(1, 0), (1, 2), (12, 11)]
    assert count(corpus, "x", near="w", left=2, right=2) == 3
    far = corpus.search("x", collocate="w", left=1, right=0, context=0)
    assert far["left_context"].to_pylist() == ["w", "w"]


@given(
    query=st.sampled_from(["cell", "the", '"the" []? "gene|cell"', '[]{1,3} "blocks"']),
    options=st.fixed_dictionaries(
        {"left": st.integers(0, 7), "right": st.integers(0, 7)},
        optional={
            "attribute": st.sampled_from(["lemma", "pos"]),
            "ignore_case": st.just(True),
            "pos": st.sampled_from(["noun", "DT"]),
            "stop_words": st.just(True),
            "within": st.just("doc"),
            "where": st.just("year=2001"),
            "strategy": st.just("all"),
        },
    ),
)
def test_collocates(analyzed, query, options):
    for item, frequency, *_ in rows(analyzed.collocates(query, min_frequency=1, limit=3, **options)):
        assert count(analyzed, query, collocate=item, **options) == frequency


@pytest.mark.parametrize(
    "options", [{}, {"where": "year<2002", "attribute": "lemma"}, {"ignore_case": True, "pos": "DT"}]
)
def test_keywords_of_a_query_on_both_sides(analyzed, options):
    for item, frequency, in_rest, *_ in rows(analyzed.keywords("gene", **options)):
        assert count(analyzed, "gene", keyword=item, **options) == frequency
        assert count(analyzed, "gene", keyword=item, rest=True, **options) == in_rest


def test_the_focus_of_a_query_is_its_sentences(make):
    corpus = make("The cat sat. The dog ran. A cat sat down.")
    table = corpus.keywords("cat", min_frequency=1)
    counts = {word: (focus, rest) for word, focus, rest, *_ in rows(table)}
    assert (counts["sat"], counts["The"], counts["dog"]) == ((2, 0), (1, 1), (0, 1))


def test_the_rest_of_the_chosen_texts(analyzed):
    assert count(analyzed, "cuff", where="year=2000", rest=True) == 8


@pytest.mark.parametrize("keys", [["word"], ["lemma@L1", "year"], ["R1", "pos@L3"], ["year.decade"], ["doc.name"]])
@pytest.mark.parametrize("sample", [None, 30])
def test_groups(analyzed, keys, sample):
    options = {"sample": sample, "ignore_case": True}
    for row in analyzed.search("the *", group_by=keys, limit=12, **options).to_pylist():
        groups = [f"{key}={row[key] or ''}" for key in keys]
        assert (
            count(analyzed, "the *", **options, **{"sample_group" if sample else "group": groups}) == row["frequency"]
        )


def test_a_sample_of_a_group_is_drawn_from_that_group(analyzed):
    assert analyzed.search("the", group="year=2001", sample=9, show="year")["year"].to_pylist() == ["2001"] * 9


def test_the_lines_of_a_sketch_can_be_sorted(analyzed):
    sketch = analyzed.sketch("bind").to_pylist()
    assert sketch
    for row in sketch:
        lines = analyzed.search("bind", relation=row["relation"], partner=row["partner"], sort="R1")
        assert lines["target"].to_pylist() == [row["partner"]] * row["lines"]


@pytest.mark.parametrize(
    "options", [{"collocate": "a", "keyword": "a"}, {"partner": "a"}, {"uncoded": True}, {"group": "year"}]
)
def test_options_that_do_not_fit_are_refused(analyzed, options):
    with pytest.raises(lexdb.UsageError):
        analyzed.search("cell", **options)


def test_a_sketch_difference_has_both_words_counts_even_under_the_least_frequency(analyzed):
    sketch = analyzed.sketch("block", top=99, min_frequency=0).to_pylist()
    whole = {(row["relation"], row["partner"]): row["lines"] for row in sketch}
    least = max(whole.values()) - 1
    table = analyzed.sketch("bind", "block", min_frequency=least).to_pylist()
    assert [row["other_lines"] for row in table] == [whole.get((row["relation"], row["partner"]), 0) for row in table]
    assert any(0 < row["other_frequency"] < least for row in table)
