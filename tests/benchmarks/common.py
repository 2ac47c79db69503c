"""What the benchmarks share. They read LEXDB_TEST_DATA, and keep their corpora in LEXDB_BENCH_DIR between runs."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DATA = Path(os.environ.get("LEXDB_TEST_DATA") or sys.exit("Set LEXDB_TEST_DATA to the folder of public corpora."))
WORK = Path(os.environ.get("LEXDB_BENCH_DIR") or Path(tempfile.gettempdir()) / "lexdb-benchmarks")
WORK.mkdir(exist_ok=True)
WIKIPEDIA = DATA / "raw/wikipedia-en.jsonl.gz"
LEXDB = [sys.executable, "-c", "from lexdb.cli.main import main; main()"]
_MEASURE = """
import resource, subprocess, sys, time
clock = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - clock, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20)
"""
QUERIES = {
    "a rare word": '"aardvark"',
    "the": '"the"',
    "take ... place": '[lemma="take"] []{0,3} "place"',
    "JJ NN.*": '[pos="JJ"] [pos="NN.*"]',
    ".*ness": '".*ness"%c',
    "DT JJ* NN.*+": '[pos="DT"] [pos="JJ"]* [pos="NN.*"]+ within s',
    "in the [] of": '"in" "the" [] "of"',
}


def measure(*command):
    """The seconds and the peak gigabytes of a process. A small one starts it, as a child inherits its parent's peak."""
    done = subprocess.run([sys.executable, "-S", "-c", _MEASURE, *map(str, command)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return tuple(map(float, done.stdout.split()))


def lexdb_command(*arguments):
    return measure(*LEXDB, *arguments)


def milliseconds(function, repeats=7, warming_seconds=0):
    """The median, after one call to warm up, or as many as take some time: kernels are compiled only once that pays."""
    for _ in range(2 if warming_seconds else 1):  # the second round comes after any compiling
        deadline = time.perf_counter() + warming_seconds
        function()
        while time.perf_counter() < deadline:
            function()
    times = []
    for _ in range(repeats):
        clock = time.perf_counter()
        function()
        times.append(1000 * (time.perf_counter() - clock))
    return statistics.median(times)


def warm_milliseconds(function, repeats=21):
    return milliseconds(function, repeats, warming_seconds=0.3)


def fresh(name):
    for old in WORK.glob(f"{name}*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    return WORK / name


def tagged_wikipedia():
    path = WORK / "wikipedia.lexdb"
    if not path.exists():
        lexdb_command("ingest", path, WIKIPEDIA)
        lexdb_command("tag", path)
    return path


def report(name, seconds, gigabytes=None, note=""):
    print(f"{name:42} {seconds:8.2f} s" + (f" {gigabytes:6.2f} GB" if gigabytes else "") + f"  {note}", flush=True)
