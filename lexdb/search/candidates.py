"""Where matches could start: the anchor's tokens, sifted by the nearby tests, and the places before them.

Positions count from the start of a shard, and are 32 bits wide. The kernels index by unsigned numbers, for which numba
makes no check for a negative index. To keep an item without a branch, they always write it, and add 0 or 1 to a count.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.base.deferred import interpreted_at_first, twin_of
from lexdb.base.kernels import as_int64
from lexdb.search.automaton import members
from lexdb.search.columns import Column
from lexdb.search.planner import Plan
from lexdb.search.program import Program, passes
from lexdb.search.resolution import IdTest
from lexdb.store.shards import Shard

# Where several ids have more than this share of a column, it is read through, to save sorting their postings.
_SHARE_TO_SCAN = 1 / 32
_ANY_DISTANCE = 1 << 40  # infinity, as an integer
_STEPS_OF_WALK = 5  # what the walk back from one anchor costs the interpreter, at the least


class Lookups(NamedTuple):
    """All that `find_anchors` needs of the index for one shard, so that it can run in any thread."""

    columns: dict[str, Column]  # by attribute
    postings: dict[IdTest, Array]  # of those of the anchor's tests that need no scan


def look_up(plan: Plan, shard: Shard) -> Lookups:
    """Return a shard's columns and postings for a plan."""
    sources = plan.anchor.sources or []
    tests = [*sources, *(nearby.test for nearby in plan.nearby)]
    columns = {test.attribute: plan.index.column(shard, test.attribute) for test in tests}
    postings = {}
    for test in sources:
        column = columns[test.attribute]
        if len(test.ids) == 1 or column.count_of(test.ids) <= len(column.ids) * _SHARE_TO_SCAN:
            postings[test] = column.positions_of(test.ids)
    return Lookups(columns, postings)


def find_anchors(plan: Plan, lookups: Lookups, start: int, stop: int, meter: Meter) -> Array:
    """Return, in order, the positions from `start` to `stop` at which a match could have its anchor."""
    sources = plan.anchor.sources
    if sources is None:
        anchors: Array = np.arange(start, stop, dtype=np.int32)
    elif len(sources) == 1:
        anchors = _positions_passing(sources[0], lookups, start, stop)
    else:
        anchors = np.sort(np.concatenate([_positions_passing(test, lookups, start, stop) for test in sources]))
        anchors = anchors[np.diff(anchors, prepend=-1) > 0]
    for test, near, far in plan.nearby:
        meter.remaining()
        anchors = _sift(anchors, lookups.columns[test.attribute].ids, test.table, near, far)
    return anchors


def possible_starts(plan: Plan, program: Program, anchors: Array, start: int, longest: int) -> Array:
    """Return, in order, where matches of at most `longest` tokens could start, in a search that begins at `start`."""
    step = plan.anchor.step
    if step.earliest == step.latest:
        return anchors - np.int32(step.earliest)
    earlier_token_states = members(step.earlier_states & plan.automaton.token_states)
    entries = np.array(sorted(set(program.entries[earlier_token_states].tolist())), np.int64)
    farthest = int(min(step.latest, max(step.earliest, longest), _ANY_DISTANCE))
    return _walk_back(anchors, step.earliest, farthest, start, program.address, entries)


def _positions_passing(test: IdTest, lookups: Lookups, start: int, stop: int) -> Array:
    """Return, in order, the positions from `start` to `stop` that have one of a test's ids."""
    postings = lookups.postings.get(test)
    if postings is None:
        return _scan(lookups.columns[test.attribute].ids, test.table, start, stop)
    first, last = postings.searchsorted(np.array([start, stop], np.int32))
    return postings[first:last].copy()


def _scan_plainly(ids: Array, table: Array, start: int, stop: int) -> Array:
    return (start + np.flatnonzero(table.view(bool)[ids[start:stop]])).astype(np.int32)


@twin_of(_scan_plainly)
def _scan(ids: Array, table: Array, start: int, stop: int) -> Array:
    """Return the positions from `start` to `stop` whose id has a 1 in `table`."""
    positions = np.empty(stop - start + 1, np.int32)
    count = 0
    for position in range(start, stop):
        positions[np.uint64(count)] = position
        count += table[np.uint64(ids[np.uint64(position)])]
    return positions[:count]


def _sift_plainly(anchors: Array, ids: Array, table: Array, near: int, far: int) -> Array:
    passed = np.zeros(len(anchors), bool)
    for distance in range(near, far + 1):
        passed |= table.view(bool)[ids.take(anchors + distance, mode="clip")]
    return anchors.compress(passed)


@twin_of(_sift_plainly)
def _sift(anchors: Array, ids: Array, table: Array, near: int, far: int) -> Array:
    """Return the anchors that have a passing token `near` to `far` places on. `anchors` may be overwritten.

    A place outside the column is read at its nearest end, since the runner drops such a match anyway. No branch
    depends on a token, so memory is read ahead.
    """
    count = 0
    last = len(ids) - 1
    for anchor in anchors:
        # The nearest place is read outside the loop, as it is the only one where the distance is known.
        place = min(max(anchor + near, 0), last)
        passed = table[np.uint64(ids[np.uint64(place)])]
        for further in range(anchor + near + 1, anchor + far + 1):
            place = min(max(further, 0), last)
            passed |= table[np.uint64(ids[np.uint64(place)])]
        anchors[np.uint64(count)] = anchor
        count += passed
    return anchors[:count]


@interpreted_at_first(lambda anchors, *_: _STEPS_OF_WALK * len(anchors))
def _walk_back(anchors: Array, near: int, far: int, floor: int, program: int, entries: Array) -> Array:
    """Return, in order and once each, the positions from `floor` on that are `near` to `far` tokens before an anchor.

    The walk back from an anchor goes only over tokens that pass one of the program's tests at `entries`.
    """
    starts = np.empty(len(anchors) * 2 + 64, np.int32)  # a first guess: it grows
    count = 0
    for narrow_anchor in anchors:
        anchor = as_int64(narrow_anchor)
        earliest = anchor
        while earliest > max(floor, anchor - far):
            passed = False
            for entry in entries:
                passed = passed or passes(program, entry, earliest - 1)
            if not passed:
                break
            earliest -= 1
        if count + anchor - earliest >= len(starts):
            starts = np.concatenate((starts, np.empty(len(starts) + anchor - earliest, np.int32)))
        for start in range(earliest, anchor - near + 1):
            starts[count] = start
            count += 1
        floor = max(earliest, anchor - near + 1)  # what is before this has been listed or ruled out
    return starts[:count]
