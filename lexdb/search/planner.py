"""How to search a corpus for a pattern: the rarest place to start from, and the tests that thin it out cheaply."""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from lexdb.base.budget import Meter
from lexdb.search.automaton import Automaton, Step, members
from lexdb.search.index import Index
from lexdb.search.regions import all_regions
from lexdb.search.resolution import ALWAYS, IdTest, PlaceTest, Resolved, ResolvedTest, conjuncts, join, resolve
from lexdb.search.tree import Edge

# Walking back from an anchor to the start is not free, so one at a known distance is worth more. The cost of each
# of its tokens, 1 at a known distance, grows by this for each token of doubt, up to a limit.
_COST_OF_DOUBT = 2
_HIGHEST_COST = 8
# Sifting reads every place where a token could stand, so it is not tried where the distance is in more doubt than this.
_WIDEST_SIFT = 8


class Anchor(NamedTuple):
    """A step that every match has, whose first token is looked up in the index."""

    step: Step
    sources: list[IdTest] | None  # that token passes one of these; None where every token must be tried
    tokens: float  # how many tokens of the corpus that gives, at most


class NearbyTest(NamedTuple):
    """A test that one of the tokens from `near` to `far` places after the anchor passes, in every match."""

    test: IdTest
    near: int  # negative before the anchor
    far: int  # inclusive


class _Cover(NamedTuple):
    """Tests whose postings hold every token that passes some other test, and the number of those postings."""

    sources: list[IdTest] | None
    tokens: float


_NO_COVER = _Cover(None, math.inf)


class Plan:
    """An automaton fitted to a corpus.

    - `tests` has each state's test as sets of ids. That of an edge always passes.
    - `regions` has, for each edge, the regions whose start or end it is.
    - `anchor` gives the candidates, and the tests in `nearby` are tried on all of them before the automaton runs.
    """

    def __init__(self, index: Index, automaton: Automaton, meter: Meter, resolved: Resolved | None) -> None:
        self.index = index
        self.automaton = automaton
        known = {} if resolved is None else resolved
        self.tests = [
            ALWAYS if isinstance(test, Edge) else resolve(index, test.test, known, meter) for test in automaton.tests
        ]
        self.regions = {test: all_regions(index, test.region) for test in automaton.tests if isinstance(test, Edge)}
        index.prepare(index.asked_for)
        anchors = [self._anchor_at(step) for step in automaton.steps if step.part.shortest]
        self.anchor = min(anchors, key=_cost)
        self.nearby = list(self._nearby_tests(meter))

    @property
    def is_settled(self) -> bool:
        """Whether the anchor and the nearby tests decide a match by themselves."""
        if not self.automaton.is_chain or self.automaton.labels:
            return False
        return all(isinstance(part, IdTest) and not part.hops for test in self.tests for part in conjuncts(test))

    def _anchor_at(self, step: Step) -> Anchor:
        first_tests = [self.tests[state] for state in members(step.part.first)]
        test = first_tests[0] if len(first_tests) == 1 else join(first_tests, needs_all=False)
        cover = self._cover(test)
        # Without postings it counts as one more than the whole corpus, so that any postings are preferred.
        corpus_size = sum(shard.stop - shard.start for shard in self.index.shards)
        return Anchor(step, cover.sources, min(cover.tokens, corpus_size + 1))

    def _cover(self, test: ResolvedTest) -> _Cover:
        """Return the fewest postings that hold every token which passes a test."""
        if isinstance(test, PlaceTest):
            return _NO_COVER
        if isinstance(test, IdTest):
            if test.negated or test.hops:
                return _NO_COVER
            tokens = 0
            for shard in self.index.shards:
                tokens += self.index.column(shard, test.attribute).count_of(test.ids)
            return _Cover([test], tokens)
        covers = [self._cover(part) for part in test.parts]
        if test.needs_all:
            return min(covers, key=attrgetter("tokens"), default=_NO_COVER)
        if _NO_COVER in covers:
            return _NO_COVER
        sources = [source for cover in covers for source in cover.sources or []]
        return _Cover(sources, sum(cover.tokens for cover in covers))

    def _nearby_tests(self, meter: Meter) -> Iterator[NearbyTest]:
        """Yield the tests on a token's own attributes that every match passes at a narrow range of distances."""
        for step in self.automaton.steps:
            meter.remaining()
            first_states = members(step.part.first)
            if len(first_states) > 1 or not step.part.shortest:
                continue
            near, far = self._distances_to(step)
            if far - near > _WIDEST_SIFT:
                continue
            for part in conjuncts(self.tests[first_states[0]]):
                is_passed_already = step is self.anchor.step and self.anchor.sources == [part]
                if isinstance(part, IdTest) and not part.hops and not is_passed_already:
                    yield NearbyTest(part, int(near), int(far))

    def _distances_to(self, step: Step) -> tuple[float, float]:
        """Return the least and the greatest distance from the anchor to a step, negative for an earlier step."""
        # The set of earlier states grows from step to step, so as a number it tells their order.
        anchor_place = self.anchor.step.earlier_states
        low, high = sorted((anchor_place, step.earlier_states))
        shortest = 0
        longest: float = 0
        for other in self.automaton.steps:
            if low <= other.earlier_states < high:
                shortest += other.part.shortest
                longest += other.part.longest
        return (shortest, longest) if low == anchor_place else (-longest, -shortest)


def _cost(anchor: Anchor) -> float:
    """Return a rough measure of the work of searching from an anchor."""
    doubt = anchor.step.latest - anchor.step.earliest
    return anchor.tokens * min(_HIGHEST_COST, 1 + _COST_OF_DOUBT * doubt)
