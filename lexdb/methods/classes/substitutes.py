"""The default's description of an occurrence: which fine classes could stand in its place."""

import numpy as np

from lexdb.base.arrays import Array, normalized, softmax
from lexdb.methods.classes.contexts import DEFAULT_WINDOW
from lexdb.methods.classes.tree import Tree
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.search.index import Index

# A token two places away is known only by its coarse class, one of this many, which keeps the counts from thinning.
_COARSE_CLASSES = 50

# How far each piece of evidence counts: the two tokens on the left, the two on the right, and the further one on the
# left by itself.
_LEFT_WEIGHT = 1.0
_RIGHT_WEIGHT = 0.6
_FAR_LEFT_WEIGHT = 0.3
_SHARPNESS = 0.45  # multiplies the log scores. Below 1, it spreads the probability over more substitutes.

# Each estimate is smoothed with this many tokens that follow a simpler one.
_TWO_NEIGHBORS_SMOOTHING = 30  # they follow the estimate from the nearer neighbour alone
_ONE_NEIGHBOR_SMOOTHING = 5  # they follow the prior
_PRIOR_SMOOTHING = 1e-3  # for each class, so that none is impossible

_LEFT = 0
_RIGHT = 1


def _count_triples(index: Index, fine_of_id: Array, coarse_of_fine: Array) -> Array:
    """Count each token's fine class with the two tokens on each side of it.

    The axes are: the side, the fine class next to the token, the coarse class beyond that, and the token's fine class.
    """
    fine_count = len(coarse_of_fine) - 1
    edge = fine_count
    coarse_count = coarse_of_fine.max() + 1
    cell_count = (fine_count + 1) * coarse_count * fine_count
    triples = np.zeros((2, cell_count), np.int64)
    for positions, bounds in passages(index, "Counting classes in context"):
        fine = fine_of_id[index.at("word", positions)].astype(np.int64)
        for side, step in (_LEFT, -1), (_RIGHT, 1):
            near = neighbor_values(fine, bounds, step, edge)
            far = neighbor_values(fine, bounds, 2 * step, edge)
            cells = (near * coarse_count + coarse_of_fine[far]) * fine_count + fine
            triples[side] += np.bincount(cells, minlength=cell_count)
    return triples.reshape(2, fine_count + 1, coarse_count, fine_count)


class Substitutes:
    """A model of the fine class in a place, given the two tokens on each side.

    As a neighbour, the sentence's edge is one more fine class and one more coarse class, after the real ones.
    """

    def __init__(self, index: Index, form_of_id: Array, fine_of_form: Array, tree: Tree) -> None:
        """Count the fine classes of the corpus's tokens. `tree` is the one whose leaves they are."""
        edge = tree.leaf_count
        marker_count = 2 * DEFAULT_WINDOW
        self._fine_of_context = np.append(fine_of_form, np.full(marker_count, edge))  # for each form and marker
        coarse = tree.cut(_COARSE_CLASSES)
        self._coarse_of_fine = np.append(coarse, coarse.max() + 1)
        self._triples = _count_triples(index, fine_of_form[form_of_id], self._coarse_of_fine)
        left_triples = self._triples[_LEFT]
        # The last axis of each of these is a distribution over the fine classes in the place.
        self._prior = normalized(left_triples.sum((0, 1)) + _PRIOR_SMOOTHING)
        smoothing = _ONE_NEIGHBOR_SMOOTHING * self._prior
        self._given_near = normalized(self._triples.sum(2) + smoothing)  # by side and the neighbour's fine class
        self._given_far_left = normalized(left_triples.sum(0) + smoothing)  # by its coarse class

    def _evidence(self, side: int, near: Array, far: Array, middle: Array) -> Array:
        """Return log(P(class | two neighbours on a side) / P(class)), as (occurrences, fine classes).

        The arrays have the fine classes of each occurrence's neighbours, and its own, which is taken out of the counts.
        """
        counts = self._triples[side, near, self._coarse_of_fine[far]].astype(float)
        counts[np.arange(len(middle)), middle] -= 1
        probabilities = normalized(np.maximum(0, counts) + _TWO_NEIGHBORS_SMOOTHING * self._given_near[side, near])
        return np.asarray(np.log(probabilities / self._prior))

    def describe(self, windows: Array) -> Array:
        """Return the root of each fine class's probability in each place, as (occurrences, fine classes).

        `windows` has five forms or markers for each occurrence, with its own in the middle. That one has no say.
        """
        far_left, left, middle, right, far_right = self._fine_of_context[windows].T
        scores = _FAR_LEFT_WEIGHT * np.log(self._given_far_left[self._coarse_of_fine[far_left]] / self._prior)
        scores += np.log(self._prior)
        scores += _LEFT_WEIGHT * self._evidence(_LEFT, left, far_left, middle)
        scores += _RIGHT_WEIGHT * self._evidence(_RIGHT, right, far_right, middle)
        return np.sqrt(softmax(_SHARPNESS * scores))
