"""The rules of Windows and macOS that differ from Linux's, each imposed here by a stand-in."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from helpers import column, words

import lexdb
from lexdb.store import engine

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins ask /proc which files are in use")


def is_in_use(path):
    """Whether this process has the file open or mapped."""
    opened = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
    return os.path.realpath(path) in opened or f" {os.path.realpath(path)}\n" in Path("/proc/self/maps").read_text()


@pytest.fixture
def files_in_use_are_fixed(monkeypatch):
    """As on Windows, a file that is in use can be neither deleted, moved nor replaced."""

    def guarded(function):
        def call(*paths, **options):
            if not options and any(map(is_in_use, paths)):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return function(*paths, **options)

        return call

    for name in "unlink", "replace", "rename":
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.usefixtures("files_in_use_are_fixed")
def test_compact_and_backup_move_no_file_that_is_open(make, tmp_path):
    corpus = make("One.", "Two.")
    corpus.remove("0.txt")
    corpus.compact()
    corpus.backup(tmp_path / "copy.lexdb")
    assert words(corpus) == ["Two", "."]


@pytest.mark.usefixtures("files_in_use_are_fixed")
def test_a_compaction_that_another_program_blocks_leaves_the_corpus_usable(make, monkeypatch):
    corpus = make("One.")
    monkeypatch.setattr(sys.modules[__name__], "is_in_use", lambda path: Path(path) == corpus.path)
    with pytest.raises(lexdb.LexdbError, match="another program"):
        corpus.compact()
    assert words(corpus) == ["One", "."]


@pytest.mark.usefixtures("files_in_use_are_fixed")
def test_a_failed_first_ingest_closes_its_file_before_deleting_it(tmp_path):
    (tmp_path / "a.jsonl").write_text("{broken")
    with lexdb.open(tmp_path / "new.lexdb") as corpus, pytest.raises(lexdb.InputError):
        corpus.ingest(tmp_path / "a.jsonl")
    assert [path.name for path in tmp_path.iterdir()] == ["a.jsonl"]


@pytest.mark.usefixtures("files_in_use_are_fixed")
def test_old_index_files_are_let_go_and_deleted(make):
    corpus = make("One.", "Two.")
    index = Path(f"{corpus.path}.index")
    corpus.search("one")
    old = set(index.iterdir())
    corpus.remove("0.txt")
    assert corpus.search("two").num_rows == 1
    assert old and not old & set(index.iterdir())


def test_a_file_that_windows_has_locked_is_waited_for(make, monkeypatch):
    corpus = make("One.")
    corpus.close()
    refusals = [duckdb.IOException("IO Error: Cannot open file: Zugriff verweigert. File is already open in x (PID 7)")]
    real_open, real_attachment = Path.open, engine.attachment

    def locked_open(path, *arguments, **options):
        if refusals and path == corpus.path:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *arguments, **options)

    def locked_attachment(*arguments, **options):
        if refusals:
            raise refusals.pop()
        return real_attachment(*arguments, **options)

    monkeypatch.setattr(Path, "open", locked_open)
    monkeypatch.setattr(engine, "attachment", locked_attachment)
    with lexdb.open(corpus.path) as again:
        assert (words(again), refusals) == (["One", "."], [])


def test_two_names_of_one_file_share_one_hold(make):
    corpus = make("One.", "Two.")
    os.link(corpus.path, other_name := corpus.path.with_name("TEST.lexdb"))
    with lexdb.open(other_name) as again:
        again.remove("0.txt")
        with pytest.raises(lexdb.UsageError, match="backup"):
            corpus.export(other_name.rename(other_name.with_suffix(".vrt")))
    assert words(corpus) == ["Two", "."]


def test_a_path_typed_in_another_case_names_the_same_document(make, monkeypatch):
    corpus = make({"Texts/A.txt": "One."})
    monkeypatch.setattr(os.path, "lexists", lambda _: True)
    assert corpus.remove(str(corpus.path.parent / "texts/a.TXT"))["removed"].to_pylist() == ["Texts/A.txt"]
    assert column(corpus, "FROM documents") == []


def run_after(code, *arguments, **options):
    program = f"{code}; from lexdb.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)], capture_output=True, text=True, **options
    )


def test_a_query_is_no_glob_on_windows_but_a_path_is(make):
    corpus = make({"cellar.txt": "A cell."})
    corpus.close()
    windows = "import os, types, typer.core; typer.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'})"
    folder = corpus.path.parent
    assert run_after(windows, "search", corpus.path, "cel*", "--count", cwd=folder).stdout.split()[-1] == "1"
    assert run_after(windows, "ingest", corpus.path, "cel*", cwd=folder).returncode == 0


def test_search_works_where_numba_can_write_no_cache(make):
    corpus = make("A cell.")
    corpus.close()
    nowhere = "from numba.core import caching; caching.CacheImpl._locator_classes = []"
    nowhere += "; from lexdb.base.deferred import Deferred"
    nowhere += "; Deferred.__call__ = lambda own, *values, **named: own.compiled(*values, **named)"
    done = run_after(nowhere, "search", corpus.path, '"A"? "cell"', "--count")
    assert done.stdout.split()[-1:] == ["1"], done.stderr
