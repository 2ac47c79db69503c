"""Lauer's conceptual association, and his two models of a three-noun compound."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, concatenated_ranges, slices
from lexdb.base.sparse import Sparse, cells_at
from lexdb.methods.bracketing.chart import Scorer

_NEVER = 1e-150


def association(pairs: Sparse, categories: Sparse) -> Sparse:
    """Pr(t₁→t₂) ∝ Σ count(w₁, w₂) / (ambig(w₁)·ambig(w₂)), summing to 1 for each head t₂."""
    shared = sp.diags_array(1 / np.maximum(1, categories.sum(1))) @ categories
    counts = shared.T @ pairs @ shared
    return (counts @ sp.diags_array(1 / np.maximum(1e-300, counts.sum(0)))).tocsr()


@dataclass
class Lauer:
    probabilities: Sparse
    categories: Sparse  # words by categories, 1 for a member
    dependency: bool
    left_bias: float = 1.0
    by_size: bool = False

    def _readings(self, compounds: Array) -> tuple[Array, list[Array], Array]:
        """Every choice of a category for each word: its compound, the categories, and its weight."""
        starts, rows, chosen = self.categories.indptr, np.arange(len(compounds)), list[Array]()
        for words in compounds.T:
            counts = np.diff(starts)[words[rows]]
            chosen = [
                *(np.repeat(earlier, counts) for earlier in chosen),
                self.categories.indices[concatenated_ranges(starts[words[rows]], counts)],
            ]
            rows = np.repeat(rows, counts)
        sizes = self.categories.sum(0).astype(float)
        return rows, chosen, 1 / np.prod([sizes[own] for own in chosen], 0) if self.by_size else np.ones(len(rows))

    def sides(self, triples: Array) -> tuple[Array, Array]:
        """The numerator and the denominator of the ratio R."""
        rows, (t1, t2, t3), weights = self._readings(triples)

        def total(values: Array) -> Array:
            return np.bincount(rows, weights * values, len(triples))

        p12, p13, p23 = (cells_at(self.probabilities, a, b) for a, b in ((t1, t2), (t1, t3), (t2, t3)))
        if not self.dependency:
            return self.left_bias * total(p12), total(p23)
        # The compound itself shows that t₂→t₃ can occur, so where it never did, any constant stands in.
        p23 = np.where((total(p23) > 0)[rows], p23, 1)
        return self.left_bias * total(p12 * p23), total(p13 * p23)

    def scorer(self, compounds: Array) -> Scorer:
        """The paper stops at three nouns.

        In a longer compound, each link's categories are summed over by themselves.
        """
        if compounds.shape[1] == 3:
            left, right = np.log(
                np.hstack([self.sides(compounds[part]) for part in slices(len(compounds), 5000)]) + _NEVER
            )
            return lambda first, cut, last: (left if cut else right) * (last - first == 2)

        def score(first: int, cut: int, last: int) -> Array:
            if not self.dependency and last - first > 1:
                return np.zeros(len(compounds))
            rows, (a, b), weights = self._readings(compounds[:, [cut, last]])
            found = np.bincount(rows, weights * cells_at(self.probabilities, a, b), len(compounds))
            return np.asarray(np.log(found + 1e-9) + np.log(self.left_bias) * (cut == last - 1))

        return score
