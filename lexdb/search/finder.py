"""A whole query, with its `within` and `containing`, to hits."""

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import QueryError
from lexdb.search import plain, syntax, tree
from lexdb.search.automaton import compile_pattern
from lexdb.search.hits import Hits, Strategy
from lexdb.search.index import Index
from lexdb.search.matcher import Matcher
from lexdb.search.ranges import Ranges
from lexdb.search.regions import all_regions, regions
from lexdb.search.resolution import Resolved
from lexdb.search.tree import Edge, Misplaced, Query, Region


def find(index: Index, query: str, strategy: Strategy = "standard", scope: Ranges | None = None) -> Hits:
    """Return the hits of plain words or CQL, in corpus order.

    `scope` is a subcorpus, which bounds the search as `within` does.
    """
    if len(query) > syntax.MAX_QUERY_CHARACTERS:
        raise QueryError(f"The query is over {syntax.MAX_QUERY_CHARACTERS:,} characters, the limit. Split it.")
    try:
        if syntax.is_cql(query):
            parsed = syntax.parse(query)
        else:
            parsed = plain.parse(query, is_word=lambda word: len(index.values("word").equal(word)) > 0)
        return _evaluate(index, parsed, strategy, index.documents if scope is None else scope, Meter())
    except Misplaced as error:
        raise error.within(query) from None
    except RecursionError:
        raise QueryError("The query is nested too deeply. Simplify it.") from None


def bindings(index: Index, pattern: str, scope: Ranges, resolved: Resolved) -> dict[str, Array]:
    """Return the positions that each label of a CQL pattern takes in all its matches, with -1 where it is not set."""
    try:
        query = syntax.parse(pattern)
        if query.clauses or isinstance(query.pattern, Region):
            raise Misplaced("Only a pattern is allowed here, with no `within` or `containing`.")
        automaton = compile_pattern(query.pattern)
        return Matcher(index, automaton, query.constraint, scope, "all", Meter(), resolved).bindings()
    except Misplaced as error:
        raise error.within(pattern) from None


def _evaluate(index: Index, query: Query, strategy: Strategy, scope: Ranges, meter: Meter) -> Hits:
    """Return a parsed query's hits. `within` bounds the search; the other clauses filter what it finds."""
    meter.remaining()
    scope = _narrowed(index, query, scope, meter)
    if isinstance(query.pattern, Region):
        if query.constraint:
            raise Misplaced('Put the conditions on a region in its tag, as in <doc year="1990"/>.', query.pattern.at)
        spans = all_regions(index, query.pattern)
        hits = Hits(spans.take(spans.lie_inside(scope)))
    else:
        hits = Matcher(index, compile_pattern(query.pattern), query.constraint, scope, strategy, meter).run()
    for clause in query.clauses:
        if clause.keyword == "containing":
            inner = _evaluate(index, clause.scope, "shortest", index.documents, meter).spans
            hits = hits.take(hits.spans.contain(inner) != clause.negated)
        elif clause.negated:  # not within
            hits = hits.take(~hits.spans.lie_inside(_as_scope(index, clause.scope, meter)))
    return hits


def _narrowed(index: Index, query: Query, scope: Ranges, meter: Meter) -> Ranges:
    """Return what is left of a scope inside a query's `within` clauses, and inside the tags around its pattern."""
    bounds = []
    for clause in query.clauses:
        if clause.keyword == "within" and not clause.negated:
            bounds.append(_as_scope(index, clause.scope, meter))
    if region := _enclosing_region(query.pattern):
        bounds.append(regions(index, region))
    for bound in bounds:
        # No region or hit crosses a document, so the documents would take nothing from it.
        scope = bound if scope is index.documents else scope.intersection(bound)
    return scope


def _as_scope(index: Index, query: Query, meter: Meter) -> Ranges:
    """Return the ranges that the query after a `within` stands for. None of them lies inside another."""
    if isinstance(query.pattern, Region) and not query.clauses:
        return regions(index, query.pattern)
    return _evaluate(index, query, "longest", index.documents, meter).spans.outermost()


def _enclosing_region(pattern: tree.Pattern | Region) -> Region | None:
    """Return the region of a pattern such as <s> ... </s> with no tag between, whose tags belong to one region."""
    if not isinstance(pattern, tree.Sequence):
        return None
    first = pattern.items[0]
    if not isinstance(first, Edge) or not first.is_start:
        return None
    is_closed = pattern.items[-1] == Edge(Region(first.region.name), is_start=False)
    has_inner_tag = any(isinstance(item, Edge) for item in pattern.items[1:-1])
    return first.region if is_closed and not has_inner_tag else None
