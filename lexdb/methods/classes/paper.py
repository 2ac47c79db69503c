"""Futrelle and Gauch's formulas, and their way of merging."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, unit_rows
from lexdb.methods.classes.tree import Tree

SIMSET_THRESHOLD = 0.3
Formula = Callable[[Array, Array, Array, float], Array]


def mi1(f_cw: Array, f_c: Array, f_w: Array, n: float) -> Array:
    """log₂(N·f_cw / (f_c·f_w) + 1), which is 0 for a context never seen."""
    return np.asarray(np.log2(n * f_cw / (f_c * f_w) + 1))


def mi2(f_cw: Array, f_c: Array, f_w: Array, n: float) -> Array:
    """log₂(N·(f_cw + 1) / (f_c·f_w)), which is negative where a common context is missing."""
    return np.asarray(np.log2(n * (f_cw + 1) / (f_c * f_w)))


class Space(NamedTuple):
    """Rows of counts: a block of contexts for each position around a word."""

    context_frequencies: Array  # of one block
    tokens: float
    formula: int

    def vectors(self, counts: Array, frequencies: Array) -> Array:
        """Of length 1, so that their products are cosines."""
        f_c = np.tile(np.maximum(self.context_frequencies, 1), counts.shape[-1] // len(self.context_frequencies))
        f_w = np.maximum(frequencies, 1e-9).astype(float)[..., None]
        return unit_rows((mi1 if self.formula == 1 else mi2)(counts, f_c, f_w, self.tokens))


def commonest(frequencies: Array, count: int) -> Array:
    return np.argsort(-frequencies, kind="stable")[: min(count, np.count_nonzero(frequencies))]


def merge(counts: Array, frequencies: Array, space: Space) -> Tree:
    """Join the two clusters of highest cosine, sum their counts, and compute the vector anew, until one is left.

    Each row remembers its best partner. When that partner changes, the old cosine stays as an upper bound, and the
    row is searched again only if the bound comes to the top.
    """
    size = len(counts)
    counts, frequencies = counts.astype(float), frequencies.astype(float)
    vectors: Array = space.vectors(counts, frequencies).astype(np.float64 if size <= 3000 else np.float32)
    cosines = vectors @ vectors.T.copy()
    np.fill_diagonal(cosines, -np.inf)
    best, partner, stale = cosines.max(1), cosines.argmax(1), np.zeros(size, bool)
    nodes, gone = np.arange(size), np.zeros(size, bool)
    children, similarities = np.zeros((size - 1, 2), np.int64), np.zeros(size - 1)
    for step in progress.steps("Merging", size - 1):
        while stale[a := int(best.argmax())]:
            row = np.where(gone, -np.inf, cosines[a])
            best[a], partner[a], stale[a] = row.max(), row.argmax(), False
        a, b = sorted((a, int(partner[a])))
        children[step], similarities[step] = (nodes[a], nodes[b]), cosines[a, b]
        counts[a] += counts[b]
        frequencies[a] += frequencies[b]
        vectors[a], nodes[a], gone[b] = space.vectors(counts[a], frequencies[a]), size + step, True
        row = np.where(gone, -np.inf, vectors @ vectors[a])
        row[a] = -np.inf
        cosines[a] = cosines[:, a] = row
        stale |= (partner == a) | (partner == b)
        better = row > best
        best[better], partner[better], stale[better] = row[better], a, False
        best[a], partner[a], stale[a], best[b] = row.max(), row.argmax(), False, -np.inf
    return Tree(children, similarities)


def expansion(similarities: Array, frequencies: Array, threshold: float = SIMSET_THRESHOLD) -> Array:
    """Row i spreads one count of context i over its simset: S(i, j)·f_j / f_i for each j, scaled to sum to 1."""
    apparent = np.where(similarities >= threshold, similarities, 0) * frequencies / frequencies[:, None]
    np.fill_diagonal(apparent, 1)
    return np.asarray(apparent / apparent.sum(1, keepdims=True))


def walk(tree: Tree, node_vectors: Array, vector: Array, width: int = 1) -> tuple[int, float]:
    """From the root to a leaf, by the more similar child; or by the best `width` nodes. Gives it and its cosine."""
    nodes = np.array([len(node_vectors) - 1])
    while (inner := nodes >= tree.leaves).any():
        nodes = np.concatenate([nodes[~inner], tree.children[nodes[inner] - tree.leaves].ravel()])
        nodes = nodes[np.argsort(-node_vectors[nodes] @ vector, kind="stable")[:width]]
    return int(nodes[0]), float(node_vectors[nodes[0]] @ vector)
