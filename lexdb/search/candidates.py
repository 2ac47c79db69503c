"""Where matches could start: the anchor's tokens, sifted by the nearby tests, and the places before them.

Positions count from the start of a shard, and are 32 bits wide. The kernels index by unsigned numbers, for which numba
makes no check for a negative index. To keep an item without a branch, they always write it, and add 0 or 1 to a count.
"""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.base.kernels import as_int64, kernel
from lexdb.search.automaton import members
from lexdb.search.columns import Column, count_postings, gather_postings
from lexdb.search.intrinsics import load32
from lexdb.search.planner import Plan
from lexdb.search.program import Program, passes
from lexdb.search.resolution import IdTest

# Where several ids have more than this share of a column, it is read through, to save sorting their postings.
_SHARE_TO_SCAN = 1 / 8
_ANY_DISTANCE = 1 << 40  # infinity, as an integer


def attributes_needed(plan: Plan) -> set[str]:
    """Return the attributes whose columns `find_anchors` reads."""
    tests = [*(plan.anchor.sources or []), *(nearby.test for nearby in plan.nearby)]
    return {test.attribute for test in tests}


def find_anchors(plan: Plan, columns: dict[str, Column], start: int, stop: int, meter: Meter) -> Array:
    """Return, in order, the positions from `start` to `stop` at which a match could have its anchor."""
    sources = plan.anchor.sources
    if sources is None:
        anchors: Array = np.arange(start, stop, dtype=np.int32)
    elif len(sources) == 1:
        anchors = _positions_passing(sources[0], columns, start, stop)
    else:
        anchors = np.sort(np.concatenate([_positions_passing(test, columns, start, stop) for test in sources]))
        anchors = anchors[np.diff(anchors, prepend=-1) > 0]
    for test, near, far in plan.nearby:
        meter.remaining()
        column = columns[test.attribute]
        kept = _sift(anchors, column.address, column.ids.itemsize, len(column.ids), test.table, near, far)
        anchors = anchors[:kept]
    return anchors


def possible_starts(plan: Plan, program: Program, anchors: Array, start: int, longest: int) -> Array:
    """Return, in order, where matches of at most `longest` tokens could start, in a search that begins at `start`."""
    step = plan.anchor.step
    if step.earliest == step.latest:
        return anchors - np.int32(step.earliest)
    earlier_token_states = members(step.earlier_states & plan.automaton.token_states)
    entries = np.unique(program.entries[earlier_token_states])
    farthest = int(min(step.latest, max(step.earliest, longest), _ANY_DISTANCE))
    return _walk_back(anchors, step.earliest, farthest, start, program.address, entries)


def _positions_passing(test: IdTest, columns: dict[str, Column], start: int, stop: int) -> Array:
    """Return, in order, the positions from `start` to `stop` that have one of a test's ids."""
    column = columns[test.attribute]
    has_several_ids = len(test.ids) > 1
    if has_several_ids and count_postings(column.offsets, test.ids) > len(column.ids) * _SHARE_TO_SCAN:
        return _scan(column.address, column.ids.itemsize, test.table, start, stop)
    positions = gather_postings(column.postings, column.offsets, test.ids, start, stop)
    if has_several_ids:
        positions.sort()
    return positions


@kernel
def _scan(address: int, width: int, table: Array, start: int, stop: int) -> Array:
    """Return the positions from `start` to `stop` whose id has a 1 in `table`.

    The column's ids are at `address`, and each is `width` bytes.
    """
    positions = np.empty(stop - start + 1, np.int32)
    count = 0
    mask = (1 << 8 * width) - 1
    for position in range(start, stop):
        positions[np.uint64(count)] = position
        value_id = load32(address + position * width) & mask
        count += table[np.uint64(value_id)]
    return positions[:count]


@kernel
def _sift(anchors: Array, address: int, width: int, size: int, table: Array, near: int, far: int) -> int:
    """Move to the front the anchors that have a passing token `near` to `far` places on, and return their number.

    The column is given as for `_scan`, and has `size` ids. A place outside it is read at its nearest end, since the
    runner drops such a match anyway. No branch depends on a token, so memory is read ahead.
    """
    count = 0
    mask = (1 << 8 * width) - 1
    for anchor in anchors:
        # The nearest place is read outside the loop, as it is the only one where the distance is known.
        place = min(max(anchor + near, 0), size - 1)
        passed = table[np.uint64(load32(address + place * width) & mask)]
        for further in range(anchor + near + 1, anchor + far + 1):
            place = min(max(further, 0), size - 1)
            passed |= table[np.uint64(load32(address + place * width) & mask)]
        anchors[np.uint64(count)] = anchor
        count += passed
    return count


@kernel
def _walk_back(anchors: Array, near: int, far: int, floor: int, program: int, entries: Array) -> Array:
    """Return, in order and once each, the positions from `floor` on that are `near` to `far` tokens before an anchor.

    The walk back from an anchor goes only over tokens that pass one of the program's tests at `entries`.
    """
    starts = np.empty(len(anchors) * 2 + 64, np.int32)  # a first guess: it grows
    count = 0
    for anchor in anchors:
        earliest = as_int64(anchor)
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
