"""A whole query, with its `within` and `containing`, to hits."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import QueryError
from lexdb.search import plain, syntax, tree
from lexdb.search.automaton import compile_pattern
from lexdb.search.index import Index
from lexdb.search.matcher import Hits, Matcher, Strategy
from lexdb.search.planner import Resolved
from lexdb.search.ranges import Ranges
from lexdb.search.regions import all_regions, regions
from lexdb.search.tree import Edge, Misplaced, Query, Region


def contain(outer: Ranges, inner: Ranges) -> Array:
    """Which of `outer` hold one of `inner`."""
    inner = inner.innermost()
    return np.asarray(np.append(inner.stops, 1 << 62)[inner.starts.searchsorted(outer.starts)] <= outer.stops)


def _enclosing(pattern: tree.Pattern) -> Region | None:
    """In <s> ... </s> both tags belong to one region."""
    if isinstance(pattern, tree.Sequence):
        first, last = pattern.items[0], pattern.items[-1]
        inner = any(isinstance(item, Edge) for item in pattern.items[1:-1])
        if isinstance(first, Edge) and first.is_start and last == Edge(Region(first.region.name), False) and not inner:
            return first.region
    return None


def _scope_of(index: Index, query: Query, meter: Meter) -> Ranges:
    if isinstance(query.pattern, Region) and not query.clauses:
        return regions(index, query.pattern)
    return _evaluate(index, query, "longest", index.documents, meter).spans.outermost()


def _evaluate(index: Index, query: Query, strategy: Strategy, scope: Ranges, meter: Meter) -> Hits:
    meter.remaining()
    bounds = [_scope_of(index, c.scope, meter) for c in query.clauses if c.keyword == "within" and not c.negated]
    if not isinstance(query.pattern, Region) and (region := _enclosing(query.pattern)):
        bounds.append(regions(index, region))
    for bound in bounds:
        scope = bound if scope is index.documents else scope.intersection(bound)
    if isinstance(query.pattern, Region):
        if query.constraint:
            raise Misplaced('Put the conditions on a region in its tag, as in <doc year="1990"/>.', query.pattern.at)
        found = all_regions(index, query.pattern)
        hits = Hits(found.take(scope.reach(found.starts) >= found.stops))
    else:
        hits = Matcher(index, compile_pattern(query.pattern), query.constraint, scope, strategy, meter).run()
    for clause in query.clauses:
        if clause.keyword == "containing":
            inner = _evaluate(index, clause.scope, "shortest", index.documents, meter).spans
            hits = hits.take(contain(hits.spans, inner) != clause.negated)
        elif clause.negated:
            hits = hits.take(_scope_of(index, clause.scope, meter).reach(hits.spans.starts) < hits.spans.stops)
    return hits


def find(index: Index, query: str, strategy: Strategy = "standard", scope: Ranges | None = None) -> Hits:
    """In corpus order. `scope` is a subcorpus, which bounds the search as `within` does."""
    if len(query) > syntax.MAX_QUERY_CHARACTERS:
        raise QueryError(f"The query is over {syntax.MAX_QUERY_CHARACTERS:,} characters, the limit. Split it.")
    try:
        if syntax.is_cql(query):
            parsed = syntax.parse(query)
        else:
            parsed = plain.parse(query, lambda word: len(index.values("word").equal(word)) > 0)
        return _evaluate(index, parsed, strategy, index.documents if scope is None else scope, Meter())
    except Misplaced as error:
        raise error.within(query) from None
    except RecursionError:
        raise QueryError("The query is nested too deeply. Simplify it.") from None


def bindings(index: Index, pattern: str, scope: Ranges, resolved: Resolved) -> dict[str, Array]:
    """The positions that a pattern's labels take in all its matches; -1 where one is not set."""
    try:
        query = syntax.parse(pattern)
        if query.clauses or isinstance(query.pattern, Region):
            raise Misplaced("Only a pattern is allowed here, with no `within` or `containing`.")
        automaton = compile_pattern(query.pattern)
        return Matcher(index, automaton, query.constraint, scope, "all", Meter(), resolved).bindings()
    except Misplaced as error:
        raise error.within(pattern) from None
