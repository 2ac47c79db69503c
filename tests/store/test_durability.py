"""A finished write is in the file itself, and a log is replayed on its own file alone."""

import os
import shutil
import subprocess
import sys
import threading
import time

import duckdb
import pytest
from helpers import column, crash_of_plain_duckdb, state, words

import lexdb


def copy_of(corpus, folder):
    """Open a copy of the file alone. Another process makes it, since our closing of the file would drop its lock."""
    copy = folder / f"copy{len(list(folder.glob('copy*.lexdb')))}.lexdb"
    subprocess.run([sys.executable, "-c", "import shutil, sys; shutil.copy(*sys.argv[1:])", corpus.path, copy])
    return lexdb.open(copy)


def log_of(path):
    return path.with_name(f"{path.name}.wal")


def wait_for_the_clock(path):
    """File times move in ticks of some milliseconds."""
    while time.time() < path.stat().st_mtime + 0.05:
        time.sleep(0.01)


def test_every_kind_of_write_is_in_a_copy_of_the_open_file(make, tmp_path):
    corpus = make("One two.", "Three four.")
    for write in (
        lambda: corpus.remove("0.txt"),
        lambda: corpus.subcorpus("part", query="three"),
        lambda: corpus.sql("CREATE TABLE mine AS SELECT 1 AS n; UPDATE mine SET n = 2", write=True),
        corpus.compact,
    ):
        write()
        assert not log_of(corpus.path).exists()
        with copy_of(corpus, tmp_path) as copy:
            assert state(copy) == state(corpus)
            assert copy.subcorpus().equals(corpus.subcorpus())
            assert copy.sql("SHOW TABLES").equals(corpus.sql("SHOW TABLES"))


def test_ingesting_does_not_wait_for_an_older_query(make, tmp_path):
    corpus = make("One two. " * 20)
    corpus.classes(preset="paper")
    corpus.path.with_name("0.txt").write_text("Three.")
    with corpus._read() as older:
        writer = threading.Thread(target=corpus.ingest, args=[corpus.path.with_name("0.txt")])
        writer.start()
        writer.join(60)
        with copy_of(corpus, tmp_path) as copy:
            assert words(copy) == ["Three", "."]
        assert older.value("SELECT count(*) FROM tokens") == 60


def test_a_write_that_must_wait_for_an_older_query_is_not_finished_before_it(make, tmp_path):
    corpus = make("Text.")
    writer = threading.Thread(target=corpus.sql, args=["CREATE TABLE mine AS SELECT 7"], kwargs={"write": True})
    with corpus._read():
        writer.start()
        writer.join(0.5)
        assert writer.is_alive()
    writer.join()
    with copy_of(corpus, tmp_path) as copy:
        assert column(copy, "FROM mine") == [7]


def test_a_write_that_cannot_be_saved_is_dropped_and_the_corpus_goes_on(make):
    corpus = make("One.", "Two.")
    corpus._store()._engine.connection.execute("SET debug_checkpoint_abort = 'before_header'")
    with pytest.raises(lexdb.LexdbError, match="Nothing was changed"):
        corpus.remove("0.txt")
    assert words(corpus) == ["One", ".", "Two", "."]
    corpus.remove("1.txt")
    assert words(corpus) == ["One", "."]


@pytest.fixture
def crashed(make, tmp_path):
    """A closed corpus with a removal in its log, and an earlier backup of it."""
    corpus = make("One.", "Two.")
    corpus.backup(tmp_path / "monday.lexdb")
    corpus.remove("0.txt")
    corpus.close()
    crash_of_plain_duckdb(corpus.path, "INSERT INTO tag_fixes VALUES ('Two', 'CD', NULL)")
    wait_for_the_clock(log_of(corpus.path))
    return corpus.path, tmp_path / "monday.lexdb"


@pytest.mark.parametrize("read_only", [True, False])
def test_a_log_is_replayed_on_the_file_that_wrote_it(crashed, read_only):
    path, _ = crashed
    with lexdb.open(path, read_only=read_only) as corpus:
        assert (words(corpus), column(corpus, "FROM tag_fixes")) == (["Two", "."], ["Two"])
        assert log_of(path).exists() == read_only


def test_a_file_and_its_log_can_be_moved_together(crashed, tmp_path):
    path, _ = crashed
    for file in log_of(path), path:
        shutil.copy2(file, tmp_path)
    with lexdb.open(tmp_path / path.name) as corpus:
        assert column(corpus, "FROM tag_fixes") == ["Two"]


@pytest.mark.parametrize("restore", [shutil.copy, shutil.copy2, os.replace])
def test_a_log_is_not_folded_into_a_restored_backup(crashed, restore):
    path, backup = crashed
    restore(backup, path)
    before = path.read_bytes(), log_of(path).read_bytes()
    with pytest.raises(lexdb.LexdbError, match=r"delete test\.lexdb\.wal"):
        lexdb.open(path)
    assert (path.read_bytes(), log_of(path).read_bytes()) == before
    log_of(path).unlink()
    with lexdb.open(path) as corpus:
        assert (words(corpus), column(corpus, "FROM tag_fixes")) == (["One", ".", "Two", "."], [])


def test_the_cure_for_a_log_that_was_doubted_wrongly_works(crashed):
    path, _ = crashed
    path.touch()
    with pytest.raises(lexdb.LexdbError, match="DuckDB itself"):
        lexdb.open(path)
    duckdb.connect(path).close()
    with lexdb.open(path) as corpus:
        assert column(corpus, "FROM tag_fixes") == ["Two"]


@pytest.mark.parametrize(
    "statements", ["DELETE FROM _tokens WHERE cpos = 0", "INSERT INTO mine VALUES (1)"], ids=["rows", "tables"]
)
def test_a_log_that_does_not_fit_is_refused_whatever_its_time(make, statements):
    other, corpus = make("Other text."), make("Text.")
    other.sql("CREATE TABLE mine (n INT)", write=True)
    other.close()
    corpus.close()
    crash_of_plain_duckdb(other.path, statements)
    shutil.copy(log_of(other.path), log_of(corpus.path))
    with pytest.raises(lexdb.LexdbError, match="does not fit"):
        lexdb.open(corpus.path)


@pytest.mark.parametrize("by", ["ingest", "backup"])
def test_a_deleted_corpus_does_not_come_back_in_a_new_one(crashed, make, caplog, by):
    path, _ = crashed
    path.unlink()
    other = make("New.")
    if by == "backup":
        other.backup(path)
    with lexdb.open(path) as corpus:
        if by == "ingest":
            corpus.ingest(other.path.with_name("0.txt"))
        assert (words(corpus), column(corpus, "FROM tag_fixes")) == (["New", "."], [])
    assert "test.lexdb.wal.stray-1" in caplog.text
    assert path.with_name("test.lexdb.wal.stray-1").exists()


@pytest.mark.parametrize("restore", [os.replace, shutil.copy])
def test_a_file_that_was_replaced_while_open_takes_no_writes(make, tmp_path, restore):
    corpus = make("One.", "Two.")
    corpus.backup(tmp_path / "copy.lexdb")
    corpus.remove("1.txt")
    restore(tmp_path / "copy.lexdb", corpus.path)
    with pytest.raises(lexdb.LexdbError, match="replaced while it was open"):
        corpus.remove("0.txt")
    corpus.close()
    with lexdb.open(corpus.path) as restored:
        assert words(restored) == ["One", ".", "Two", "."]


@pytest.mark.parametrize(
    "name", ["why?/c.lexdb", "a?b/c?/c.lexdb", "what?.lexdb", "50%#'x/c.lexdb", "memory.lexdb", "main.v2.lexdb"]
)
def test_any_name_will_do(tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir(parents=True, exist_ok=True)
    (text := path.with_name("a.txt")).write_text("Some text.")
    before = set(tmp_path.rglob("*"))
    with lexdb.open(path) as corpus:
        corpus.ingest(text)
        corpus.compact()
        corpus.backup(path.with_name("copy.lexdb"))
    for file in path, path.with_name("copy.lexdb"):
        with lexdb.open(file) as corpus:
            assert words(corpus) == ["Some", "text", "."]
    assert set(tmp_path.rglob("*")) - before == {path, path.with_name("copy.lexdb")}
