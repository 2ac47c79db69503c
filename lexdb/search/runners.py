"""What the runners share, and the simplest of them. A runner turns candidates into matches that lie inside a scope.

- `place_chain` serves where the plan has settled every test, and only the scope is left to check.
- `bit_runner` serves a small automaton, where one end for each start is enough and no label is set.
- `thread_runner` serves all others.

The last two pause now and then, so that the time limit can be checked. With their matches they return the number of the
candidate to resume at, or FINISHED.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.deferred import helper, twin_of
from lexdb.search.automaton import Automaton
from lexdb.search.program import Program
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.search.tree import Lookahead, Token

FINISHED = -1
STEPS_BETWEEN_PAUSES = 20_000_000
_LEAST_STEPS_OF_ATTEMPT = 5  # what an attempt costs the interpreter, in steps of a simple loop

# The kinds of state. Only the first takes a token; the followers of the others are tried at the same position. A start
# edge does not pass at the stop of the scope, nor an end edge at the start of the match. As in CQP, a look-ahead sees
# the token after the scope.
TOKEN = 0
START_EDGE = 1
END_EDGE = 2
LOOKAHEAD = 3


class Candidates(NamedTuple):
    """Places in one shard at which to try an automaton, with what it needs there."""

    starts: Array  # (candidates,): in order, counted from `shard_start`
    shard_start: int
    scope: Ranges  # in positions of the corpus; a match lies inside one of these
    program: Program
    longest: int  # the most tokens that a match may have


def state_kinds(automaton: Automaton) -> list[int]:
    """Return the kind of each state."""
    kinds = []
    for test in automaton.tests:
        if isinstance(test, Token):
            kinds.append(TOKEN)
        elif isinstance(test, Lookahead):
            kinds.append(LOOKAHEAD)
        else:
            kinds.append(START_EDGE if test.is_start else END_EDGE)
    return kinds


def least_steps(starts: Array, **_: object) -> int:
    """Return what a runner's kernel takes at the least, given its arguments."""
    return _LEAST_STEPS_OF_ATTEMPT * len(starts)


@helper
def advance(range_starts: Array, at: int, position: int) -> int:
    """Return the last range that starts at or before a position, given that the one after `at` does.

    The search gallops from `at`, so a near range is found in few steps.
    """
    stride = 1
    while at + 2 * stride < len(range_starts) and range_starts[at + 2 * stride] <= position:
        stride *= 2
    while stride:
        if at + stride < len(range_starts) and range_starts[at + stride] <= position:
            at += stride
        stride //= 2
    return at


def _place_chain_plainly(
    anchors: Array, shift: int, length: int, scope_starts: Array, scope_stops: Array
) -> tuple[Array, Array]:
    starts = anchors.astype(np.int64) + shift
    spans = Ranges(starts, starts + length)
    return spans.take(spans.lie_inside(Ranges(scope_starts, scope_stops)))


@twin_of(_place_chain_plainly)
def place_chain(
    anchors: Array, shift: int, length: int, scope_starts: Array, scope_stops: Array
) -> tuple[Array, Array]:
    """Return the starts and stops of the spans of `length` tokens from `anchor + shift` that lie inside the scope."""
    starts = np.empty(len(anchors), np.int64)
    count = 0
    at = -1  # the range of the scope that the last span started in
    limit = -1  # its stop
    next_range_start = scope_starts[0]
    for anchor in anchors:
        start = anchor + shift
        if start >= next_range_start:
            at = advance(scope_starts, at, start)
            limit = scope_stops[at]
            next_range_start = scope_starts[at + 1] if at + 1 < len(scope_starts) else BEYOND_ALL
        starts[np.uint64(count)] = start
        count += start + length <= limit  # keeps the span, with no branch
    return starts[:count], starts[:count] + length
