"""The matcher's hot loops. Positions count from the start of a shard unless a `base` is added."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lexdb.base.arrays import Array
from lexdb.base.kernels import as_int64, kernel

PASS, FAIL = -1, -2
TOKEN, START_EDGE, END_EDGE = 0, 1, 2
FIRST_END, LAST_END, EVERY_END = 0, 1, 2
FINISHED, TOO_AMBIGUOUS, TOO_LARGE = -1, -2, -3
# After this many steps a kernel returns, so that the time limit can be checked.
_STEPS = 20_000_000
_MEMORY = 4096
_THREADS = 2048


def _loader(bits: int) -> Any:
    """Columns differ in width and in number, so the kernels reach them by address."""

    def load(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = builder.load(builder.inttoptr(arguments[0], ir.IntType(bits).as_pointer()), align=1)
            return builder.sext(value, ir.IntType(64)) if bits < 64 else value

        return types.int64(types.int64), generate

    return intrinsic(load)


def _count_zeros(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.int64), generate


_load8, _load32, _load64, _lowest_bit = _loader(8), _loader(32), _loader(64), intrinsic(_count_zeros)


@kernel
def _passes(program: int, node: int, position: int) -> bool:
    """`program` is the address of the rows that `Plan.program` makes."""
    while node >= 0:
        row, place, mask = program + 64 * node, position, _load64(program + 64 * node + 16)
        for _ in range(_load64(row + 32)):
            distance = _load32(_load64(row + 40) + 4 * place)
            place += distance
            mask = mask if distance else 0  # a root has no head, so the value there is none
        value = _load32(_load64(row) + place * _load64(row + 8)) & mask
        node = _load64(row + 56 - 8 * _load8(_load64(row + 24) + value))
    return node == PASS


@kernel
def count_postings(offsets: Array, ids: Array) -> int:
    total = 0
    for value in ids:
        if value + 1 < len(offsets):
            total += offsets[value + 1] - offsets[value]
    return total


@kernel
def gather_postings(postings: Array, offsets: Array, ids: Array, low: int, high: int) -> Array:
    found, count = np.empty(count_postings(offsets, ids), np.int32), 0
    for value in ids:
        if value + 1 < len(offsets):
            own = postings[offsets[value] : offsets[value + 1]]
            for at in range(np.searchsorted(own, low), np.searchsorted(own, high)):
                found[count] = own[at]
                count += 1
    return found[:count]


@kernel
def scan_column(address: int, width: int, table: Array, low: int, high: int) -> Array:
    found, count, mask = np.empty(high - low + 1, np.int32), 0, (1 << 8 * width) - 1
    for position in range(low, high):
        found[np.uint64(count)] = position
        count += table[np.uint64(_load32(address + position * width) & mask)]
    return found[:count]


@kernel
def sift(candidates: Array, address: int, width: int, size: int, table: Array, near: int, far: int) -> int:
    """Keep, in place, the candidates that have a passing token `near` to `far` places on.

    No branch depends on a token, so memory is read ahead.
    """
    count, mask = 0, (1 << 8 * width) - 1
    for candidate in candidates:
        passed = table[np.uint64(_load32(address + min(max(candidate + near, 0), size - 1) * width) & mask)]
        for place in range(candidate + near + 1, candidate + far + 1):
            passed |= table[np.uint64(_load32(address + min(max(place, 0), size - 1) * width) & mask)]
        candidates[np.uint64(count)] = candidate
        count += passed
    return count


@kernel
def _advance(starts: Array, at: int, position: int) -> int:
    """The last range from `at` on that starts at or before a position. `starts[at + 1]` does."""
    step = 1
    while at + 2 * step < len(starts) and starts[at + 2 * step] <= position:
        step *= 2
    while step:
        if at + step < len(starts) and starts[at + step] <= position:
            at += step
        step //= 2
    return at


@kernel
def place_chain(candidates: Array, shift: int, length: int, starts: Array, stops: Array) -> tuple[Array, Array]:
    """Matches of a fixed length that begin at `candidate + shift` and lie inside a range."""
    found, count, at, limit, following = np.empty(len(candidates), np.int64), 0, -1, -1, starts[0]
    for candidate in candidates:
        start = candidate + shift
        if start >= following:
            at = _advance(starts, at, start)
            limit, following = stops[at], starts[at + 1] if at + 1 < len(starts) else 1 << 62
        found[np.uint64(count)] = start
        count += start + length <= limit
    return found[:count], found[:count] + length


@kernel
def walk_back(anchors: Array, near: int, far: int, low: int, program: int, entries: Array) -> Array:
    """Possible starts, in order: `near` to `far` tokens before an anchor, over tokens that pass one of `entries`."""
    found, count = np.empty(len(anchors) * 2 + 64, np.int32), 0
    for anchor in anchors:
        first = as_int64(anchor)
        while first > max(low, anchor - far):
            passed = False
            for entry in entries:
                passed = passed or _passes(program, entry, first - 1)
            if not passed:
                break
            first -= 1
        if count + anchor - first >= len(found):
            found = np.concatenate((found, np.empty(len(found) + anchor - first, np.int32)))
        for start in range(first, anchor - near + 1):
            found[count] = start
            count += 1
        low = max(first, anchor - near + 1)
    return found[:count]


@kernel
def run_bits(
    candidates: Array,
    begin: int,
    base: int,
    starts: Array,
    stops: Array,
    program: int,
    states: Array,
    first: int,
    longest: bool,
    loops: bool,
) -> tuple[Array, int]:
    """One end for each start, by an automaton of under 64 states. Returns the matches, and where to go on from.

    A row of `states` is a state's test, its kind, and the states that follow it. A run that reaches the position and
    the states of an earlier run will end as that one did, which keeps `[]*` linear.
    """
    found, count, steps = np.empty((2, len(candidates) - begin), np.int64), 0, 0
    memory = np.full((_MEMORY if loops else 1, 3), -1, np.int64)  # position, states, run
    ends = np.empty(len(candidates) if loops else 0, np.int64)
    at, limit, following, remembered = -1, -1, starts[0] - base, False
    for run in range(begin, len(candidates)):
        start = position = as_int64(candidates[run])
        if steps > _STEPS:
            return found[:, :count], run
        if start >= following:
            at = _advance(starts, at, start + base)
            previous, limit = limit, stops[at] - base
            following = starts[at + 1] - base if at + 1 < len(starts) else 1 << 62
            if remembered and previous > start:  # overlapping ranges: earlier runs had another limit
                memory[:] = -1
        active, end = first if start < limit else 0, -1
        while active:
            if active & 1:
                end = position
                if not longest:
                    break
            if loops and position - start > 8:
                slot = position & (_MEMORY - 1)
                if memory[slot, 0] == position and memory[slot, 1] == active:
                    end = ends[memory[slot, 2]] if ends[memory[slot, 2]] >= position else end
                    break
                if position - start < _MEMORY:
                    memory[slot, 0], memory[slot, 1], memory[slot, 2], remembered = position, active, run, True
            waiting, tried, active = active & ~1, active, 0
            while waiting:
                state = np.uint64(_lowest_bit(waiting))
                waiting &= waiting - 1
                kind = states[state, 1]
                if kind == TOKEN:
                    if position < limit:
                        active |= states[state, 2] & -np.int64(_passes(program, states[state, 0], position))
                elif (position < limit if kind == START_EDGE else position > start) and _passes(
                    program, states[state, 0], position
                ):
                    end = position if states[state, 2] & 1 else end
                    waiting |= states[state, 2] & ~tried & ~1
                    tried |= states[state, 2]
            if end >= 0 and not longest:
                break
            position += 1
        steps += position - start
        if loops:
            ends[run] = end
        found[0, count], found[1, count] = start + base, end + base
        count += end >= 0
    return found[:, :count], FINISHED


@kernel
def _spawn(threads: Array, count: int, links: Array, source: Array, seen: Array, mark: int, distinct: bool) -> int:
    """Add a thread, with the labels of `source`, at each of some states, unless its like is there. -1 when full."""
    for state in links:
        known = seen[state] == mark
        if known and distinct:
            known = False
            for other in range(count):
                same = threads[other, 0] == state
                for label in range(1, len(source)):
                    same = same and threads[other, label] == source[label]
                known = known or same
        if not known:
            if count == len(threads):
                return -1
            seen[state], threads[count, 0] = mark, state
            for label in range(1, len(source)):
                threads[count, label] = source[label]
            count += 1
    return count


@kernel
def run_threads(
    candidates: Array,
    begin: int,
    base: int,
    starts: Array,
    stops: Array,
    program: int,
    states: Array,
    links: Array,
    labels: int,
    ends: int,
    distinct: bool,
) -> tuple[Array, int]:
    """Matches as rows of start, stop and the labels' positions, by an automaton of any size; and where to go on from.

    A row of `states` is a state's test, its kind, the labels that it sets, and the range of `links` that follow it.
    Those that follow state 0 begin a match. With `distinct`, threads that differ in their labels are all kept.
    """
    found, count, steps = np.empty((1024, 2 + labels), np.int64), 0, 0
    now, later = np.empty((_THREADS, 1 + labels), np.int64), np.empty((_THREADS, 1 + labels), np.int64)
    seen_now, seen_later, clock = np.zeros(len(states), np.int64), np.zeros(len(states), np.int64), 0
    source = np.empty(1 + labels, np.int64)
    for run in range(begin, len(candidates)):
        start = position = as_int64(candidates[run])
        if steps > _STEPS or count > 1_000_000:
            return found[:count], run
        at = np.searchsorted(starts, start + base, "right") - 1
        limit, before = stops[at] - base if at >= 0 else -1, count
        source[:] = -1
        clock += 2
        alive = (
            _spawn(now, 0, links[states[0, 3] : states[0, 4]], source, seen_now, clock, distinct)
            if start < limit
            else 0
        )
        while alive > 0:
            thread = born = 0
            while thread < alive:
                source[:] = now[thread]
                state, kind = source[0], states[source[0], 1]
                thread += 1
                if state == 0:
                    count = before if ends == LAST_END else count
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0], found[count, 1], found[count, 2:] = start + base, position + base, source[1:]
                    count += 1
                elif (position > start if kind == END_EDGE else position < limit) and _passes(
                    program, states[state, 0], position
                ):
                    for label in range(labels):
                        source[1 + label] = position + base if states[state, 2] >> label & 1 else source[1 + label]
                    onward = links[states[state, 3] : states[state, 4]]
                    if kind == TOKEN:
                        born = _spawn(later, born, onward, source, seen_later, clock + 1, distinct)
                    else:
                        alive = _spawn(now, alive, onward, source, seen_now, clock, distinct)
                    if born < 0 or alive < 0:
                        return found[:0], TOO_AMBIGUOUS
                    steps += len(onward) * (1 + born * distinct)
            if steps > 200 * _STEPS or count > 20_000_000:
                return found[:0], TOO_LARGE
            if ends == FIRST_END and count > before:
                break
            now, later, seen_now, seen_later, alive = later, now, seen_later, seen_now, born
            position, clock = position + 1, clock + 1
    return found[:count], FINISHED
