import openpyxl
import pytest
from helpers import jsonl, rows, run, told

import lexdb

TEXTS = [(1990, "The bank lends. The bank is muddy."), (1990, "A bank fails."), (2000, "We sat on the bank.")]


@pytest.fixture
def corpus(make):
    corpus = make({"a.jsonl": jsonl(*({"year": year, "text": text} for year, text in TEXTS))})
    corpus.code("sense", category=["money", "river", "other"])
    return corpus


def code(corpus, *categories, clear=False):
    hits = corpus.matches("bank").to_pylist()
    lines = [hit | {"category": own} for hit, own in zip(hits, categories, strict=False)]
    return corpus.code("sense", lines=lines, clear=clear)


def test_counts_by_category_and_by_metadata(corpus):
    assert rows(code(corpus, "money", "River", "money", "river")) == [
        ("money", 2, 50),
        ("river", 2, 50),
        ("other", 0, 0),
    ]
    by_year = [row[:3] for row in rows(corpus.code("sense", by="year")) if row[2]]
    assert by_year == [("1990", "money", 2), ("1990", "river", 1), ("2000", "river", 1)]
    assert corpus.code("sense", where="year=2000")["per_cent"].to_pylist() == [0, 100, 0]
    assert rows(corpus.sql("FROM coded_lines LIMIT 1")) == [("sense", 1, 2, "money", "bank", 0)]


def test_a_concordance_shows_sorts_and_filters_by_category(corpus):
    code(corpus, "river", "", "money")
    assert corpus.search("bank", coding="sense", sort="category")["category"].to_pylist() == [
        "money",
        "river",
        None,
        None,
    ]
    assert corpus.search("bank", coding="sense", uncoded=True, count=True)["hits"].to_pylist() == [2]
    rivers = '<coded_line name="sense" category="river"/>'
    assert corpus.search(rivers, context=1)["right_context"].to_pylist() == ["lends"]
    code(corpus, "", "river", clear=True)
    assert corpus.search(rivers, context=1)["right_context"].to_pylist() == ["is"]


def test_a_subcorpus_of_coded_lines_follows_them(corpus):
    corpus.subcorpus("coded", query='<coded_line name="sense"/>', unit="s")
    assert corpus.subcorpus()["tokens"].to_pylist() == [0]
    code(corpus, "money")
    assert corpus.subcorpus()["tokens"].to_pylist() == [4]


def test_codings_stand_apart(corpus):
    code(corpus, "money")
    corpus.code("role", lines=[{"start": 1, "stop": 2, "category": "subject"}])
    assert rows(corpus.code("sense", delete=True)) == [("role", ["subject"], 1, 0)]


def test_categories_are_renamed_merged_and_never_dropped_with_their_lines(corpus):
    code(corpus, "money", "river", "other")
    assert rows(corpus.code("sense", rename=["money=finance", "other=river"]).select([0, 1])) == [
        ("finance", 1),
        ("river", 2),
    ]
    with pytest.raises(lexdb.UsageError, match="lines in 'river'"):
        corpus.code("sense", category="finance")
    assert "New categories: rivr" in told(code, corpus, "rivr")[1]


def test_empty_cells_take_categories_back_only_if_asked(corpus):
    code(corpus, "money", "river")
    counts, said = told(code, corpus, "other", "", "", "")
    assert counts["lines"].to_pylist() == [0, 1, 1]
    assert "whose cells are empty: 1." in said
    assert code(corpus, "other", "", clear=True)["lines"].to_pylist() == [0, 0, 1]


def test_lines_are_coded_in_a_spreadsheet(corpus, tmp_path):
    corpus.close()
    sheet = tmp_path / "lines.xlsx"
    run("search", corpus.path, "bank", "--coding", "sense", "--output", sheet)
    book = openpyxl.load_workbook(sheet)
    book.active["G3"] = "river"
    book.save(sheet)
    assert "river,1,100" in run("code", corpus.path, "sense", "--lines", sheet, "--format", "csv").stdout


@pytest.mark.parametrize(
    "line, message",
    [
        ({"start": 900, "stop": 901}, "no such line"),
        ({"start": 8, "stop": 10}, "no such line"),
        ({"start": 1.5, "stop": 2}, "no position"),
        ({"start": 2, "stop": 3, "hit": "bank"}, "has 'lends'"),
        ({"start": 1, "stop": 2}, "another category"),
    ],
)
def test_a_wrong_line_changes_nothing(corpus, line, message):
    with pytest.raises(lexdb.InputError, match=message):
        corpus.code(
            "sense", lines=[{"start": 1, "stop": 2, "category": "money", "hit": ""}, line | {"category": "river"}]
        )
    assert not corpus.sql("FROM coded_lines").num_rows
