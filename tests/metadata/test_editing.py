import json

import pytest
from helpers import column, jsonl, rows

import lexdb

RECORDS = [
    {"id": "a", "text": "One.", "Year": 1999, "author": "Ann", "date": "01/02/2020"},
    {"id": "b", "text": "Two.", "year": "n/a", "author": "Bo", "date": "02/01/2020"},
    {"id": "c", "text": "Three.", "year": 2001, "author": "Ann", "date": "03/04/2021"},
]


@pytest.fixture
def corpus(make):
    return make({"a.jsonl": jsonl(*RECORDS)})


def values(corpus, key):
    return corpus.search('"\\."', show=key)[key].to_pylist()


def ingest_again(corpus, records):
    path = corpus.path.with_name("a.jsonl")
    path.write_text(jsonl(*records))
    return corpus.ingest(path).to_pylist()[0]


def test_the_lists_of_fields_and_of_values(corpus):
    assert rows(corpus.metadata(where="id!=b")) == [
        ("author", "text", 2, 1, "Ann"),
        ("date", "date", 2, 2, "01/02/2020 to 03/04/2021"),
        ("id", "text", 2, 2, "a, c"),
        ("year", "number", 2, 2, "1999 to 2001"),
    ]
    assert rows(corpus.metadata("YEAR")) == [("1999", 1, 2), ("2001", 1, 2), (None, 1, 2)]


def test_the_view_follows_ingestion_and_removal(corpus):
    def year():
        return rows(corpus.sql("SELECT type, documents FROM fields WHERE name = 'year'"))

    assert year() == [("number", 2)]
    more = corpus.path.with_name("b.jsonl")
    more.write_text(jsonl(*({"text": word, "YEAR": word} for word in ("x", "y", "z"))))
    corpus.ingest(more)
    assert year() == [("text", 5)]
    corpus.remove(where="year~[xy]")
    assert year() == [("number", 3)]


def test_a_declared_type_settles_a_doubt_and_can_be_taken_back(corpus):
    def from_february():
        return corpus.search('"\\."', where="date>=2020-02")["document"].to_pylist()

    corpus.metadata(type="date=day-first")
    assert from_february() == ["a", "c"]
    corpus.metadata(type={"Date": "month-first", "year": "text"})
    ingest_again(corpus, RECORDS)
    assert from_february() == ["b", "c"]
    assert column(corpus, "SELECT type FROM fields WHERE name = 'year'") == ["text"]
    corpus.metadata(type="date=auto")
    with pytest.raises(lexdb.UsageError, match="day-first"):
        from_february()


def test_a_short_year_can_come_first(corpus):
    corpus.metadata(set="date=20-03-14", type="date=year-first")
    assert rows(corpus.freq(by="date.day")) == [("2020-03-14", 3, 6)]


def test_a_set_value_outlasts_edits_and_the_files_own_comes_back(corpus):
    corpus.metadata(set=["year=1950", "genre=note"], where="author=Ann")
    assert values(corpus, "Year") == ["1950", "n/a", "1950"]
    account = ingest_again(corpus, [RECORDS[0] | {"text": "One more."}, *RECORDS[1:]])
    assert (account["replaced"], account["unchanged"]) == (1, 2)
    assert sorted(values(corpus, "year")) == ["1950", "1950", "n/a"]
    corpus.metadata(set=["year=", "genre="])
    stored = column(corpus, "SELECT meta FROM documents ORDER BY name")
    assert list(map(json.loads, stored)) == [{k: v for k, v in record.items() if k != "text"} for record in RECORDS]


def test_what_is_set_for_all_holds_for_new_records(corpus):
    corpus.metadata(set="genre=note")
    ingest_again(corpus, [*RECORDS, {"id": "d", "text": "Four."}])
    assert values(corpus, "genre") == ["note"] * 4


def test_tables_are_joined_by_name_or_by_a_field(corpus, tmp_path):
    (tmp_path / "t.csv").write_text("id;pages\na;3,5\nc;12\n")
    corpus.metadata(join=tmp_path / "t.csv")
    corpus.metadata(join=[{"Author": "Ann", "born": 1970}], on="author")
    assert values(corpus, "pages") == ["3,5", None, "12"]
    assert corpus.search('"\\."', where="born=1970 & pages>4")["document"].to_pylist() == ["c"]


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"set": "x=1", "where": "author=ann"}, "Did you mean 'Ann'"),
        ({"set": "x=1", "type": "x=colour"}, "not a type"),
        ({"set": "x=1", "field": "autor"}, "Did you mean 'author'"),
        ({"type": "author=date"}, "can be read as a date"),
        ({"type": "yeer=text"}, "Did you mean 'year'"),
        ({"join": [{"id": "z", "x": 1}]}, "--on FIELD"),
        ({"join": [{"author": "Cy", "x": 1}], "on": "author"}, "No row"),
    ],
)
def test_a_refused_change_leaves_nothing(corpus, options, cause):
    with pytest.raises(lexdb.UsageError, match=cause):
        corpus.metadata(**options)
    assert column(corpus, "SELECT name FROM fields") == ["author", "date", "id", "year"]
    assert column(corpus, "SELECT meta->>'x' FROM documents") == [None] * 3


def test_a_table_with_no_rows_is_refused(corpus, tmp_path):
    (tmp_path / "t.csv").write_text("id,pages\n")
    with pytest.raises(lexdb.UsageError, match="no rows"):
        corpus.metadata(join=tmp_path / "t.csv")
