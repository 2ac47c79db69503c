"""The promises of each release: its files open whole, and its names stay. `pin.py` made the folders beside this."""

import json
import lzma
import os
import shutil
from pathlib import Path

import duckdb
import pytest
from releases import pin

import lexdb
from lexdb.methods.suitability import arguments_to_repeat, is_up_to_date

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


# For what only an upgrade from the first release meets.
first_release = pytest.mark.parametrize("release", RELEASES[:1], ids=lambda folder: folder.name)


def unpacked(release, name, folder):
    """Return the path of a released file, among the texts that it was made of, and what it held."""
    shutil.copytree(release / "sources", folder, dirs_exist_ok=True)
    path = folder / f"{name}.lexdb"
    path.write_bytes(lzma.decompress((release / f"{name}.lexdb.xz").read_bytes()))
    return path, json.loads((release / f"{name}.json").read_text("utf-8"))


def assert_whole(corpus, recorded):
    corpus.check()
    for name, expected in recorded["relations"].items():
        assert pin.relation(corpus, name, expected["columns"]) == expected, name
    for operation, arguments, expected in recorded["calls"]:
        assert getattr(corpus, operation)(**arguments).select(list(expected)).to_pydict() == expected


@pytest.mark.parametrize("name", ["corpus", "counted"])
def test_a_released_file_opens_whole_and_stays_so_when_compacted(release, name, tmp_path):
    path, recorded = unpacked(release, name, tmp_path)
    with lexdb.open(path) as corpus:
        assert_whole(corpus, recorded)
        corpus.compact()
        assert_whole(corpus, recorded)


def test_the_pinned_file_has_every_kind_of_result(release):
    relations = json.loads((release / "corpus.json").read_text("utf-8"))["relations"]
    assert [name for name, relation in relations.items() if not relation["rows"]] == []


def test_a_released_model_tags_new_text_as_it_did(release, tmp_path):
    path, recorded = unpacked(release, "corpus", tmp_path)
    with lexdb.open(path) as corpus:
        assert pin.tags_of_new_text(corpus) == recorded["new text"]


def test_no_released_name_is_missing(release, tmp_path):
    released = (release / "names.txt").read_text("utf-8").splitlines()
    assert sorted(set(released) - set(pin.public_names(tmp_path))) == []


def documents(corpus):
    return pin.rows(corpus.sql("SELECT doc_id, name, meta FROM documents ORDER BY doc_id"))


def test_a_released_file_knows_its_texts_again_and_keeps_their_metadata(release, tmp_path):
    path, _ = unpacked(release, "corpus", tmp_path)
    (tmp_path / "notes/gone.txt").unlink()
    with lexdb.open(path) as corpus:
        before = documents(corpus)
        for _ in range(2):
            corpus.ingest([tmp_path / "abstracts.jsonl", tmp_path / "notes"])
            corpus.ingest([tmp_path / "rows.csv", tmp_path / "tree.conllu"], language="en")
            assert documents(corpus) == before


def test_metadata_that_is_set_on_a_released_file_joins_what_it_had(release, tmp_path):
    path, _ = unpacked(release, "corpus", tmp_path)
    (tmp_path / "notes/gone.txt").unlink()
    with lexdb.open(path) as corpus:
        before = documents(corpus)
        assert corpus.sql("FROM fields WHERE name = 'year' AND type = 'number'").num_rows == 1
        corpus.metadata(set=["year=1", "mine=x"])
        corpus.ingest([tmp_path / "abstracts.jsonl", tmp_path / "notes"])
        assert (
            corpus.metadata("year")["year"].to_pylist()
            == corpus.metadata("year", where="mine=x")[0].to_pylist()
            == ["1"]
        )
        corpus.metadata(set=["year=", "mine="])
        for (_, name, meta), (_, _, old_meta) in zip(documents(corpus), before, strict=True):
            expected = json.loads(old_meta)
            if name.startswith("notes/"):  # their year had been given too
                expected.pop("year", None)
            assert json.loads(meta) == expected


def test_a_released_file_follows_texts_that_have_been_moved_and_edited(release, tmp_path):
    path, _ = unpacked(release, "corpus", tmp_path)
    (tmp_path / "notes/cuff.txt").rename(tmp_path / "band.txt")
    (tmp_path / "rows.csv").write_text("text,kind\nNor has the second row.,b\n")
    with lexdb.open(path) as corpus:
        corpus.ingest(tmp_path / "band.txt")
        corpus.ingest(tmp_path / "rows.csv", language="en")
        assert documents(corpus)[9:11] == [
            (9, "band.txt", '{"year": 1999, "author": "Anon", "batch": "notes"}'),
            (12, "rows.csv#1", '{"kind": "b"}'),
        ]


def test_a_released_file_that_cannot_be_written_is_read_all_the_same(release, tmp_path, monkeypatch):
    path, recorded = unpacked(release, "corpus", tmp_path)
    before = path.read_bytes()
    monkeypatch.setattr("os.access", lambda _, mode: mode != os.W_OK)
    with lexdb.open(path, read_only=True) as corpus:
        assert_whole(corpus, recorded)
    assert path.read_bytes() == before


@first_release
def test_analyze_makes_entries_of_a_released_files_terms_and_keeps_decisions(release, tmp_path):
    path, _ = unpacked(release, "corpus", tmp_path)
    with lexdb.open(path) as corpus:
        corpus.glossary(accept="blood pressure", define={"blood pressure": "Its force."})
        with corpus._read() as db:
            assert not is_up_to_date(db, "extract")
            arguments = arguments_to_repeat(db, "extract")
        assert "cuff" in corpus.extract(**arguments)["word"].to_pylist()
        assert pin.rows(corpus.sql("SELECT word, definition FROM glossary")) == [("blood pressure", "Its force.")]


@first_release
@pytest.mark.parametrize("kind", ["TABLE", "VIEW"])
def test_a_users_own_glossary_outlasts_the_upgrade(release, tmp_path, kind, caplog):
    path, _ = unpacked(release, "corpus", tmp_path)
    with duckdb.connect(path) as plain:
        plain.execute(f"CREATE {kind} Glossary AS SELECT 'mine' AS term")
    with lexdb.open(path) as corpus:
        assert "Your own glossary stays" in caplog.text
        assert corpus.glossary(accept="blood pressure")["status"].to_pylist() == ["accepted"]
        assert pin.rows(corpus.sql("FROM glossary")) == [("mine",)]
        corpus.sql(f"ALTER {kind} glossary RENAME TO mine", write=True)
        for _ in range(2):
            corpus.check(repair=True)
        assert pin.rows(corpus.sql("SELECT word FROM glossary")) == [("blood pressure",)]
    assert caplog.text.count("Your own") == 1
