"""A plan's tests in a form that a kernel can run: a graph of decisions, stored as rows of 64-bit integers.

A decision looks one id up in a table, and names the row to go on to. So & and | need no stack, and stop early.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.deferred import give_up_if_slow, helper
from lexdb.search.index import Index
from lexdb.search.intrinsics import load8, load32, load64
from lexdb.search.planner import Plan
from lexdb.search.resolution import IdTest, Marker, PlaceTest, ResolvedTest, marker_of
from lexdb.search.tree import Edge, Leaf
from lexdb.store.shards import Shard

# The verdicts, which stand in place of a row to go on to.
_PASS = -1
_FAIL = -2

# The fields of a row, by their offsets in bytes. `_Graph._add_row` writes them in this order.
_IDS = 0  # the address of the id at each position
_WIDTH = 8  # the bytes of an id
_MASK = 16  # the bits of an id, among those that are loaded
_TABLE = 24  # the address of a byte for each id: 1 if it passes, or 0
_HOPS = 32  # how many heads up from the token the id is read
_HEADS = 40  # the address of each position's distance to its head, if there are hops
_IF_PASSED = 48  # the row to go on to
_IF_FAILED = 56
_ROW_BYTES = 64

_HEAD_BYTES = 4
_SPARE_BYTES = 8  # after the marks: a region may end at the shard's stop, and a load takes four bytes


class Program(NamedTuple):
    """The tests of all an automaton's states, for one shard."""

    address: int  # of the rows
    entries: Array  # (states,): the row at which each state's test begins, or a verdict
    alive: list[Array]  # the rows and what they point to, which must not be freed while a kernel runs


@helper
def passes(program: int, row: int, position: int) -> bool:
    """Tell whether a position of the shard passes the test that begins at a row. `program` is the rows' address."""
    give_up_if_slow()
    while row >= 0:
        fields = program + _ROW_BYTES * row
        mask = load64(fields + _MASK)
        place = position
        for _ in range(load64(fields + _HOPS)):
            distance = load32(load64(fields + _HEADS) + _HEAD_BYTES * place)
            place += distance
            mask = mask if distance else 0  # a root has no head, so the value there is none
        value_id = load32(load64(fields + _IDS) + place * load64(fields + _WIDTH)) & mask
        passed = load8(load64(fields + _TABLE) + value_id)
        row = load64(fields + _IF_FAILED - (_IF_FAILED - _IF_PASSED) * passed)  # one or the other, with no branch
    return row == _PASS


def build_program(plan: Plan, shard: Shard, start: int, stop: int) -> Program:
    """Return the program for searching a shard between two positions of the corpus."""
    graph = _Graph(plan.index, shard, start, stop)
    entry_of: dict[Leaf, int] = {}
    entries = []
    for test, resolved in zip(plan.automaton.tests, plan.tests, strict=True):
        entry = entry_of.get(test)
        if entry is None:
            if isinstance(test, Edge):
                regions = plan.regions[test].between(shard.start, shard.stop)
                resolved = PlaceTest(marker_of(regions.starts if test.is_start else regions.stops))
            entry = graph.add_test(resolved, _PASS, _FAIL)
            entry_of[test] = entry
        entries.append(entry)
    rows = np.array(graph.rows, np.int64)
    return Program(rows.ctypes.data, np.array(entries, np.int64), [rows, *graph.alive])


class _Graph:
    """The rows of a program in the making. Each method that adds a test returns the row at which the test begins."""

    def __init__(self, index: Index, shard: Shard, start: int, stop: int) -> None:
        self._index = index
        self._shard = shard
        self._start = start
        self._stop = stop
        self._marks: dict[Marker, Array] = {}
        self.rows: list[list[int]] = []
        self.alive: list[Array] = []

    def add_test(self, test: ResolvedTest, if_passed: int, if_failed: int) -> int:
        """Add a test on a token, given the rows or verdicts that it leads to."""
        if isinstance(test, IdTest):
            ids = self._index.column(self._shard, test.attribute).ids
            return self._add_row(ids, test.table, test.hops, if_passed, if_failed)
        if isinstance(test, PlaceTest):  # the marks serve as a column with two ids
            table = np.array([test.negated, not test.negated], np.uint8)
            return self._add_row(self._marked(test.mark), table, 0, if_passed, if_failed)
        # From the last part back, so that each can name the one after it.
        entry = if_passed if test.needs_all else if_failed
        for part in reversed(test.parts):
            entry = self.add_test(part, entry, if_failed) if test.needs_all else self.add_test(part, if_passed, entry)
        return entry

    def _marked(self, mark: Marker) -> Array:
        """Return a byte for each position of the shard, with the marks of those that are searched and of the next."""
        if mark not in self._marks:
            shard_start = self._shard.start
            marks = np.zeros(self._shard.stop - shard_start + _SPARE_BYTES, np.uint8)
            mark(marks[self._start - shard_start : self._stop + 1 - shard_start], self._start)
            self._marks[mark] = marks
        return self._marks[mark]

    def _add_row(self, ids: Array, table: Array, hops: int, if_passed: int, if_failed: int) -> int:
        heads = self._index.column(self._shard, "head").address if hops else 0
        mask = (1 << 8 * ids.itemsize) - 1
        self.alive += [ids, table]
        self.rows.append([ids.ctypes.data, ids.itemsize, mask, table.ctypes.data, hops, heads, if_passed, if_failed])
        return len(self.rows) - 1
