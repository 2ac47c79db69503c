"""From an automaton to what the kernels need: its tests as sets of ids, and the rarest place to start from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import UsageError
from lexdb.search import kernels, tree
from lexdb.search.automaton import Automaton, Step, members
from lexdb.search.index import Index
from lexdb.search.regions import all_regions
from lexdb.search.tree import Edge, Misplaced, Path, Test, Text, Token
from lexdb.store.shards import Shard

MAX_TESTS = 2000
_WIDEST_SIFT = 8


@dataclass(eq=False)
class Member:
    """Whether the value of an attribute, `hops` heads up from the token, is among some ids or is not."""

    attribute: str
    hops: int
    ids: Array
    size: int
    negated: bool = False

    @cached_property
    def table(self) -> Array:
        table = np.full(self.size, self.negated, np.uint8)
        table[self.ids] = not self.negated
        return table

    def inverse(self) -> "Member":
        return Member(self.attribute, self.hops, self.ids, self.size, not self.negated)


class Junction(NamedTuple):
    needs_all: bool
    parts: list["Bound"]


Bound = Member | Junction
Resolved = dict[Test, Bound]  # tests already answered on the vocabulary, which several searches can share
_TRUE = Junction(True, [])


def resolve_path(index: Index, path: Path, skip: int = 0) -> tuple[str, int]:
    """The attribute that a path such as head.lemma ends in, and the heads before it."""
    *heads, name = path.names[skip:]
    if name == "head" or any(head != "head" for head in heads):
        raise Misplaced('Test an attribute of the token or of its head, as in pos="NN" or head.lemma="take".', path.at)
    try:
        if heads:
            index.attribute("deprel")
        return index.attribute(name), len(heads)
    except UsageError as error:
        raise Misplaced(str(error), path.at) from None


def _negate(bound: Bound) -> Bound:
    return (
        bound.inverse() if isinstance(bound, Member) else Junction(not bound.needs_all, list(map(_negate, bound.parts)))
    )


def _union(a: Member, b: Member) -> Member:
    if a.negated and b.negated:
        ids = np.intersect1d(a.ids, b.ids)
    elif a.negated or b.negated:
        ids = np.setdiff1d(*((a.ids, b.ids) if a.negated else (b.ids, a.ids)))
    else:
        ids = np.union1d(a.ids, b.ids)
    return Member(a.attribute, a.hops, ids, a.size, a.negated or b.negated)


def _join(needs_all: bool, parts: list[Bound]) -> Bound:
    """Tests on the same attribute become one."""
    merged: dict[object, Bound] = {}
    for part in parts:
        key = (part.attribute, part.hops) if isinstance(part, Member) else id(part)
        if isinstance(part, Member) and isinstance(other := merged.get(key), Member):
            part = _union(other.inverse(), part.inverse()).inverse() if needs_all else _union(other, part)
        merged[key] = part
    return next(iter(merged.values())) if len(merged) == 1 else Junction(needs_all, list(merged.values()))


class Anchor(NamedTuple):
    """Every match has a token that passes one of `sources`, `step.earliest` to `step.latest` from its start."""

    step: Step
    sources: list[Member] | None  # None for any token
    tokens: float


class Plan:
    def __init__(self, index: Index, automaton: Automaton, meter: Meter, resolved: Resolved | None) -> None:
        self.index, self.automaton, self._meter = index, automaton, meter
        self._bound = {} if resolved is None else resolved
        self.tests = [self._bind(test.test) if isinstance(test, Token) else _TRUE for test in automaton.tests]
        self._edges = {test: all_regions(index, test.region) for test in automaton.tests if isinstance(test, Edge)}
        anchors = [self._anchor(step) for step in automaton.steps if step.part.shortest]
        # Walking back from an anchor to the start is not free, so one at a known distance is worth more.
        self.anchor = min(anchors, key=lambda a: a.tokens * min(8, 1 + 2 * (a.step.latest - a.step.earliest)))

    def _bind(self, test: Test) -> Bound:
        if test not in self._bound:
            self._meter.remaining()
            if len(self._bound) > MAX_TESTS:
                raise Misplaced(f'The query has over {MAX_TESTS} tests. Join words in one string, as in "a|b|c".')
            match test:
                case tree.Comparison(path, _, text):
                    assert isinstance(text, Text)
                    attribute, hops = resolve_path(self.index, path)
                    values = self.index.values(attribute)
                    self._bound[test] = Member(attribute, hops, values.matching(text, self._meter), len(values))
                case tree.Not(inner):
                    self._bound[test] = _negate(self._bind(inner))
                case tree.All(parts) | tree.Some(parts):
                    self._bound[test] = _join(isinstance(test, tree.All), list(map(self._bind, parts)))
                case _:
                    assert_never(test)
        return self._bound[test]

    def _cover(self, bound: Bound) -> tuple[list[Member] | None, float]:
        """Posting lists that hold every token which passes, and their length."""
        if isinstance(bound, Member):
            if bound.negated or bound.hops:
                return None, math.inf
            columns = (self.index.column(shard, bound.attribute) for shard in self.index.shards)
            return [bound], sum(kernels.count_postings(column.offsets, bound.ids) for column in columns)
        covers = [self._cover(part) for part in bound.parts]
        if bound.needs_all:
            return min(covers, key=lambda cover: cover[1], default=(None, math.inf))
        count = sum(count for _, count in covers)
        return (None if count == math.inf else [m for sources, _ in covers for m in sources or []]), count

    def _anchor(self, step: Step) -> Anchor:
        states = members(step.part.first)
        first = self.tests[states[0]] if len(states) == 1 else _join(False, [self.tests[state] for state in states])
        sources, count = self._cover(first)
        return Anchor(step, sources, min(count, sum(shard.stop - shard.start for shard in self.index.shards) + 1))

    def nearby_tests(self) -> Iterator[tuple[int, int, Member]]:
        """Simple tests, with their least and greatest distances from the anchor. They are tried on all candidates."""
        anchor = self.anchor.step
        for step in self.automaton.steps:
            self._meter.remaining()
            states = members(step.part.first)
            near, far = self._distances(anchor, step)
            if len(states) > 1 or not step.part.shortest or far - near > _WIDEST_SIFT:
                continue
            bound = self.tests[states[0]]
            for part in bound.parts if isinstance(bound, Junction) and bound.needs_all else [bound]:
                if isinstance(part, Member) and not part.hops and (step is not anchor or self.anchor.sources != [part]):
                    yield int(near), int(far), part

    def _distances(self, a: Step, b: Step) -> tuple[float, float]:
        low, high = sorted((a.earlier_states, b.earlier_states))
        between = [step.part for step in self.automaton.steps if low <= step.earlier_states < high]
        near, far = sum(part.shortest for part in between), sum(part.longest for part in between)
        return (near, far) if low == a.earlier_states else (-far, -near)

    @property
    def is_settled(self) -> bool:
        """Whether the anchor and the nearby tests decide a match by themselves."""
        simple = (
            isinstance(part, Member) and not part.hops
            for test in self.tests
            for part in (test.parts if isinstance(test, Junction) and test.needs_all else [test])
        )
        return self.automaton.is_chain and not self.automaton.labels and all(simple)

    def program(self, shard: Shard, start: int, stop: int) -> tuple[Array, Array, list[Array]]:
        """For a stretch of a shard: the tests as a graph, each state's way into it, and the arrays it points to."""
        graph, entries = _Graph(self.index, shard), dict[Token | Edge, int]()
        for test, bound in zip(self.automaton.tests, self.tests, strict=True):
            if test not in entries and isinstance(test, Edge):
                found = self._edges[test].between(shard.start, shard.stop)
                places = found.starts if test.is_start else found.stops
                flags = np.zeros(shard.stop - shard.start + 8, np.uint8)
                flags[places[(places >= start) & (places <= stop)] - shard.start] = 1
                entries[test] = graph.row(flags, np.array([0, 1], np.uint8), 0, kernels.PASS, kernels.FAIL)
            elif test not in entries:
                entries[test] = graph.add(bound, kernels.PASS, kernels.FAIL)
        program = np.array(graph.rows, np.int64).reshape(-1, 8)
        return program, np.array([entries[test] for test in self.automaton.tests], np.int64), graph.alive


class _Graph:
    """Decisions, a row to each. A row names the rows to go on to where it passes and where it fails."""

    def __init__(self, index: Index, shard: Shard) -> None:
        self._index, self._shard = index, shard
        self.rows: list[list[int]] = []
        self.alive: list[Array] = []

    def row(self, ids: Array, table: Array, hops: int, yes: int, no: int) -> int:
        heads, mask = self._index.column(self._shard, "head").address if hops else 0, (1 << 8 * ids.itemsize) - 1
        self.alive += ids, table
        self.rows.append([ids.ctypes.data, ids.itemsize, mask, table.ctypes.data, hops, heads, yes, no])
        return len(self.rows) - 1

    def add(self, bound: Bound, yes: int, no: int) -> int:
        if isinstance(bound, Member):
            return self.row(self._index.column(self._shard, bound.attribute).ids, bound.table, bound.hops, yes, no)
        entry = yes if bound.needs_all else no
        for part in reversed(bound.parts):
            entry = self.add(part, entry, no) if bound.needs_all else self.add(part, yes, entry)
        return entry
