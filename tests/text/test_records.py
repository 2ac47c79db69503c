"""JSON, the exports of Reddit and Twitter, tables, and texts that a program gives."""

import json
from datetime import date

import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
from helpers import Server, jsonl, metadata, names, rows, texts
from samples import parquet, saved

import lexdb

ONE, TWO = {"text": "One."}, {"text": "Two."}


@pytest.mark.parametrize(
    "value",
    [
        {"status": "ok", "message": "Success", "data": [ONE, TWO]},
        {"response": {"count": 2, "docs": [ONE, TWO]}, "facets": [{"name": "year"}]},
        {"message": {"items": [ONE, {"title": "None"}, TWO]}},
        {"hits": {"hits": [{"_source": ONE}, {"_source": TWO}]}},
        {"data": [ONE, TWO], "includes": {"tweets": [{"text": "Quoted."}]}},
        {"train": [ONE], "test": [TWO]},
        {"a": ONE, "b": TWO},
        {"id": {"0": 1, "1": 2}, "text": {"0": "One.", "1": "Two."}},
        {"messages": [{"text": ["O", {"type": "bold", "text": "ne."}]}, {"text": [{"text": "T"}, "wo."]}]},
        [{"meta": {"result_count": 0}}, {"data": [ONE, TWO]}],
        {"message": "OK", "response": {"docs": [ONE, TWO]}},
        [{"message": "We found one for you", "result": ONE}, {"message": "Two.", "data": {"level": 3}}],
        [[ONE], [], [TWO]],
        [{"post": ONE}, {"post": TWO}],
    ],
)
def test_records_inside_an_envelope(lines, value):
    assert lines("a.json", json.dumps(value, indent=1)) == ["One.", "Two."]


def test_an_inner_envelope_describes_its_records(read):
    value = {"version": 2, "data": [{"id": "x", "title": "T", "paragraphs": [ONE]}]}
    assert read("a.json", json.dumps(value))[0].meta == {"parent_id": "x", "title": "T"}


def test_a_record_with_text_is_no_envelope(lines, caplog):
    assert lines("a.jsonl", jsonl(ONE | {"comments": [TWO]})) == ["One."]
    assert "kept as metadata" in caplog.text


def test_reddit(read, caplog):
    posts = jsonl(
        {
            "subreddit": "farms",
            "id": "a",
            "created_utc": "1583020800",
            "body": "**Sheep** &amp; [goats](http://x.y) <3",
        },
        {"subreddit": "farms", "id": "b", "body": "[deleted]"},
        {"kind": "t3", "data": {"subreddit": "farms", "id": "c", "title": "Q&amp;A", "selftext": "Why &lt;b&gt;?"}},
    )
    comment, submission = read("RC", posts)
    assert (comment.name, comment.body, comment.meta["date"]) == ("a", "Sheep & goats <3", "2020-03-01")
    assert submission.body == "Q&A\n\nWhy <b>?"
    assert "no text are left out: RC (1)" in caplog.text


def test_twitter(read):
    original = {"id_str": "1", "text": "The ri…", "extended_tweet": {"full_text": "The river &amp; I"}}
    stream = jsonl(
        original | {"id": 1e3, "user": {"screen_name": "ann"}, "created_at": "Sun Mar 01 10:00:00 +0000 2020"},
        {"delete": {"status": {"id": 3}}},
        {"id_str": "2", "text": "RT @ann: The…", "retweeted_status": original},
    )
    first, second = read("a.jsonl", stream)
    assert (first.name, first.body, second.body) == ("1", "The river & I", "RT @ann: The river & I")
    assert (first.meta["author"], first.meta["date"]) == ("ann", "2020-03-01")
    archive = 'window.YTD.tweets.part0 = [ {\n"tweet" : {"full_text" : "A &gt; B"}} ]'
    assert [tweet.body for tweet in read("tweets.js", archive)] == ["A > B"]


def test_text_in_other_records_stays_as_it_is(lines):
    assert lines("a.jsonl", jsonl({"body": "&amp; **<b>x</b>**"})) == ["&amp; **<b>x</b>**"]


@pytest.mark.parametrize("first, second", [("flood", "message"), ("text", "farm"), ("flood", "farm")])
def test_a_table_with_no_header(read, caplog, first, second):
    table = f"1,The river rose.,{first}\n2,A bridge opened.,{second}\n3,Yes.,farm\n"
    documents = read("a.csv", table)
    assert [document.body for document in documents] == ["The river rose.", "A bridge opened.", "Yes."]
    assert documents[0].meta == {"column1": 1, "column3": first}
    assert "no header" in caplog.text
    assert [document.body for document in read("a.csv", table, text_column="3")] == [first, second, "farm"]


def test_a_header_may_have_a_question(lines):
    assert lines("a.csv", "text,What did you think of it?\nThe river rose.,5\n") == ["The river rose."]


def test_repeated_headings_and_odd_spaces(read):
    assert read("a.csv", "text,a,a,a_2,,column5\nYes,1,2,\u00a03,4,5\n")[0].meta == {
        "a": 1, "a_3": 2, "a_2": 3, "column5_2": 4, "column5": 5
    }  # fmt: skip


def test_a_workbook_has_no_escapes_and_names_what_is_not_read(lines, caplog):
    def write(stream):
        with xlsxwriter.Workbook(stream) as book:
            book.add_worksheet("First").write_column(0, 0, ["text", "One.\r\nTwo."])
            book.add_worksheet().write_column(0, 0, ["The river rose early."])

    assert lines("a.xlsx", saved(write)) == ["One.", "Two."]
    assert "only the sheet 'First' is read" in caplog.text


def test_bytes_in_parquet(read):
    [document] = read("a.parquet", parquet(text=["Café".encode()], place=["Köln".encode()], photo=[b"\xff\xd8"]))
    assert (document.body, document.meta) == ("Café", {"place": "Köln", "photo": "(2 bytes)"})
    legacy = parquet(text=["Café".encode("cp1252")])
    assert read("a.parquet", legacy, encoding="cp1252")[0].body == "Café"
    with pytest.raises(lexdb.InputError, match=r"bytes.*--encoding"):
        read("a.parquet", legacy)


def test_a_metadata_table_without_a_key_shows_its_columns(make):
    with pytest.raises(lexdb.InputError, match=r"first row is: Datei, Jahr\. Call that column one of: file"):
        make("One.", metadata=[{"Datei": "0.txt", "Jahr": 2001}])


def test_strings_are_texts(make):
    corpus = make()
    given = ["Yes.", "a.txt", "Yes.", '{"text": "no"}']
    corpus.ingest(texts=iter(given), meta={"year": 1999})
    assert texts(corpus) == given
    assert rows(corpus.ingest(texts=given).select(["added", "unchanged"])) == [(0, 4)]
    corpus.ingest(texts="One more.")
    assert metadata(corpus) == [{"year": 1999}] * 4 + [{}]


RECORDS = [
    {"id": "a", "Story": "One.", "n": 1, "day": date(2020, 3, 1)},
    {"id": "b", "Story": "Two.", "n": None, "day": None},
]


class OtherFrame:
    """A table that Arrow can stream, as those of polars are."""

    columns = tuple(RECORDS[0])

    def __arrow_c_stream__(self, requested_schema=None):
        return pa.Table.from_pylist(RECORDS).__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "table",
    [
        RECORDS,
        pa.Table.from_pylist(RECORDS),
        pa.Table.from_pylist(RECORDS).to_pydict(),
        pd.DataFrame(RECORDS).astype({"day": "datetime64[s]", "n": "Int64"}).set_index("id"),
        OtherFrame(),
    ],
    ids=["dictionaries", "arrow", "columns", "pandas", "stream"],
)
@pytest.mark.parametrize("parameter", ["paths", "texts"])
def test_a_table_is_texts(make, table, parameter):
    corpus = make()
    corpus.ingest(**{parameter: table}, text_column="story")
    assert (names(corpus), texts(corpus)) == (["a", "b"], ["One.", "Two."])
    assert metadata(corpus) == [{"id": "a", "n": 1, "day": "2020-03-01"}, {"id": "b"}]


@pytest.mark.parametrize(
    "given, message", [(7, "not 7"), ([["a", "b"]], "one of them is"), ([{"a": "b"}], "the texts")]
)
def test_what_is_no_text_is_refused(make, given, message):
    with pytest.raises(lexdb.LexdbError, match=message):
        make().ingest(texts=given)


def test_texts_and_folders_through_a_server(tmp_path, caplog):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("Three.")
    (tmp_path / "in/a.css").write_text("p{}")
    with lexdb.open(tmp_path / "c.lexdb") as corpus:
        corpus.ingest(texts="Zero.")
    with Server(tmp_path / "c.lexdb") as server, lexdb.connect(server.url) as remote:
        remote.ingest(pd.DataFrame(RECORDS), text_column="Story")
        remote.ingest(tmp_path / "in", texts=["Zero."])
        assert server.post("ingest", texts=["Four."]).status_code == 200
        assert texts(remote) == ["Zero.", "One.", "Two.", "Three.", "Four."]
    assert "Passed over, as style sheets" in caplog.text


def test_the_ids_in_envelopes_name_their_records(read):
    for value in {"hits": [{"_id": "a", "_source": ONE}, {"_id": "b", "_source": TWO}]}, {"a": ONE, "b": TWO}:
        assert [document.name for document in read("a.json", json.dumps(value))] == ["a", "b"]


def test_a_status_is_not_taken_for_the_text(read):
    with pytest.raises(lexdb.InputError, match="There are: id, review"):
        read("a.json", json.dumps({"message": "Success", "results": [{"id": 1, "review": "It works well."}]}))


def test_a_thread_of_reddit_gives_its_replies_as_they_were_typed(lines):
    def listing(*bodies):
        comment = {"subreddit": "farms", "body": bodies[0], "replies": listing(*bodies[1:]) if bodies[1:] else ""}
        return {"kind": "Listing", "data": {"children": [{"kind": "t1", "data": comment}]}}

    thread = listing("42. It is 2*3*7", "f**k *that*, f**k", "&gt;!Who!&lt; ^(me)", "So.")
    assert lines("a.json", json.dumps([thread])) == ["42. It is 2*3*7", "f**k that, f**k", "Who me", "So."]


def test_the_oddities_of_pandas(make):
    corpus = make()
    corpus.ingest(pd.DataFrame([[1, "One.", "Uno."], [None, "Two.", None]], columns=["id", "text", "text"]))
    corpus.ingest(texts=pd.Series(["Three."], pd.Index(["c"], name="id")))
    assert (names(corpus)[::2], texts(corpus)) == (["1", "c"], ["One.", "Two.", "Three."])
    assert metadata(corpus)[0] == {"id": 1, "text_2": "Uno."}


def test_a_question_above_its_answers_is_no_text(read):
    with pytest.raises(lexdb.InputError, match="--text-column"):
        read("a.csv", "id,What did you think of it?\n71,It was good.\n72,It was bad.\n")
