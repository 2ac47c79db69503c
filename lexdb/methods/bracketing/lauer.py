"""Lauer's conceptual association, and his two models of a three-noun compound.

t₁, t₂ and t₃ are categories of the three nouns, and Pr(t₁→t₂) is how likely a modifier of t₂ is to be of t₁. With sums
over all the nouns' categories, a compound branches left where R ≥ 1:

    adjacency    R = Σ Pr(t₁→t₂) / Σ Pr(t₂→t₃)
    dependency   R = Σ Pr(t₁→t₂)·Pr(t₂→t₃) / Σ Pr(t₁→t₃)·Pr(t₂→t₃)
"""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, concatenated_ranges, slices
from lexdb.base.sparse import Sparse, cells_at
from lexdb.methods.bracketing.chart import Scorer

# These stand in for 0 where it would be divided by, or its logarithm taken.
_LEAST_TOTAL = 1e-300  # of the counts of a head's category
_LEAST_SIDE = 1e-150  # of R: so little that any side above 0 wins, as the paper has it
_LEAST_LINK = 1e-9  # of one link in a longer compound
_COMPOUNDS_AT_ONCE = 5000  # since each has as many readings as the product of its nouns' numbers of categories


def association(pairs: Sparse, categories: Sparse) -> Sparse:
    """Return Pr(t₁→t₂) ∝ Σ count(w₁, w₂) / (ambig(w₁)·ambig(w₂)), which sums to 1 for each head t₂.

    `pairs` has the counts by modifier and head, `categories` is as in `Lauer`, and ambig(w) is the number of a word's
    categories.
    """
    ambiguities = np.maximum(1, categories.sum(1))
    shares = sp.diags_array(1 / ambiguities) @ categories
    counts = shares.T @ pairs @ shares
    head_totals = np.maximum(_LEAST_TOTAL, counts.sum(0))
    return (counts @ sp.diags_array(1 / head_totals)).tocsr()


class _Readings(NamedTuple):
    """Every way of choosing a category for each noun of some compounds."""

    compound_count: int
    rows: Array  # (readings,): the compound of each
    categories: list[Array]  # for each place in the compounds, (readings,): the category that is chosen there
    weights: Array  # (readings,)

    def sums(self, values: Array) -> Array:
        """Return, for each compound, the weighted sum of a value over its readings."""
        return np.bincount(self.rows, self.weights * values, self.compound_count)


@dataclass
class Lauer:
    """The dependency model, or else the adjacency model."""

    probabilities: Sparse  # (categories, categories): as `association` gives them
    categories: Sparse  # (nouns, categories): 1 for a member
    _: KW_ONLY
    dependency: bool
    left_bias: float = 1.0  # a factor of R
    by_size: bool = False  # whether each reading is divided by the sizes of its categories

    def scorer(self, compounds: Array) -> Scorer:
        """Return the scorer for an array (compounds, length) of nouns."""
        if compounds.shape[1] == 3:
            return self._triple_scorer(compounds)
        return partial(self._link_score, compounds)

    def sides(self, triples: Array) -> tuple[Array, Array]:
        """Return the numerator and the denominator of R for each row of three nouns."""
        readings = self._readings(triples)
        t1, t2, t3 = readings.categories
        p12 = cells_at(self.probabilities, t1, t2)
        p23 = cells_at(self.probabilities, t2, t3)
        if not self.dependency:
            return self.left_bias * readings.sums(p12), readings.sums(p23)
        p13 = cells_at(self.probabilities, t1, t3)
        # The compound itself shows that t₂→t₃ can occur, so where it never did, any constant stands in.
        did_occur = readings.sums(p23) > 0
        p23 = np.where(did_occur[readings.rows], p23, 1)
        return self.left_bias * readings.sums(p12 * p23), readings.sums(p13 * p23)

    def _triple_scorer(self, triples: Array) -> Scorer:
        """Return the scorer that gives the two trees of three nouns the two sides of R."""
        sides = np.hstack([self.sides(triples[part]) for part in slices(len(triples), _COMPOUNDS_AT_ONCE)])
        left, right = np.log(sides + _LEAST_SIDE)

        def score(first: int, cut: int, last: int) -> Array:
            if last - first == 1:  # a tree's whole score is at its root
                return np.zeros(len(triples))
            return np.asarray(left if cut > first else right)

        return score

    def _link_score(self, compounds: Array, first: int, cut: int, last: int) -> Array:
        """Score a constituent by its one link, whose categories are summed over by themselves.

        This goes beyond the paper, which stops at three nouns. The adjacency model scores only constituents of two.
        """
        if not self.dependency and last - first > 1:
            return np.zeros(len(compounds))
        readings = self._readings(compounds[:, [cut, last]])
        modifiers, heads = readings.categories
        probabilities = readings.sums(cells_at(self.probabilities, modifiers, heads))
        scores: Array = np.log(probabilities + _LEAST_LINK)
        branches_left = cut == last - 1
        if branches_left:
            scores += np.log(self.left_bias)
        return scores

    def _readings(self, compounds: Array) -> _Readings:
        """Return the readings of an array (compounds, length) of nouns. A noun of no category leaves none."""
        offsets = self.categories.indptr
        ambiguities = np.diff(offsets)
        rows = np.arange(len(compounds))
        chosen: list[Array] = []
        for nouns_at_place in compounds.T:
            # Each reading so far becomes one for each category of its next noun.
            nouns = nouns_at_place[rows]
            counts = ambiguities[nouns]
            chosen = [np.repeat(earlier, counts) for earlier in chosen]
            chosen.append(self.categories.indices[concatenated_ranges(offsets[nouns], counts)])
            rows = np.repeat(rows, counts)
        if self.by_size:
            sizes = self.categories.sum(0).astype(float)
            weights = 1 / np.prod([sizes[categories] for categories in chosen], 0)
        else:
            weights = np.ones(len(rows))
        return _Readings(len(compounds), rows, chosen, weights)
