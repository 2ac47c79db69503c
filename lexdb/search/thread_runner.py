"""The general runner, after Pike's: for an automaton of any size, with labels, a constraint, or every end wanted.

A thread is one way through the pattern, and nothing to do with the system's threads. It is a row of integers: a state,
and then the position of each label, or -1. All the threads from one start move through the tokens in step.
"""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.deferred import give_up_if_slow, helper, interpreted_at_first
from lexdb.base.kernels import as_int64
from lexdb.errors import LimitError
from lexdb.search.automaton import ACCEPTING_STATE, Automaton, members
from lexdb.search.expressions import Constraint
from lexdb.search.program import passes
from lexdb.search.runners import (
    END_EDGE,
    FINISHED,
    LOOKAHEAD,
    STEPS_BETWEEN_PAUSES,
    TOKEN,
    Candidates,
    least_steps,
    state_kinds,
)

# Which of the matches from one start are wanted.
FIRST_END = 0
LAST_END = 1
EVERY_END = 2

# The columns of the matches.
START = 0
STOP = 1
FIRST_LABEL = 2  # the labels' positions follow in the automaton's order

_MATCHES_BETWEEN_PAUSES = 1_000_000
# The kernel cannot pause inside the search from one start, so it gives up at these limits.
_MOST_THREADS = 2048  # above automaton.MAX_STATES, so only threads that differ in their labels can be too many
_MOST_STEPS = 200 * STEPS_BETWEEN_PAUSES
_MOST_MATCHES = 20_000_000
_GAVE_UP = -2  # in place of the candidate to resume at

# The columns of the table of states.
_ENTRY = 0  # where its test begins in the program
_KIND = 1
_LABELS = 2  # bit n is set if it sets label n
_LINKS_START = 3  # the states that come next are this range of the links
_LINKS_STOP = 4


class ThreadRunner:
    """An automaton laid out for the kernel, with the rules on which of its matches to keep.

    `ends` is FIRST_END, LAST_END or EVERY_END. With `every_binding`, a span comes once for each way in which its labels
    can be set.
    """

    def __init__(self, automaton: Automaton, constraint: Constraint | None, ends: int, *, every_binding: bool) -> None:
        self._label_names = list(automaton.labels)
        self._constraint = constraint
        self._ends = ends
        self._every_binding = every_binding
        # Nothing follows the accepting state, so its links serve for the states that begin a match.
        followers = [automaton.whole.first, *automaton.follow[1:]]
        # Later states first: where a target could be in several places, the thread that has got furthest keeps it.
        links = [members(states)[::-1] for states in followers]
        offsets = np.cumsum([0, *map(len, links)])
        labels = [_labels_set_at(automaton, state) for state in range(len(links))]
        # The entries differ from shard to shard, so `run` puts their column before these.
        self._states = np.column_stack([state_kinds(automaton), labels, offsets[:-1], offsets[1:]])
        self._links = np.concatenate(links).astype(np.int64)

    def run(self, candidates: Candidates, begin: int) -> tuple[Array, int]:
        """Return a row for each match at the candidates from number `begin` on, and the number to resume at."""
        # A constraint may fail any match, so the kernel gives it every end and every binding to choose from.
        is_constrained = self._constraint is not None
        matches, resume_at = _run(
            starts=candidates.starts,
            begin=begin,
            shard_start=candidates.shard_start,
            scope_starts=candidates.scope.starts,
            scope_stops=candidates.scope.stops,
            program=candidates.program.address,
            states=np.column_stack([candidates.program.entries, self._states]),
            links=self._links,
            longest=candidates.longest,
            label_count=len(self._label_names),
            ends=EVERY_END if is_constrained else self._ends,
            every_binding=is_constrained or self._every_binding,
        )
        if resume_at == _GAVE_UP:
            raise LimitError(
                "The query can match at one place in too many ways. Add `within s`, or bound its repetitions."
            )
        if self._constraint:
            matches = matches[self._constraint.holds(self._labels_of(matches))]
            if not self._every_binding:
                matches = _with_wanted_ends(matches, self._ends)
        return matches, resume_at

    def _labels_of(self, matches: Array) -> dict[str, Array]:
        """Return each label's position in each match, with `match` and `matchend` for the first and last token."""
        labels = dict(zip(self._label_names, matches.T[FIRST_LABEL:], strict=True))
        labels["match"] = matches[:, START]
        labels["matchend"] = matches[:, STOP] - 1
        return labels


def _labels_set_at(automaton: Automaton, state: int) -> int:
    """Return the labels that a state sets, as a bit for each."""
    return sum(1 << label for label, states in enumerate(automaton.labels.values()) if states >> state & 1)


def _with_wanted_ends(matches: Array, ends: int) -> Array:
    """Keep one match for each start, or for each span if every end is wanted. They are in order of start and stop."""
    key_columns = STOP + 1 if ends == EVERY_END else START + 1
    differs_from_next = (np.diff(matches[:, :key_columns], axis=0) != 0).any(1)
    is_kept = np.append(differs_from_next, True) if ends == LAST_END else np.append(True, differs_from_next)
    return np.asarray(matches[is_kept[: len(matches)]])  # the slice is for where there are no matches


@helper
def _spawn(
    threads: Array, count: int, new_states: Array, parent: Array, last_seen: Array, clock: int, every_binding: bool
) -> int:
    """Add to the first `count` threads one with the labels of `parent` at each new state, unless its like is there.

    Return the new count, or -1 if they do not fit. `last_seen[state]` is `clock` where a state has a thread already.
    Threads are alike if they have the same state and, with `every_binding`, the same labels too.
    """
    for state in new_states:
        give_up_if_slow()
        is_there = last_seen[state] == clock
        if is_there and every_binding:
            is_there = False
            for other in range(count):
                is_alike = threads[other, 0] == state
                for column in range(1, len(parent)):
                    is_alike = is_alike and threads[other, column] == parent[column]
                is_there = is_there or is_alike
        if not is_there:
            if count == len(threads):
                return -1
            last_seen[state] = clock
            threads[count, 0] = state
            for column in range(1, len(parent)):
                threads[count, column] = parent[column]
            count += 1
    return count


@interpreted_at_first(least_steps)
def _run(  # noqa: C901 (a helper would take arrays, and count references to them, at every token)
    starts: Array,
    begin: int,
    shard_start: int,
    scope_starts: Array,
    scope_stops: Array,
    program: int,
    states: Array,
    links: Array,
    longest: int,
    label_count: int,
    ends: int,
    every_binding: bool,
) -> tuple[Array, int]:
    """Return a row for each match, and the number of the candidate to resume at.

    The matches, the labels and the scope are in positions of the corpus. All other positions count from `shard_start`.
    """
    matches = np.empty((1024, FIRST_LABEL + label_count), np.int64)  # a first guess: it grows
    count = 0
    steps = 0
    threads = np.empty((_MOST_THREADS, 1 + label_count), np.int64)  # at this position
    next_threads = np.empty((_MOST_THREADS, 1 + label_count), np.int64)
    thread = np.empty(1 + label_count, np.int64)  # a copy of the one that is being moved
    # For each state, the clock when it last got a thread. The clock never goes back, so these need no clearing.
    seen = np.zeros(len(states), np.int64)
    next_seen = np.zeros(len(states), np.int64)
    clock = 0
    for attempt in range(begin, len(starts)):
        start = as_int64(starts[attempt])
        if steps > STEPS_BETWEEN_PAUSES or count > _MATCHES_BETWEEN_PAUSES:
            return matches[:count], attempt

        # Begin with a thread, with no label set, at each of the first states.
        at = np.searchsorted(scope_starts, start + shard_start, "right") - 1
        limit = min(scope_stops[at] - shard_start, start + longest) if at >= 0 else -1
        earlier_matches = count
        position = start
        thread[:] = -1
        clock += 2  # the last attempt may have marked `clock + 1`
        thread_count = 0
        if start < limit:
            first_states = links[states[ACCEPTING_STATE, _LINKS_START] : states[ACCEPTING_STATE, _LINKS_STOP]]
            thread_count = _spawn(threads, 0, first_states, thread, seen, clock, every_binding)

        while thread_count > 0:
            moved = 0
            next_count = 0
            while moved < thread_count:  # which grows when an edge is passed
                for column in range(len(thread)):  # to assign one array to another takes numba seconds to compile
                    thread[column] = threads[moved, column]
                moved += 1
                state = thread[0]
                kind = states[state, _KIND]
                if state == ACCEPTING_STATE:
                    if ends == LAST_END:
                        count = earlier_matches  # this match takes the place of a shorter one
                    if count == len(matches):
                        matches = np.concatenate((matches, matches))
                    matches[count, START] = start + shard_start
                    matches[count, STOP] = position + shard_start
                    for label in range(label_count):
                        matches[count, FIRST_LABEL + label] = thread[1 + label]
                    count += 1
                    continue
                is_in_bounds = position > start if kind == END_EDGE else position < limit or kind == LOOKAHEAD
                if is_in_bounds and passes(program, states[state, _ENTRY], position):
                    for label in range(label_count):
                        if states[state, _LABELS] >> label & 1:
                            thread[1 + label] = position + shard_start
                    followers = links[states[state, _LINKS_START] : states[state, _LINKS_STOP]]
                    if kind == TOKEN:
                        next_count = _spawn(
                            next_threads, next_count, followers, thread, next_seen, clock + 1, every_binding
                        )
                    else:
                        thread_count = _spawn(threads, thread_count, followers, thread, seen, clock, every_binding)
                    if next_count < 0 or thread_count < 0:
                        return matches[:0], _GAVE_UP
                    # For every binding, each follower is also compared with the threads that are there.
                    steps += len(followers) * (1 + next_count * every_binding)

            if steps > _MOST_STEPS or count > _MOST_MATCHES:
                return matches[:0], _GAVE_UP
            if ends == FIRST_END and count > earlier_matches:
                break
            threads, next_threads = next_threads, threads
            seen, next_seen = next_seen, seen
            thread_count = next_count
            position += 1
            clock += 1
    return matches[:count], FINISHED
