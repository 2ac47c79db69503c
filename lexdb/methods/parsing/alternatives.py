"""Each token's likely heads and labels, and the choice among them that makes a tree."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, slices
from lexdb.base.kernels import float_kernel
from lexdb.base.threads import parallel
from lexdb.methods.parsing import network
from lexdb.methods.parsing.network import Roles
from lexdb.methods.parsing.parser import ROOT, UNSPECIFIED
from lexdb.methods.parsing.trees import best_tree
from lexdb.methods.tagging.network import Weights, to_probabilities
from lexdb.stats.relations import Arcs

# The time for a tree is cubic in its tokens, so a longer sentence is parsed in pieces.
LONGEST_PIECE = 150
_LEAST_PROBABILITY = 0.03  # of an alternative, unless it is in the network's best tree
_TRUST = 0.6  # scales the scores of arcs, since the network is too sure of itself on text unlike its source
_MOST_HEADS = int(1 / _LEAST_PROBABILITY) + 1
_FLOOR = 1e-4  # stands in for a lower probability or credit
_UNLISTED_SCORE = -1e4  # of an arc that is no alternative. A tree can always do without.
_SENTENCES_PER_TASK = 2000


class Alternatives(NamedTuple):
    """The arcs that compete in a passage, in order of their dependents. A token is known by its place there."""

    dependents: Array
    heads: Array  # a root is its own head
    labels: Array
    probabilities: Array  # the network's
    is_proposed: Array  # whether it is in the network's own best tree

    @property
    def arcs(self) -> Arcs:
        """All of them, without their figures."""
        return Arcs(self.dependents, self.heads, self.labels)

    @property
    def firsts(self) -> Array:
        """Whether each is the first of its token's."""
        return np.asarray(np.diff(self.dependents, prepend=-1) != 0)

    def tree(self, is_chosen: Array) -> Arcs:
        """Return the arcs of one choice for each token."""
        return self.arcs.take(is_chosen)


def pieces_of(bounds: Array) -> Array:
    """Return the bounds of some sentences, with further ones that cut the long ones into even pieces."""
    lengths = np.diff(bounds)
    piece_counts = -(-lengths // LONGEST_PIECE)
    sentences = np.repeat(np.arange(len(lengths)), piece_counts)
    numbers = concatenated_ranges(np.zeros_like(lengths), piece_counts)
    return np.append(bounds[sentences] + numbers * lengths[sentences] // piece_counts[sentences], bounds[-1])


@float_kernel
def _likely_heads(roles: Roles, bounds: Array) -> tuple[Array, Array, Array, Array]:
    """Return the dependents, heads and probabilities of the likely arcs, and whether each is in the best tree."""
    room = _MOST_HEADS * bounds[-1]
    dependents = np.empty(room, np.int32)
    heads = np.empty(room, np.int32)
    probabilities = np.empty(room, np.float32)
    is_in_tree = np.empty(room, np.bool_)
    count = 0
    for sentence in range(len(bounds) - 1):
        start = bounds[sentence]
        scores = network.arc_scores(roles, start, bounds[sentence + 1])
        tree = best_tree(scores)
        scores *= _TRUST
        to_probabilities(scores)
        for dependent in range(len(tree)):
            for head in range(len(tree)):
                if scores[dependent, head] >= _LEAST_PROBABILITY or head == tree[dependent]:
                    dependents[count] = start + dependent
                    heads[count] = start + head
                    probabilities[count] = max(scores[dependent, head], _FLOOR)
                    is_in_tree[count] = head == tree[dependent]
                    count += 1
    return dependents[:count], heads[:count], probabilities[:count], is_in_tree[:count]


def of_sentences(weights: Weights, roles: Roles, bounds: Array) -> Alternatives:
    """Return the alternatives in a few sentences. A likely head has its best label, and any other that is likely."""
    dependents, heads, head_probabilities, is_in_tree = _likely_heads(roles, bounds)
    probabilities = network.label_probabilities(weights, roles, dependents, heads)
    probabilities *= head_probabilities[:, None]
    best_labels = probabilities.argmax(1)
    is_kept = probabilities >= _LEAST_PROBABILITY
    is_kept[np.arange(len(heads)), best_labels] = True
    arcs, labels = np.divmod(np.flatnonzero(is_kept), is_kept.shape[1])
    return Alternatives(
        dependents=dependents[arcs],
        heads=heads[arcs],
        labels=labels.astype(np.uint8),
        probabilities=probabilities[arcs, labels],
        is_proposed=is_in_tree[arcs] & (labels == best_labels[arcs]),
    )


@float_kernel
def _choose(alternatives: Alternatives, credits: Array, bounds: Array, row_bounds: Array, is_chosen: Array) -> None:
    """Mark in `is_chosen` the best tree of each of some sentences, whose alternatives are between `row_bounds`."""
    for sentence in range(len(bounds) - 1):
        start = bounds[sentence]
        size = bounds[sentence + 1] - start
        sums = np.zeros((size, size), np.float32)  # over an arc's labels
        best_rows = np.full((size, size), -1, np.int32)
        for row in range(row_bounds[sentence], row_bounds[sentence + 1]):
            arc = (alternatives.dependents[row] - start, alternatives.heads[row] - start)
            sums[arc] += max(credits[row], _FLOOR)
            if best_rows[arc] < 0 or credits[row] > credits[best_rows[arc]]:
                best_rows[arc] = row
        scores = np.full((size, size), _UNLISTED_SCORE, np.float32)
        for row in range(row_bounds[sentence], row_bounds[sentence + 1]):
            arc = (alternatives.dependents[row] - start, alternatives.heads[row] - start)
            scores[arc] = np.log(sums[arc])
        for dependent, head in enumerate(best_tree(scores)):
            is_chosen[best_rows[dependent, head]] = True


def chosen(alternatives: Alternatives, credits: Array, bounds: Array) -> Array:
    """Tell which alternatives are in the trees with the best credits. `bounds` are those of the sentences."""
    pieces = pieces_of(bounds)
    row_bounds = alternatives.dependents.searchsorted(pieces)
    is_chosen = np.zeros(len(credits), bool)

    def choose(part: slice) -> None:
        with_end = slice(part.start, part.stop + 1)
        _choose(alternatives, credits, pieces[with_end], row_bounds[with_end], is_chosen)

    parallel(choose, slices(len(pieces) - 1, _SENTENCES_PER_TASK))
    return is_chosen


def with_one_root(tree: Arcs, bounds: Array) -> Arcs:
    """Return the trees of some sentences, where the roots of a long one's later pieces hang under that of its first."""
    roots = np.flatnonzero(tree.heads == tree.dependents)
    sentences = bounds.searchsorted(roots, "right") - 1
    first_roots = roots[offsets_of(np.bincount(sentences))[sentences]]
    heads = tree.heads.copy()
    labels = tree.labels.copy()
    heads[roots] = first_roots
    labels[roots] = np.where(roots == first_roots, ROOT, UNSPECIFIED)
    return Arcs(tree.dependents, heads, labels)
