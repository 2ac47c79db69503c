"""The fast runner: it holds all of an automaton's active states in one machine word, and finds one end for each start.

An attempt is the search from one start. One that reaches the position and the states of an earlier attempt will end as
that one did. So long attempts leave a trail, at which later ones stop, and that keeps `[]*` linear.
"""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.deferred import interpreted_at_first
from lexdb.base.kernels import as_int64
from lexdb.search.automaton import ACCEPT, Automaton
from lexdb.search.intrinsics import lowest_bit
from lexdb.search.program import passes
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.search.runners import (
    END_EDGE,
    FINISHED,
    START_EDGE,
    STEPS_BETWEEN_PAUSES,
    TOKEN,
    Candidates,
    advance,
    least_steps,
    state_kinds,
)

MOST_STATES = 63  # the bits of a signed word

# A trail costs time, and a short attempt has little to gain from it.
_LONGEST_WITHOUT_TRAIL = 16  # a pattern that matches no more tokens than this has none
_TRAIL_BEGINS_AFTER = 8  # tokens of an attempt
_TRAIL_SLOTS = 4096  # a power of two; an attempt marks no more positions than this, so as not to overwrite its own

# The columns of the table of states.
_ENTRY = 0  # where its test begins in the program
_KIND = 1
_FOLLOW = 2  # the set of states that come next

# The columns of the trail.
_POSITION = 0
_ACTIVE = 1  # the set of states that were active there
_ATTEMPT = 2


def run_bits(automaton: Automaton, candidates: Candidates, begin: int, *, wants_longest: bool) -> tuple[Ranges, int]:
    """Return the shortest or longest match at each candidate from number `begin` on, and the number to resume at."""
    states = np.column_stack([candidates.program.entries, state_kinds(automaton), automaton.follow])
    (starts, stops), resume_at = _run(
        starts=candidates.starts,
        begin=begin,
        shard_start=candidates.shard_start,
        scope_starts=candidates.scope.starts,
        scope_stops=candidates.scope.stops,
        program=candidates.program.address,
        states=states,
        first_states=automaton.whole.first,
        wants_longest=wants_longest,
        longest=candidates.longest,
        # With a limit on their length, attempts from two starts do not end alike.
        uses_trail=automaton.whole.longest > _LONGEST_WITHOUT_TRAIL and candidates.longest == BEYOND_ALL,
    )
    return Ranges(starts, stops), resume_at


@interpreted_at_first(least_steps)
def _run(  # noqa: C901 (a helper would take arrays, and count references to them, at every token)
    starts: Array,
    begin: int,
    shard_start: int,
    scope_starts: Array,
    scope_stops: Array,
    program: int,
    states: Array,
    first_states: int,
    wants_longest: bool,
    longest: int,
    uses_trail: bool,
) -> tuple[Array, int]:
    """Return a row of the matches' starts over a row of their stops, and the number of the candidate to resume at.

    The matches and the scope are in positions of the corpus. All other positions count from `shard_start`.
    """
    spans = np.empty((2, len(starts) - begin), np.int64)
    count = 0
    steps = 0
    trail = np.full((_TRAIL_SLOTS if uses_trail else 1, 3), -1, np.int64)
    is_trail_marked = False
    end_of_attempt = np.empty(len(starts) if uses_trail else 0, np.int64)
    at = -1  # the range of the scope that the last attempt started in
    limit = -1  # its stop
    next_range_start = scope_starts[0] - shard_start
    for attempt in range(begin, len(starts)):
        start = as_int64(starts[attempt])
        if steps > STEPS_BETWEEN_PAUSES:
            return spans[:, :count], attempt

        # Find the range of the scope that bounds this attempt.
        if start >= next_range_start:
            at = advance(scope_starts, at, start + shard_start)
            previous_limit = limit
            limit = scope_stops[at] - shard_start
            next_range_start = scope_starts[at + 1] - shard_start if at + 1 < len(scope_starts) else BEYOND_ALL
            if is_trail_marked and previous_limit > start:  # overlapping ranges: earlier attempts had another limit
                trail[:] = -1

        position = start
        stop = min(limit, start + longest)
        active = first_states if start < limit else 0
        end = -1  # of the best match so far
        while active:
            if active & ACCEPT:
                end = position
                if not wants_longest:
                    break

            # Take an earlier attempt's outcome if this is its trail, or else mark the trail.
            if uses_trail and position - start > _TRAIL_BEGINS_AFTER:
                slot = position & (_TRAIL_SLOTS - 1)
                if trail[slot, _POSITION] == position and trail[slot, _ACTIVE] == active:
                    earlier_end = end_of_attempt[trail[slot, _ATTEMPT]]
                    end = earlier_end if earlier_end >= position else end
                    break
                if position - start < _TRAIL_SLOTS:
                    trail[slot, _POSITION] = position
                    trail[slot, _ACTIVE] = active
                    trail[slot, _ATTEMPT] = attempt
                    is_trail_marked = True

            # Try each active state here, and gather those that will be active at the next position.
            waiting = active & ~ACCEPT
            queued = active  # so that a loop of edges is gone round only once
            active = 0
            while waiting:
                state = np.uint64(lowest_bit(waiting))
                waiting &= waiting - 1
                kind = states[state, _KIND]
                if kind == TOKEN:
                    if position < stop:
                        # All ones or all zeros, so that no branch depends on the token.
                        if_passed = -np.int64(passes(program, states[state, _ENTRY], position))
                        active |= states[state, _FOLLOW] & if_passed
                else:
                    is_in_bounds = position < stop if kind == START_EDGE else position > start or kind != END_EDGE
                    if is_in_bounds and passes(program, states[state, _ENTRY], position):
                        followers = states[state, _FOLLOW]
                        end = position if followers & ACCEPT else end
                        waiting |= followers & ~queued & ~ACCEPT
                        queued |= followers
            if end >= 0 and not wants_longest:
                break
            position += 1

        steps += position - start
        if uses_trail:
            end_of_attempt[attempt] = end
        spans[0, count] = start + shard_start
        spans[1, count] = end + shard_start
        count += end >= 0  # keeps the span, with no branch
    return spans[:, :count], FINISHED
