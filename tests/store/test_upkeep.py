import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import numpy as np
import pytest
from helpers import LEXDB, column, jsonl, rows, state, toy_text
from scipy.cluster import hierarchy

import lexdb
from lexdb.store import migration

KILLS = int(os.environ.get("LEXDB_TEST_KILLS", "6"))
VERTICAL = (
    '<doc id="v" by="&quot;A&quot;">\n<p>\n<s '
    'n="1">\n<q>\nR&amp;D\tNN\tr\t0\tx\n<g/>\n</q>\n<\tSYM\t_\t1\t_\n</s>\n</p>\n</doc>\n'
)


def annotation(corpus):
    return rows(corpus.sql("SELECT * EXCLUDE (doc_id, sent_id) FROM tokens ORDER BY cpos"))


@pytest.mark.parametrize("name", ["out.conllu", "out.vrt", "out.vrt.gz", "out.parquet"])
def test_ingesting_an_export_gives_the_same_corpus(make, tmp_path, name):
    files = {
        "a.jsonl": jsonl({"id": 7, "year": 1990, "k": [1], "text": 'He said "a<b & c_d".\n\nIt\'s #1. Yes.'}),
        "b.txt": "More text.",
    }
    corpus = make(files if name == "out.conllu" else files | {"c.vrt": VERTICAL}, columns="word,pos,lemma,head,colour")
    corpus.tag()
    corpus.export(tmp_path / name)
    copy = make({name: (tmp_path / name).read_bytes()})
    assert state(copy) == state(corpus)
    assert annotation(copy) == annotation(corpus)


def test_a_subcorpus_and_the_tree_are_exported(analyzed, make, tmp_path):
    analyzed.export(tmp_path / "part.vrt", where="year=2001")
    assert column(make({"a.vrt": (tmp_path / "part.vrt").read_bytes()}), "SELECT name FROM documents") == [
        "d1",
        "d4",
        "d7",
        "d10",
    ]
    for form in "linkage", "paths", "newick":
        analyzed.export(tmp_path / form, to=form)
    assert hierarchy.is_valid_linkage(np.loadtxt(tmp_path / "linkage"))
    assert {line.split("\t")[1] for line in (tmp_path / "paths").read_text().splitlines()} == set(
        column(analyzed, "FROM vocabulary")
    )
    assert (tmp_path / "newick").read_text().count("(") == column(analyzed, "SELECT count(*) FROM word_merges")[0]


@pytest.mark.parametrize(
    "damage, message",
    [
        ("DELETE FROM _word_counts WHERE word = 1", "vocabulary.*--repair"),
        ("UPDATE _tokens SET word = 3 - word WHERE word < 3", "search index.*--repair"),
        ("DELETE FROM _tokens WHERE cpos = 1", "sentences cover.*backup"),
    ],
)
def test_check_finds_damage_and_mends_what_is_derived(make, damage, message):
    corpus = make("One two three.")
    corpus.matches("one")
    assert all(corpus.check()["passed"].to_pylist())
    corpus.sql(damage, write=True)
    with pytest.raises(lexdb.LexdbError, match=message):
        corpus.check()
    if "repair" in message:
        corpus.check(repair=True)
        assert corpus.matches('"One"')["start"].to_pylist() == column(
            corpus, "SELECT cpos FROM tokens WHERE word = 'One'"
        )


def test_a_backup_during_a_write_has_the_state_before(make, tmp_path):
    corpus = make("Kept text.")
    corpus.sql("CREATE TABLE mine AS SELECT 7", write=True)
    before = state(corpus)
    with corpus._write() as db:
        db.run("DELETE FROM _tokens")
        corpus.backup(tmp_path / "copy.lexdb")
    with lexdb.open(tmp_path / "copy.lexdb", read_only=True) as copy:
        assert (state(copy), column(copy, "FROM mine")) == (before, [7])
        copy.backup(tmp_path / "again.lexdb")
        with pytest.raises(lexdb.LexdbError, match="there already"):
            copy.backup(tmp_path / "again.lexdb")


def test_compact_gives_back_the_space_of_removed_documents(make):
    pick = random.Random(0)
    corpus = make(" ".join(f"zq{pick.random()}" for _ in range(200_000)), "Kept text.")
    corpus.remove("0.txt")
    before = state(corpus)
    [(old, new)] = rows(corpus.compact())
    assert new < old - 1_000_000
    assert state(corpus) == before
    assert rows(corpus.matches("kept")) == [(200_000, 200_001)]
    corpus.close()
    assert b"zq0." not in corpus.path.read_bytes()


def fingerprint(path):
    with lexdb.open(path) as corpus:
        corpus.check()
        return rows(
            corpus.sql("SELECT count(*), bit_xor(hash(cpos, word, pos)), (SELECT count(*) FROM runs) FROM tokens")
        )


@pytest.fixture
def work(make, tmp_path):
    """A closed corpus, and the arguments of commands that change it."""
    corpus = make(toy_text(3000))
    corpus.close()
    (tmp_path / "more.jsonl").write_text(jsonl(*({"text": toy_text(100, seed)} for seed in range(400))))
    old = tmp_path / "old.lexdb"
    migration.upgrade(old, "0001")
    with duckdb.connect(old) as connection:
        connection.execute(f"ATTACH '{corpus.path}' AS new (READ_ONLY)")
        for table in [
            "_counters",
            "_documents",
            "_sentences",
            "_tokens",
            "_lexicon",
            "_regions",
            "_word_counts",
            "_shards",
        ]:
            names = ", ".join(row[0] for row in connection.execute(f"DESCRIBE {table}").fetchall())
            connection.execute(f"INSERT INTO {table} SELECT {names} FROM new.{table}")
    return {
        "ingest": (corpus.path, [tmp_path / "more.jsonl"]),
        "tag": (corpus.path, ["--preset", "paper"]),
        "migrate": (old, []),
        "compact": (corpus.path, []),
    }


@pytest.mark.parametrize("command", ["ingest", "tag", "migrate", "compact"])
def test_a_killed_command_leaves_the_state_before_or_after(work, tmp_path, command):
    original, arguments = work[command]

    def start(name):
        (tmp_path / name).mkdir()
        path = shutil.copy(original, tmp_path / name / "c.lexdb")
        return path, subprocess.Popen(
            [LEXDB, command, path, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    start("warm")[1].wait()
    clock, (path, process) = time.monotonic(), start("whole")
    assert process.wait() == 0
    seconds, states = (
        time.monotonic() - clock,
        [fingerprint(shutil.copy(original, tmp_path / "before.lexdb")), fingerprint(path)],
    )
    for attempt in range(KILLS):
        path, process = start(f"killed{attempt}")
        time.sleep(seconds * random.Random(attempt).uniform(0.3, 1.0))
        process.kill()
        process.wait()
        assert fingerprint(path) in states


@pytest.mark.parametrize("command", ["ingest", "migrate"])
@pytest.mark.parametrize("room", [2_000, 300_000])
def test_a_full_disk_leaves_the_state_before_or_after(work, tmp_path, command, room):
    """A limit on the size of files makes writes fail as a full disk does."""
    original, arguments = work[command]
    before, path = (
        fingerprint(shutil.copy(original, tmp_path / "before.lexdb")),
        shutil.copy(original, tmp_path / "full.lexdb"),
    )

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = subprocess.run(
        [sys.executable, "-B", LEXDB, command, path, *arguments], capture_output=True, text=True, preexec_fn=limit
    )
    assert done.returncode == 1
    assert "disk is full" in done.stderr
    assert fingerprint(path) == before
