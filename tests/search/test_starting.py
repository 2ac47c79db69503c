"""A small query loads no heavy library, and a kernel is compiled once that pays."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import vertical

from lexdb.base import deferred
from lexdb.base.deferred import give_up_if_slow, interpreted_at_first, twin_of

HEAVY = {"numba", "llvmlite", "pandas", "scipy", "sqlalchemy", "lexdb.text.readers"}
QUERIES = [
    "cat",
    "the ca*",
    "L'été",
    "dgo",
    '"cat"',
    '".*T"%cd',
    '[pos="DT"] [pos="NN.*"]',
    '"the" []{0,3} "sat" within s',
    'a:[pos="DT"] []* @b:[] :: a.pos = b.pos',
]


@pytest.fixture
def closed(make):
    corpus = make(vertical("the/DT cat/NN sat/VBD on/IN the/DT café/NN"))
    corpus.close()
    return corpus.path


def heavy_modules_after(code):
    program = f"import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); {code}"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return HEAVY & set(done.stderr.split())


def test_small_searches_from_python_load_nothing_heavy(closed):
    calls = "[(corpus.search(query), corpus.search(query, count=True), corpus.matches(query)) for query in QUERIES]"
    code = f"import lexdb; QUERIES = {QUERIES!r}; corpus = lexdb.open({str(closed)!r}, read_only=True); {calls}"
    assert not heavy_modules_after(code)


@pytest.mark.parametrize(
    "arguments",
    [["search", "cat", "--sort", "L1"], ["freq"], ["ngrams"], ["collocates", "cat"], ["sql", "FROM tokens"]],
)
def test_small_commands_load_nothing_heavy(closed, arguments):
    command, *rest = arguments
    code = f"sys.argv[1:] = {[command, str(closed), *rest]!r}; from lexdb.cli.main import main; main()"
    assert not heavy_modules_after(code)


@pytest.fixture
def compiled(monkeypatch):
    """Stands in for numba: a compiled kernel only says that it is one."""
    monkeypatch.setattr(deferred, "kernel", lambda function: lambda *_: "compiled")


def test_large_work_is_compiled_at_once_and_so_is_all_after_it(compiled):
    count = interpreted_at_first(len)(len)
    assert [count(np.zeros(size)) for size in (3, 10**7, 3)] == [3, "compiled", "compiled"]


def test_a_twin_serves_until_it_has_taken_too_long_in_all(compiled, monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr(deferred.time, "perf_counter", lambda: seconds[0])

    def twin():
        seconds[0] += 0.4 * deferred._patience
        return "twin"

    work = twin_of(twin)(None)
    assert [work() for _ in range(4)] == ["twin", "twin", "twin", "compiled"]


def test_an_interpreted_kernel_that_proves_slow_gives_up(compiled, monkeypatch):
    monkeypatch.setattr(deferred, "_SECONDS_TO_LOAD", 0.001)

    @interpreted_at_first(lambda: 1)
    def endless():
        while True:
            give_up_if_slow()

    assert endless() == "compiled"
