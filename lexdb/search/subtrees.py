"""Queries with arrows, which match parts of dependency trees.

The matcher finds the tokens that pass each node's test, and those are joined by their heads. The matches so far are
kept as `Labels`: each node has a label of its own, beside any that the user gave it.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of
from lexdb.base.budget import Meter
from lexdb.errors import LimitError
from lexdb.search import tree
from lexdb.search.automaton import compile_pattern
from lexdb.search.expressions import Evaluator, Labels
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.matcher import MAX_LABELS, Matcher
from lexdb.search.ranges import NO_POSITIONS, Ranges
from lexdb.search.references import MATCH_LABELS, references_in
from lexdb.search.resolution import Resolved
from lexdb.search.tree import TARGET, THIS, Misplaced, Subtree, Test

_TOKENS_AT_ONCE = 1 << 22
_MOST_PARTIAL_MATCHES = 20_000_000  # in so many tokens. Arrows that fit any dependent multiply them.
_ROW = "#row"  # no position, but the number of the match that a barred dependent is being sought for


def _own_label(node: Subtree) -> str:
    return f"#{node.at}"


def _taken(matches: Labels, rows: Array) -> Labels:
    return {label: positions[rows] for label, positions in matches.items()}


def _required_nodes(top: Subtree) -> Iterator[Subtree]:
    """Yield the nodes that a match gives a token: the top, and all that are under it and not barred."""
    yield top
    for dependent in top.required:
        yield from _required_nodes(dependent)


def _labelled(matches: Labels, node: Subtree, positions: Array) -> Labels:
    return matches | dict.fromkeys([_own_label(node), *node.labels], positions)


class SubtreeMatcher:
    """One search for a subtree. `constraint` is the test after `::`."""

    def __init__(self, index: Index, top: Subtree, constraint: Test | None, meter: Meter, resolved: Resolved) -> None:
        nodes = [part for part in tree.parts(top) if isinstance(part, Subtree)]
        if len(nodes) > MAX_LABELS:
            raise Misplaced(f"Arrows may join at most {MAX_LABELS} tokens.", nodes[MAX_LABELS].at)
        self._index = index
        self._top = top
        self._constraint = constraint
        self._meter = meter
        self._resolved = resolved
        self._evaluator = Evaluator(index, meter)
        self._labels = {THIS, *MATCH_LABELS, *(label for node in nodes for label in node.labels)}

    def run(self, scope: Ranges) -> Hits:
        """Return a hit for each set of tokens that fits, in corpus order. It reaches from their first to their last."""
        parts = []
        hit_count = 0
        for documents in self._stretches(scope):
            hits = self._hits(documents)
            parts.append(hits.take(hits.spans.lie_inside(scope)))
            hit_count += parts[-1].spans.size
            self._meter.check_hits(hit_count)
        starts = np.concatenate([part.spans.starts for part in parts])
        stops = np.concatenate([part.spans.stops for part in parts])
        targets = [part.targets for part in parts if part.targets is not None]
        return Hits(Ranges(starts, stops), np.concatenate(targets) if targets else None)

    def _stretches(self, scope: Ranges) -> list[Ranges]:
        """Return the documents that a scope touches, in at least one stretch."""
        documents = self._index.documents
        documents = documents.take(np.unique(documents.locate(scope.starts)))
        stretch_of_document = offsets_of(documents.lengths)[:-1] // _TOKENS_AT_ONCE
        cuts = [0, *(np.flatnonzero(np.diff(stretch_of_document)) + 1), documents.size]
        return [documents.take(slice(first, last)) for first, last in pairwise(cuts)]

    def _hits(self, documents: Ranges) -> Hits:
        top = self._top
        matches = self._with_dependents(_labelled({}, top, self._tokens(top, documents)), top, documents)
        own_labels = [_own_label(node) for node in _required_nodes(top)]
        tokens = [matches[label] for label in own_labels]
        first, last = MATCH_LABELS
        matches |= {first: np.minimum.reduce(tokens), last: np.maximum.reduce(tokens)}
        matches = self._sifted(matches, top, documents)
        if self._constraint:
            matches = _taken(matches, self._evaluator.holds(self._constraint, matches))
        hits = Hits(Ranges(matches[first], matches[last] + 1), matches.get(TARGET))
        return _distinct(hits, np.column_stack([matches[label] for label in own_labels]))

    def _names_a_label(self, test: Test) -> bool:
        return any(reference.label != THIS for reference in references_in(self._index, test, self._labels))

    def _tokens(self, node: Subtree, documents: Ranges) -> Array:
        """Return the positions that pass those of a node's tests which need no other token."""
        own_test = tree.All(tuple(test for test in node.tests if not self._names_a_label(test)))
        automaton = compile_pattern(tree.Token(own_test))
        matcher = Matcher(self._index, automaton, None, documents, "standard", self._meter, resolved=self._resolved)
        return matcher.run().spans.starts

    def _joined(self, matches: Labels, head: Subtree, dependent: Subtree, documents: Ranges) -> Labels:
        """Return each match once for each token under its `head` that can be the node `dependent`."""
        heads = matches[_own_label(head)]
        candidates = self._tokens(dependent, documents if len(heads) else Ranges(NO_POSITIONS, NO_POSITIONS))
        distances = self._index.at("head", candidates)
        candidates = candidates[distances != 0]
        their_heads = candidates + distances[distances != 0]
        by_head = np.argsort(their_heads, kind="stable")
        firsts = their_heads[by_head].searchsorted(heads, "left")
        counts = their_heads[by_head].searchsorted(heads, "right") - firsts
        if counts.sum() > _MOST_PARTIAL_MATCHES:
            raise LimitError("The arrows fit the trees in too many ways. Name their relations, or test their tokens.")
        repeated = _taken(matches, np.repeat(np.arange(len(heads)), counts))
        return _labelled(repeated, dependent, candidates[by_head[concatenated_ranges(firsts, counts)]])

    def _with_dependents(self, matches: Labels, head: Subtree, documents: Ranges) -> Labels:
        """Return some matches, each in all the ways of adding the nodes that are required under one of theirs."""
        for dependent in head.required:
            matches = self._with_dependents(self._joined(matches, head, dependent, documents), dependent, documents)
        for one, other in combinations(head.required, 2):
            matches = _taken(matches, matches[_own_label(one)] != matches[_own_label(other)])
        return matches

    def _sifted(self, matches: Labels, top: Subtree, documents: Ranges) -> Labels:
        """Return the matches that pass the tests between their tokens, and that have no barred dependent."""
        for node in _required_nodes(top):
            for test in filter(self._names_a_label, node.tests):
                matches = _taken(matches, self._evaluator.holds(test, matches | {THIS: matches[_own_label(node)]}))
            for barred in node.barred:
                matches = self._without(matches, node, barred, documents)
        return matches

    def _without(self, matches: Labels, head: Subtree, barred: Subtree, documents: Ranges) -> Labels:
        """Return the matches in which the node `head` has no dependent that fits `barred`."""
        rows = np.arange(len(matches[_own_label(head)]))
        offending = self._joined(matches | {_ROW: rows}, head, barred, documents)
        offending = self._sifted(self._with_dependents(offending, barred, documents), barred, documents)
        return _taken(matches, ~np.isin(rows, offending[_ROW]))


def _distinct(hits: Hits, tokens: Array) -> Hits:
    """Return hits in order, and once where they have the same tokens and target. `tokens` is (hits, nodes)."""
    targets = [] if hits.targets is None else [hits.targets]
    keys = np.column_stack([*hits.spans, *targets, np.sort(tokens, axis=1)])
    order = np.lexsort(keys.T[::-1])
    is_new = np.diff(keys[order], axis=0, prepend=-1).any(1)
    return hits.take(order[is_new])
