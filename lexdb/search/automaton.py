"""A pattern as a Glushkov automaton: a state for each place where a token or a region's edge is tested.

A set of states is an integer, in which bit n stands for state n. State 0 tests nothing: to reach it is to match.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, assert_never

from lexdb.search import tree
from lexdb.search.tree import Edge, Leaf, Lookahead, Misplaced, Pattern, Token

MAX_STATES = 2000
ACCEPTING_STATE = 0
ACCEPT = 1 << ACCEPTING_STATE
_PATTERNS_KEPT = 256


def members(states: int) -> list[int]:
    """Return the states of a set, in order."""
    return [state for state in range(states.bit_length()) if states >> state & 1]


class Part(NamedTuple):
    """What must be known of a piece of a pattern to join it to others."""

    first: int  # the states that can begin it
    last: int  # the states that can end it
    optional: bool  # whether it can be passed with no test at all
    shortest: int  # in tokens
    longest: float  # infinite after * or +


class Step(NamedTuple):
    """One item of the outermost sequence, with its place in a match."""

    part: Part
    earliest: int  # the fewest tokens between the match's start and it
    latest: float  # the most
    earlier_states: int  # those of all the steps before it


_NOTHING = Part(first=0, last=0, optional=True, shortest=0, longest=0)


@dataclass(frozen=True)
class Automaton:
    """A compiled pattern. It knows nothing of a corpus, and is shared by all searches for the pattern."""

    tests: list[Leaf]  # by state
    follow: list[int]  # by state: the states that can come next once its test is passed
    labels: dict[str, int]  # the states at which each label is set
    steps: list[Step]
    whole: Part

    @property
    def token_states(self) -> int:
        """The states that take a token, unlike those that test a region's edge or look ahead."""
        return sum(1 << state for state, test in enumerate(self.tests) if isinstance(test, Token))

    @property
    def is_chain(self) -> bool:
        """Whether it is a fixed number of tokens, one after another."""
        return len(self.tests) - 1 == len(self.steps) == self.whole.shortest == self.whole.longest


class _Builder:
    """An automaton in the making, with the same fields. Its states are numbered in the order of the pattern."""

    def __init__(self) -> None:
        self._tests: list[Leaf] = [Token()]
        self._follow = [0]
        self._labels: dict[str, int] = {}
        self._steps: list[Step] = []
        self._whole = _NOTHING

    def add_steps(self, pattern: Pattern) -> None:
        """Append a pattern as one step, or a sequence as a step for each item."""
        if isinstance(pattern, tree.Sequence):
            for item in pattern.items:
                self.add_steps(item)
            return
        earlier_states = (1 << len(self._tests)) - 1 - ACCEPT
        part = self._add(pattern)
        self._steps.append(Step(part, self._whole.shortest, self._whole.longest, earlier_states))
        self._whole = self._then(self._whole, part)

    def finish(self) -> Automaton:
        """Let a match end after the steps added so far, and return the automaton."""
        self._link(self._whole.last, ACCEPT)
        return Automaton(
            tests=self._tests, follow=self._follow, labels=self._labels, steps=self._steps, whole=self._whole
        )

    def _add(self, pattern: Pattern) -> Part:
        """Make new states for a pattern, and link them among themselves."""
        match pattern:
            case Token() | Lookahead() | Edge():
                return self._add_state(pattern)
            case tree.Sequence(items):
                sequence = _NOTHING
                for item in items:
                    sequence = self._then(sequence, self._add(item))
                return sequence
            case tree.Choice(options):
                firsts, lasts, optional, shortest, longest = zip(*map(self._add, options), strict=True)
                # The options share no state, so the sum of their sets is the union.
                return Part(sum(firsts), sum(lasts), any(optional), min(shortest), max(longest))
            case tree.Repeat():
                return self._add_repeat(pattern)
            case tree.Labelled(label, inner):
                part = self._add(inner)
                self._labels[label] = self._labels.get(label, 0) | part.first
                return part
        assert_never(pattern)

    def _add_state(self, test: Leaf) -> Part:
        if len(self._tests) > MAX_STATES:
            raise Misplaced(f"With its repetitions written out, the query tests over {MAX_STATES} tokens. Shorten it.")
        bit = 1 << len(self._tests)
        length = 1 if isinstance(test, Token) else 0
        self._tests.append(test)
        self._follow.append(0)
        return Part(first=bit, last=bit, optional=False, shortest=length, longest=length)

    def _add_repeat(self, repeat: tree.Repeat) -> Part:
        """Write a repetition out as the copies that are required, and then a loop or the copies that are optional."""
        if _is_empty(repeat):  # it adds no states, so the limit on states would not stop it
            return _NOTHING
        if max(repeat.least, repeat.most or 0) > MAX_STATES:
            raise Misplaced(f"A repetition may be at most {MAX_STATES}. Use * or +.")
        if repeat.most is None:
            copies = [self._add(repeat.pattern) for _ in range(max(1, repeat.least))]
            tail = self._looped(copies.pop())
            if not repeat.least:
                tail = _optional(tail)
        else:
            copies = [self._add(repeat.pattern) for _ in range(repeat.most)]
            tail = _NOTHING
            # Nested as (x (x x?)?)?, so that each copy leads to the next alone.
            while len(copies) > repeat.least:
                tail = _optional(self._then(copies.pop(), tail))
        for copy in reversed(copies):
            tail = self._then(copy, tail)
        return tail

    def _looped(self, part: Part) -> Part:
        """Let a part follow itself."""
        self._link(part.last, part.first)
        return part._replace(longest=math.inf if part.longest else 0)

    def _then(self, before: Part, after: Part) -> Part:
        """Let one part follow another, and return the two as one."""
        self._link(before.last, after.first)
        first = before.first | after.first if before.optional else before.first
        last = before.last | after.last if after.optional else after.last
        optional = before.optional and after.optional
        return Part(first, last, optional, before.shortest + after.shortest, before.longest + after.longest)

    def _link(self, sources: int, targets: int) -> None:
        """Let each state of one set be followed by each state of another."""
        while sources:
            state = sources.bit_length() - 1
            self._follow[state] |= targets
            sources ^= 1 << state


def _optional(part: Part) -> Part:
    return part._replace(optional=True, shortest=0)


def _is_empty(pattern: Pattern) -> bool:
    """Tell whether a pattern tests nothing, as `[]{0}` does."""
    match pattern:
        case tree.Repeat(inner, _, most):
            return most == 0 or _is_empty(inner)
        case tree.Sequence(parts) | tree.Choice(parts):
            return all(map(_is_empty, parts))
        case tree.Labelled(_, inner):
            return _is_empty(inner)
    return False


@lru_cache(_PATTERNS_KEPT)
def compile_pattern(pattern: Pattern) -> Automaton:
    """Return a pattern's automaton. The pattern must need at least one token."""
    builder = _Builder()
    builder.add_steps(pattern)
    automaton = builder.finish()
    if not automaton.whole.shortest:
        raise Misplaced("This query can match no tokens at all. Make one part of it required, as with + for *.")
    return automaton
