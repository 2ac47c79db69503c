"""Running one pattern: candidates from the rarest posting list, then the automaton, then the strategy."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.base.threads import CORES, parallel
from lexdb.errors import LimitError
from lexdb.search import kernels
from lexdb.search.automaton import Automaton, members
from lexdb.search.constraints import Constraint
from lexdb.search.index import Column, Index
from lexdb.search.planner import Member, Plan, Resolved
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.search.tree import Edge, Misplaced, Test
from lexdb.store.shards import Shard

Strategy = Literal["standard", "shortest", "longest", "all"]
MAX_LABELS = 16
_WORTH_THREADS = 50_000  # candidates


class Hits(NamedTuple):
    spans: Ranges
    targets: Array | None = None  # -1 where the target was not matched

    def take(self, which: Array | slice) -> "Hits":
        return Hits(self.spans.take(which), None if self.targets is None else self.targets[which])


class _Job(NamedTuple):
    """Whole documents of one shard, with all that is needed to search them away from the transaction's thread."""

    shard: Shard
    low: int
    high: int
    columns: dict[str, Column]
    program: Array
    entries: Array
    alive: list[Array]  # what the program points to


def _apply(strategy: Strategy, hits: Hits) -> Hits:
    """On one end for each start, in order of the starts."""
    stops = hits.spans.stops
    if strategy == "all" or (stops[1:] > stops[:-1]).all():
        return hits
    if strategy == "longest":
        return hits.take(np.append(True, stops[1:] > np.maximum.accumulate(stops)[:-1]))
    if strategy == "shortest":
        return hits.take(np.append(stops[:-1] < np.minimum.accumulate(stops[::-1])[-2::-1], True))
    if (stops[1:] >= stops[:-1]).all():
        return hits.take(np.flatnonzero(np.append(True, stops[1:] > stops[:-1])))
    return hits.take(np.sort(np.unique(stops, return_index=True)[1]))


def _joined(parts: list[Hits], has_targets: bool) -> Hits:
    if len(parts) == 1:
        return parts[0]
    spans = Ranges(*map(np.concatenate, zip(NOWHERE, *(part.spans for part in parts), strict=True)))
    targets = [part.targets for part in parts if part.targets is not None and len(part.targets)]
    return Hits(spans, np.concatenate(targets) if targets else NOWHERE.starts if has_targets else None)


class Matcher:
    def __init__(
        self,
        index: Index,
        automaton: Automaton,
        constraint: Test | None,
        scope: Ranges,
        strategy: Strategy,
        meter: Meter,
        resolved: Resolved | None = None,
    ) -> None:
        if len(automaton.labels) > MAX_LABELS:
            raise Misplaced(f"A query may have at most {MAX_LABELS} labels.")
        self._index, self._automaton, self._scope, self._strategy, self._meter = (
            index,
            automaton,
            scope,
            strategy,
            meter,
        )
        self._plan = Plan(index, automaton, meter, resolved)
        self._nearby = list(self._plan.nearby_tests())
        self._constraint = Constraint(index, constraint, meter) if constraint else None
        self._settled = self._plan.is_settled and not constraint
        self._found, self._every_binding = 0, False
        if self._constraint:  # a wrong constraint is an error even where nothing matches
            self._constraint(dict.fromkeys([*automaton.labels, "match", "matchend"], NOWHERE.starts))

    def run(self) -> Hits:
        jobs = list(self._jobs())
        # A constraint may need the transaction, which belongs to this thread.
        threaded = self._plan.anchor.tokens > _WORTH_THREADS and not self._constraint
        parts = parallel(self._search, jobs) if threaded else list(map(self._search, jobs))
        return _joined(parts, "target" in self._automaton.labels)

    def bindings(self) -> dict[str, Array]:
        """Every way in which the labels can be set, by label."""
        self._every_binding, names = True, list(self._automaton.labels)
        found = self.run().targets
        rows = np.zeros((0, len(names)), np.int64) if found is None else found.reshape(-1, len(names))
        return dict(zip(names, rows.T, strict=True))

    def _jobs(self) -> Iterator[_Job]:
        plan = self._plan
        attributes = {member.attribute for member in [*(plan.anchor.sources or []), *(m for *_, m in self._nearby)]}
        for shard in self._index.shards if plan.anchor.tokens else []:
            if not (scope := self._scope.between(shard.start, shard.stop)).size:
                continue
            first, stop = int(scope.starts[0]), int(scope.stops[-1])
            columns = {attribute: self._index.column(shard, attribute) for attribute in attributes}
            program = (NOWHERE.starts, NOWHERE.starts, []) if self._settled else plan.program(shard, first, stop)
            cuts = [first - shard.start, stop - shard.start]
            if plan.anchor.tokens > _WORTH_THREADS and not (self._settled and len(self._automaton.steps) == 1):
                starts = np.append(self._index.documents.between(first, stop).starts, stop) - shard.start
                even = np.linspace(cuts[0], cuts[1], 2 * CORES + 1)[1:-1]
                cuts = sorted({*cuts, *starts[starts.searchsorted(even)].tolist()})
            yield from (_Job(shard, low, high, columns, *program) for low, high in pairwise(cuts))

    @staticmethod
    def _positions(job: _Job, member: Member) -> Array:
        column = job.columns[member.attribute]
        if len(member.ids) > 1 and kernels.count_postings(column.offsets, member.ids) > len(column.ids) / 8:
            return kernels.scan_column(column.address, column.ids.itemsize, member.table, job.low, job.high)
        found = kernels.gather_postings(column.postings, column.offsets, member.ids, job.low, job.high)
        if len(member.ids) > 1:
            found.sort()
        return found

    def _anchors(self, job: _Job) -> Array:
        if (sources := self._plan.anchor.sources) is None:
            found: Array = np.arange(job.low, job.high, dtype=np.int32)
        elif len(sources) == 1:
            found = self._positions(job, sources[0])
        else:
            found = np.sort(np.concatenate([self._positions(job, member) for member in sources]))
            found = found[np.diff(found, prepend=-1) > 0]
        for near, far, member in self._nearby:
            self._meter.remaining()
            ids, _, _, address = job.columns[member.attribute]
            found = found[: kernels.sift(found, address, ids.itemsize, len(ids), member.table, near, far)]
        return found

    def _search(self, job: _Job) -> Hits:
        anchors, step, base = self._anchors(job), self._plan.anchor.step, job.shard.start
        scope = self._scope.between(base + job.low, base + job.high)
        if not scope.size or not len(anchors):
            return _joined([], "target" in self._automaton.labels)
        if self._settled:
            hits = Hits(Ranges(*kernels.place_chain(anchors, base - step.earliest, len(self._automaton.steps), *scope)))
            self._count(hits.spans.size)
            return hits
        if step.earliest == step.latest:
            starts = anchors - np.int32(step.earliest)
        else:
            before = np.unique(job.entries[members(step.earlier_states & ~self._automaton.edges)])
            starts = kernels.walk_back(
                anchors, step.earliest, int(min(step.latest, 1 << 40)), job.low, job.program.ctypes.data, before
            )
        small = len(self._automaton.tests) < 64 and not (
            self._automaton.labels or self._constraint or self._strategy == "all"
        )
        parts, begin = [], 0
        while begin != kernels.FINISHED:
            self._meter.remaining()
            part, begin = (self._run_bits if small else self._run_threads)(job, starts, begin, scope)
            self._count(part.spans.size)
            parts.append(part)
        return _apply(self._strategy, _joined(parts, "target" in self._automaton.labels))

    def _count(self, hits: int) -> None:
        self._found += hits
        self._meter.check_hits(self._found)

    @cached_property
    def _kinds(self) -> list[int]:
        edge = {True: kernels.START_EDGE, False: kernels.END_EDGE}
        return [edge[test.is_start] if isinstance(test, Edge) else kernels.TOKEN for test in self._automaton.tests]

    def _run_bits(self, job: _Job, starts: Array, begin: int, scope: Ranges) -> tuple[Hits, int]:
        whole = self._automaton.whole
        states = np.column_stack([job.entries, self._kinds, self._automaton.follow])
        found, begin = kernels.run_bits(
            starts, begin, job.shard.start, *scope, job.program.ctypes.data, states, whole.first,
            self._strategy == "longest", whole.longest > 16,
        )  # fmt: skip
        return Hits(Ranges(*found)), begin

    @cached_property
    def _links(self) -> tuple[Array, Array]:
        automaton = self._automaton
        # Later states first: where a target could be in several places, the thread that has got furthest keeps it.
        lists = [members(states)[::-1] for states in [automaton.whole.first, *automaton.follow[1:]]]
        bounds = np.cumsum([0, *map(len, lists)])
        labels = [
            sum((at >> state & 1) << n for n, at in enumerate(automaton.labels.values())) for state in range(len(lists))
        ]
        return np.column_stack([self._kinds, labels, bounds[:-1], bounds[1:]]), np.concatenate(lists).astype(np.int64)

    def _run_threads(self, job: _Job, starts: Array, begin: int, scope: Ranges) -> tuple[Hits, int]:
        names, (states, links) = list(self._automaton.labels), self._links
        ends = {"all": kernels.EVERY_END, "longest": kernels.LAST_END}.get(self._strategy, kernels.FIRST_END)
        found, begin = kernels.run_threads(
            starts,
            begin,
            job.shard.start,
            *scope,
            job.program.ctypes.data,
            np.column_stack([job.entries, states]),
            links,
            len(names),
            kernels.EVERY_END if self._constraint else ends,
            bool(self._constraint) or self._every_binding,
        )
        if begin in (kernels.TOO_AMBIGUOUS, kernels.TOO_LARGE):
            raise LimitError(
                "The query can match at one place in too many ways. Add `within s`, or bound its repetitions."
            )
        if self._constraint:
            labels = dict(zip(names, found.T[2:], strict=True)) | {"match": found[:, 0], "matchend": found[:, 1] - 1}
            found = found[self._constraint(labels)]
        if self._every_binding:
            return Hits(Ranges(found[:, 0], found[:, 1]), found[:, 2:]), begin
        if self._constraint:
            changes = (np.diff(found[:, : 2 if ends == kernels.EVERY_END else 1], axis=0) != 0).any(1)
            keep = np.append(changes, True) if ends == kernels.LAST_END else np.append(True, changes)
            found = found[keep[: len(found)]]
        targets = found[:, 2 + names.index("target")].copy() if "target" in names else None
        return Hits(Ranges(found[:, 0].copy(), found[:, 1].copy()), targets), begin
