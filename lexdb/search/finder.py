"""A whole query, with its clauses, to hits."""

from dataclasses import replace

import numpy as np

from lexdb.base import notes
from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import QueryError
from lexdb.search import dialects, explaining, extents, one_value, plain, rewriting, simple, syntax, tree
from lexdb.search.automaton import compile_pattern
from lexdb.search.hits import Hits, Syntax
from lexdb.search.index import Index
from lexdb.search.matcher import Matcher
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.search.regions import all_regions, regions
from lexdb.search.resolution import Resolved
from lexdb.search.subtrees import SubtreeMatcher
from lexdb.search.tree import Clause, Extent, Misplaced, Pattern, Query, Region, Strategy


def find(
    index: Index, query: str, strategy: Strategy = "standard", scope: Ranges | None = None, written_in: Syntax = "auto"
) -> Hits:
    """Return the hits of a query, in corpus order. Where there are none, a note says why.

    `scope` is a subcorpus, which bounds the search as `within` does.
    """
    if len(query) > syntax.MAX_QUERY_CHARACTERS:
        raise QueryError(f"The query is over {syntax.MAX_QUERY_CHARACTERS:,} characters, the limit. Split it.")
    is_plain = dialects.is_plain(query, written_in)
    try:
        if written_in == "simple":
            query = simple.as_cql(query, index)
        elif written_in == "lemma":
            query = plain.lemmas_as_cql(query)
        parsed = plain.parse(query, index) if is_plain else _parse_cql(index, query, written_in)
        if scope is None and not is_plain and (hits := one_value.hits_of(index, query)):
            return hits
        search = _Search(index, Meter())
        hits = search.hits(parsed, strategy, index.documents if scope is None else scope)
        if is_plain and written_in == "auto":
            notes.pass_on(dialects.advice_on_words(query, index, has_hits=hits.spans.size > 0))
        if not is_plain:
            explaining.review(index, search.resolved)
        if not hits.spans.size:
            explaining.explain(index, query, parsed, scope, is_plain=is_plain)
        return hits
    except Misplaced as error:
        raise error.within(query) from None
    except RecursionError:
        raise QueryError("The query is nested too deeply. Simplify it.") from None


def _parse_cql(index: Index, query: str, written_in: Syntax) -> Query:
    try:
        return syntax.parse(query)
    except syntax.Unparsed as error:
        raise dialects.explained(error, query, index, was_guessed=written_in == "auto") from None


def bindings(index: Index, pattern: str, scope: Ranges, resolved: Resolved) -> dict[str, Array]:
    """Return the positions that each label of a CQL pattern takes in all its matches, with -1 where it is not set."""
    try:
        query = syntax.parse(pattern)
        if query.clauses or not isinstance(query.pattern, Pattern):
            raise Misplaced("Only a pattern is allowed here, with no `within` or `containing`.")
        hoisted, constraint = rewriting.without_inner_labels(index, query.pattern, query.constraint)
        matcher = Matcher(index, compile_pattern(hoisted), constraint, scope, "all", Meter(), resolved=resolved)
        return matcher.bindings()
    except Misplaced as error:
        raise error.within(pattern) from None


class _Search:
    """The evaluation of one query and of those inside it, under one time limit."""

    def __init__(self, index: Index, meter: Meter) -> None:
        self._index = index
        self._meter = meter
        self.resolved: Resolved = {}  # the tests on tokens so far

    def hits(self, query: Query, strategy: Strategy, scope: Ranges) -> Hits:
        """Return a query's hits. `within` bounds the search for a pattern; all else filters what has been found."""
        self._meter.remaining()
        strategy = query.strategy or strategy
        if isinstance(query.pattern, Pattern):
            bounds = [clause for clause in query.clauses if clause.is_bound]
            filters = [clause for clause in query.clauses if not clause.is_bound]
            hits = self._matches(query.pattern, query.constraint, bounds, strategy, scope)
        else:
            filters = list(query.clauses)
            hits = self._combined(query, strategy, scope)
        for clause in filters:
            hits = hits.take(self._meets(hits.spans, clause) != clause.negated)
        return hits

    def _matches(
        self, pattern: Pattern, constraint: tree.Test | None, bounds: list[Clause], strategy: Strategy, scope: Ranges
    ) -> Hits:
        index = self._index
        pattern, constraint = rewriting.without_inner_labels(index, pattern, constraint)
        pattern, enclosing = rewriting.with_paired_tags(index, pattern)
        limits = [] if enclosing is None else [regions(index, enclosing)]
        longest = BEYOND_ALL
        for clause in bounds:
            if isinstance(clause.scope, Extent) and clause.scope.region is None:
                longest = min(longest, clause.scope.count + 1)
            else:
                limits.append(self._as_scope(clause.scope))
        for limit in limits:
            # No region or hit crosses a document, so the documents would take nothing from it.
            scope = limit if scope is index.documents else scope.intersection(limit)
        automaton = compile_pattern(pattern)
        return Matcher(
            index, automaton, constraint, scope, strategy, self._meter, resolved=self.resolved, longest=longest
        ).run()

    def _combined(self, query: Query, strategy: Strategy, scope: Ranges) -> Hits:
        """Return the hits of whole regions, of a subtree, or of a query that is made of other queries."""
        node = query.pattern
        assert not isinstance(node, Pattern)
        if isinstance(node, tree.Subtree):
            return SubtreeMatcher(self._index, node, query.constraint, self._meter, self.resolved).run(scope)
        if query.constraint:
            cure = 'Put the conditions on a region in its tag, as in <doc year="1990"/>.'
            raise Misplaced(cure if isinstance(node, Region) else "`::` can only follow a pattern.", node.at)
        if isinstance(node, Region):
            spans = all_regions(self._index, node)
            return Hits(spans.take(spans.lie_inside(scope)))
        hits = self.hits(node.query, strategy, scope)
        if isinstance(node, tree.Cut):
            return hits.take(slice(node.count or None))  # as in CQP, 0 is no limit
        if isinstance(node, tree.Expanded):
            return extents.expanded(self._index, hits, node)
        others = self.hits(node.other, strategy, scope).spans
        if isinstance(node, tree.Meet):
            return hits.take(extents.meeting(self._index, hits.spans, others, node))
        return extents.distinct(Hits(hits.spans.joined(others)))

    def _meets(self, spans: Ranges, clause: Clause) -> Array:
        """Tell, for each span, whether it contains, or lies within, what a clause names."""
        if isinstance(clause.scope, Extent) and clause.scope.region is None:
            return np.asarray(spans.lengths <= clause.scope.count + 1)
        if clause.keyword == "within":
            return spans.lie_inside(self._as_scope(clause.scope))
        assert isinstance(clause.scope, Query)
        if clause.follows_within:
            notes.note(
                "`A within B containing C` finds the hits of A that contain C. "
                "For those inside a B that contains C, add brackets: A within (B containing C)."
            )
        return spans.contain(self.hits(clause.scope, "shortest", self._index.documents).spans)

    def _as_scope(self, scope: Query | Extent) -> Ranges:
        """Return the ranges that what follows a `within` stands for. Their starts and their stops are in order."""
        if isinstance(scope, Extent):
            return extents.onward(self._index, scope)
        if isinstance(scope.pattern, Region) and not scope.clauses:
            return regions(self._index, scope.pattern)
        return self.hits(replace(scope, strategy=None), "longest", self._index.documents).spans.outermost()
