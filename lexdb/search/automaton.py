"""A pattern as a Glushkov automaton: a state for each place where a token is tested, and sets of states as bits."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, assert_never

from lexdb.search import tree
from lexdb.search.tree import Edge, Misplaced, Pattern, Token

MAX_STATES = 2000
ACCEPT = 1  # the bit of state 0, which tests nothing


def members(states: int) -> list[int]:
    return [state for state in range(states.bit_length()) if states >> state & 1]


class Part(NamedTuple):
    first: int  # the states that can begin it
    last: int
    optional: bool
    shortest: int  # in tokens
    longest: float


class Step(NamedTuple):
    """One item of the outermost sequence, with its place from the start of a match."""

    part: Part
    earliest: int
    latest: float
    earlier_states: int


_NOTHING = Part(0, 0, True, 0, 0)


@dataclass
class Automaton:
    tests: list[Token | Edge] = field(default_factory=lambda: [Token()])
    follow: list[int] = field(default_factory=lambda: [0])
    labels: dict[str, int] = field(default_factory=dict)  # the states at which each label is set
    steps: list[Step] = field(default_factory=list)
    whole: Part = _NOTHING

    @property
    def edges(self) -> int:
        return sum(1 << state for state, test in enumerate(self.tests) if isinstance(test, Edge))

    @property
    def is_chain(self) -> bool:
        """Whether it is a fixed number of tokens, one after another."""
        return len(self.tests) - 1 == len(self.steps) == self.whole.shortest == self.whole.longest

    def _link(self, sources: int, targets: int) -> None:
        while sources:
            state = sources.bit_length() - 1
            self.follow[state] |= targets
            sources ^= 1 << state

    def _then(self, a: Part, b: Part) -> Part:
        self._link(a.last, b.first)
        first, last = a.first | (b.first if a.optional else 0), b.last | (a.last if b.optional else 0)
        return Part(first, last, a.optional and b.optional, a.shortest + b.shortest, a.longest + b.longest)

    def _repeat(self, pattern: tree.Repeat) -> Part:
        if _is_empty(pattern):
            return _NOTHING
        if max(pattern.least, pattern.most or 0) > MAX_STATES:
            raise Misplaced(f"A repetition may be at most {MAX_STATES}. Use * or +.")
        if pattern.most is None:
            copies = [self._add(pattern.pattern) for _ in range(max(1, pattern.least))]
            loop = copies.pop()
            self._link(loop.last, loop.first)
            tail = loop._replace(longest=math.inf if loop.longest else 0)
            tail = tail if pattern.least else tail._replace(optional=True, shortest=0)
        else:
            copies, tail = [self._add(pattern.pattern) for _ in range(pattern.most)], _NOTHING
            # Nested as (x (x x?)?)?, so that each copy leads to the next alone.
            while len(copies) > pattern.least:
                tail = self._then(copies.pop(), tail)._replace(optional=True, shortest=0)
        for copy in reversed(copies):
            tail = self._then(copy, tail)
        return tail

    def _add(self, pattern: Pattern) -> Part:
        match pattern:
            case Token() | Edge():
                if len(self.tests) > MAX_STATES:
                    raise Misplaced(
                        f"With its repetitions written out, the query tests over {MAX_STATES} tokens. Shorten it."
                    )
                bit, length = 1 << len(self.tests), int(isinstance(pattern, Token))
                self.tests.append(pattern)
                self.follow.append(0)
                return Part(bit, bit, False, length, length)
            case tree.Sequence(items):
                whole = _NOTHING
                for item in items:
                    whole = self._then(whole, self._add(item))
                return whole
            case tree.Choice(options):
                first, last, optional, shortest, longest = zip(*map(self._add, options), strict=True)
                return Part(sum(first), sum(last), any(optional), min(shortest), max(longest))
            case tree.Repeat():
                return self._repeat(pattern)
            case tree.Labelled(label, inner):
                part = self._add(inner)
                self.labels[label] = self.labels.get(label, 0) | part.first
                return part
        assert_never(pattern)

    def add_steps(self, pattern: Pattern) -> None:
        if isinstance(pattern, tree.Sequence):
            for item in pattern.items:
                self.add_steps(item)
            return
        earlier = (1 << len(self.tests)) - 2
        part = self._add(pattern)
        self.steps.append(Step(part, self.whole.shortest, self.whole.longest, earlier))
        self.whole = self._then(self.whole, part)

    def close(self) -> None:
        self._link(self.whole.last, ACCEPT)


def _is_empty(pattern: Pattern) -> bool:
    """Repeats of nothing add no states, so the limit on states would not stop them."""
    match pattern:
        case tree.Repeat(inner, _, most):
            return most == 0 or _is_empty(inner)
        case tree.Sequence(parts) | tree.Choice(parts):
            return all(map(_is_empty, parts))
        case tree.Labelled(_, inner):
            return _is_empty(inner)
    return False


@lru_cache(256)
def compile_pattern(pattern: Pattern) -> Automaton:
    automaton = Automaton()
    automaton.add_steps(pattern)
    automaton.close()
    if not automaton.whole.shortest:
        raise Misplaced("This query can match no tokens at all. Make one part of it required, as with + for *.")
    return automaton
