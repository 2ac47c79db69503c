"""Running one pattern: candidates from the rarest posting list, then the automaton, then the strategy."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.base.threads import CORES, parallel
from lexdb.search import bit_runner, thread_runner
from lexdb.search.automaton import Automaton
from lexdb.search.candidates import Lookups, find_anchors, look_up, possible_starts
from lexdb.search.expressions import Constraint, Evaluator
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.planner import Plan
from lexdb.search.program import Program, build_program
from lexdb.search.ranges import BEYOND_ALL, NO_POSITIONS, NOWHERE, Ranges
from lexdb.search.references import MATCH_LABELS
from lexdb.search.resolution import Resolved
from lexdb.search.runners import FINISHED, Candidates, place_chain
from lexdb.search.tree import TARGET, Misplaced, Strategy, Test
from lexdb.store.shards import Shard

MAX_LABELS = 16
_WORTH_THREADS = 50_000  # tokens of the anchor; a search with no more is not shared among the system's threads
_JOBS_PER_CORE = 2  # in each shard; more even out the work, and each costs some Python
# Which matches from one start a strategy looks at, where that is not the first.
_ENDS_WANTED = {"longest": thread_runner.LAST_END, "all": thread_runner.EVERY_END}

_Outcome = TypeVar("_Outcome")


class _Job(NamedTuple):
    """Whole documents of one shard, with all that is needed to search them away from the transaction's thread."""

    shard_start: int
    start: int  # counted from `shard_start`
    stop: int
    lookups: Lookups
    program: Program | None  # None where no automaton need run


class Matcher:
    """One search for a pattern, inside the ranges of `scope`. Call `run` or `bindings`, once.

    `longest` is the most tokens that a match may have.
    """

    def __init__(
        self,
        index: Index,
        automaton: Automaton,
        constraint: Test | None,
        scope: Ranges,
        strategy: Strategy,
        meter: Meter,
        *,
        resolved: Resolved | None = None,
        longest: int = BEYOND_ALL,
    ) -> None:
        if len(automaton.labels) > MAX_LABELS:
            raise Misplaced(f"A query may have at most {MAX_LABELS} labels. A token that names one counts as one too.")
        self._index = index
        self._automaton = automaton
        self._scope = scope
        self._strategy = strategy
        self._meter = meter
        self._longest = longest
        self._plan = Plan(index, automaton, meter, resolved)
        self._constraint = Constraint(constraint, Evaluator(index, meter)) if constraint else None
        self._is_settled = self._plan.is_settled and not constraint
        self._is_large = self._plan.anchor.tokens > _WORTH_THREADS
        self._hit_count = 0
        self._ends_wanted = _ENDS_WANTED.get(strategy, thread_runner.FIRST_END)
        if self._constraint:  # a wrong constraint is an error even where nothing matches
            self._constraint.holds(dict.fromkeys([*automaton.labels, *MATCH_LABELS], NO_POSITIONS))

    def run(self) -> Hits:
        """Return the hits, in corpus order."""
        return self._joined(self._for_each_job(self._search))

    def bindings(self) -> dict[str, Array]:
        """Return every way in which the labels can be set: for each label, its position in each of them, or -1."""
        names = list(self._automaton.labels)
        if not names:
            return {}
        runner = thread_runner.ThreadRunner(self._automaton, self._constraint, self._ends_wanted, every_binding=True)
        parts_by_job = self._for_each_job(partial(self._bind, runner))
        no_rows = np.zeros((0, len(names)), np.int64)
        rows = np.concatenate([no_rows, *chain.from_iterable(parts_by_job)])
        return dict(zip(names, rows.T, strict=True))

    def _for_each_job(self, work: Callable[[_Job], _Outcome]) -> list[_Outcome]:
        jobs = list(self._jobs())
        # A constraint may need the transaction, which belongs to this thread.
        if self._is_large and not self._constraint:
            return parallel(work, jobs)
        return list(map(work, jobs))

    def _jobs(self) -> Iterator[_Job]:
        """Yield the stretches that the scope covers, in corpus order."""
        if not self._plan.anchor.tokens or self._automaton.whole.shortest > self._longest:
            return
        for shard in self._index.shards:
            scope = self._scope.between(shard.start, shard.stop)
            if not scope.size:
                continue
            start = int(scope.starts[0])
            stop = int(scope.stops[-1])
            lookups = look_up(self._plan, shard)
            program = None if self._is_settled else build_program(self._plan, shard, start, stop)
            for job_start, job_stop in pairwise(self._cuts(shard, start, stop)):
                yield _Job(shard.start, job_start, job_stop, lookups, program)

    def _cuts(self, shard: Shard, start: int, stop: int) -> list[int]:
        """Return the bounds of the jobs between two positions of the corpus, counted from the shard's start."""
        outer_cuts = [start - shard.start, stop - shard.start]
        is_mere_lookup = self._is_settled and len(self._automaton.steps) == 1
        if not self._is_large or is_mere_lookup:
            return outer_cuts
        documents = self._index.documents.between(start, stop)
        allowed_cuts = np.append(documents.starts, stop) - shard.start
        even_cuts = np.linspace(outer_cuts[0], outer_cuts[1], _JOBS_PER_CORE * CORES + 1)[1:-1]
        inner_cuts = allowed_cuts[allowed_cuts.searchsorted(even_cuts)]
        return sorted({*outer_cuts, *inner_cuts.tolist()})

    def _search(self, job: _Job) -> Hits:
        """Return the hits of one job."""
        anchors = find_anchors(self._plan, job.lookups, job.start, job.stop, self._meter)
        scope = self._scope.between(job.shard_start + job.start, job.shard_start + job.stop)
        if not scope.size or not len(anchors):
            return self._joined([])
        if job.program is None:
            shift = job.shard_start - self._plan.anchor.step.earliest
            spans = Ranges(*place_chain(anchors, shift, len(self._automaton.steps), scope.starts, scope.stops))
            self._count(spans.size)
            return Hits(spans)
        starts = possible_starts(self._plan, job.program, anchors, job.start, self._longest)
        hits = self._run_automaton(Candidates(starts, job.shard_start, scope, job.program, self._longest))
        return _apply_strategy(self._strategy, hits)

    def _bind(self, runner: thread_runner.ThreadRunner, job: _Job) -> list[Array]:
        """Return the bindings of one job, in parts of shape (bindings, labels)."""
        assert job.program  # a pattern with labels always needs the automaton
        anchors = find_anchors(self._plan, job.lookups, job.start, job.stop, self._meter)
        scope = self._scope.between(job.shard_start + job.start, job.shard_start + job.stop)
        if not scope.size or not len(anchors):
            return []
        starts = possible_starts(self._plan, job.program, anchors, job.start, self._longest)
        candidates = Candidates(starts, job.shard_start, scope, job.program, self._longest)
        parts = []
        for matches in self._in_parts(runner.run, candidates):
            self._count(len(matches))
            parts.append(matches[:, thread_runner.FIRST_LABEL :])
        return parts

    def _in_parts(
        self, runner: Callable[[Candidates, int], tuple[_Outcome, int]], candidates: Candidates
    ) -> Iterator[_Outcome]:
        """Yield what a runner has found at each of its pauses, and end the search there if its time is up."""
        resume_at = 0
        while resume_at != FINISHED:
            self._meter.remaining()
            part, resume_at = runner(candidates, resume_at)
            yield part

    def _run_automaton(self, candidates: Candidates) -> Hits:
        """Return the match that the strategy wants at each start, or all of them. The limits are checked at pauses."""
        needs_general_runner = (
            len(self._automaton.tests) > bit_runner.MOST_STATES
            or self._automaton.labels
            or self._constraint
            or self._strategy == "all"
        )
        runner = self._run_threads if needs_general_runner else self._run_bits
        parts = []
        for part in self._in_parts(runner, candidates):
            self._count(part.spans.size)
            parts.append(part)
        return self._joined(parts)

    def _run_bits(self, candidates: Candidates, begin: int) -> tuple[Hits, int]:
        wants_longest = self._strategy == "longest"
        spans, resume_at = bit_runner.run_bits(self._automaton, candidates, begin, wants_longest=wants_longest)
        return Hits(spans), resume_at

    @cached_property
    def _thread_runner(self) -> thread_runner.ThreadRunner:
        return thread_runner.ThreadRunner(self._automaton, self._constraint, self._ends_wanted, every_binding=False)

    def _run_threads(self, candidates: Candidates, begin: int) -> tuple[Hits, int]:
        matches, resume_at = self._thread_runner.run(candidates, begin)
        starts = matches[:, thread_runner.START]
        stops = matches[:, thread_runner.STOP]
        labels = matches[:, thread_runner.FIRST_LABEL :]
        # Copies, so that the other columns can be freed.
        names = list(self._automaton.labels)
        targets = labels[:, names.index(TARGET)].copy() if TARGET in names else None
        return Hits(Ranges(starts.copy(), stops.copy()), targets), resume_at

    def _count(self, hits: int) -> None:
        """Add some hits to the total, and end the search if that is over the limit."""
        self._hit_count += hits
        self._meter.check_hits(self._hit_count)

    def _joined(self, parts: list[Hits]) -> Hits:
        """Return several lots of hits, or none, as one."""
        if len(parts) == 1:
            return parts[0]
        lots = [NOWHERE, *(part.spans for part in parts)]
        starts = np.concatenate([spans.starts for spans in lots])
        stops = np.concatenate([spans.stops for spans in lots])
        targets = [part.targets for part in parts if part.targets is not None and len(part.targets)]
        if targets:
            return Hits(Ranges(starts, stops), np.concatenate(targets))
        return Hits(Ranges(starts, stops), NO_POSITIONS if TARGET in self._automaton.labels else None)


def _apply_strategy(strategy: Strategy, hits: Hits) -> Hits:
    """Drop the hits that a strategy rules out. They come in order and, except under "all", one to a start."""
    stops = hits.spans.stops
    if strategy == "all" or (stops[1:] > stops[:-1]).all():  # then no hit is inside another
        return hits
    if strategy == "longest":
        return hits.take(_is_inside_none(stops))
    if strategy == "shortest":
        return hits.take(_contains_none(stops))
    return hits.take(_first_with_each_stop(stops))


def _is_inside_none(stops: Array) -> Array:
    """Tell, for each hit, whether it ends after all those that start before it."""
    latest_so_far = np.maximum.accumulate(stops)
    return np.append(True, stops[1:] > latest_so_far[:-1])


def _contains_none(stops: Array) -> Array:
    """Tell, for each hit, whether it ends before all those that start after it."""
    earliest_to_come = np.minimum.accumulate(stops[::-1])[::-1]
    return np.append(stops[:-1] < earliest_to_come[1:], True)


def _first_with_each_stop(stops: Array) -> Array:
    """Return, in order, the numbers of the hits that share their stop with no earlier one."""
    if (stops[1:] >= stops[:-1]).all():  # equal stops are then neighbours, which saves a sort
        return np.flatnonzero(np.append(True, stops[1:] > stops[:-1]))
    _, firsts = np.unique(stops, return_index=True)
    return np.sort(firsts)
