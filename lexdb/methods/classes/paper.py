"""Futrelle and Gauch's formulas, and their way of merging.

In the formulas, f_cw counts the context c at one position around the word w, f_c and f_w are the frequencies of the
two, and N is the number of tokens.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, unit_rows
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.tree import Tree

# The formulas that hold unless the user names one.
WORD_FORMULA = 2  # under the first, one cluster swallows most words
OCCURRENCE_FORMULA = 1  # for one occurrence, the paper has MI 0 wherever the count is 0

SIMSET_THRESHOLD = 0.3  # the least cosine of a word with those of its simset, as in the paper's experiments
_LEAST_FREQUENCY = 1e-9  # keeps a word with no tokens from dividing by zero
_MOST_ROWS_IN_FLOAT64 = 3000  # more rows are merged in float32, which halves the matrix of all their cosines


def mi1(f_cw: Array, f_c: Array, f_w: Array, n: float) -> Array:
    """Return log₂(N·f_cw / (f_c·f_w) + 1), which is 0 for a context never seen."""
    return np.asarray(np.log2(n * f_cw / (f_c * f_w) + 1))


def mi2(f_cw: Array, f_c: Array, f_w: Array, n: float) -> Array:
    """Return log₂(N·(f_cw + 1) / (f_c·f_w)), which is negative where a common context is missing."""
    return np.asarray(np.log2(n * (f_cw + 1) / (f_c * f_w)))


class Space(NamedTuple):
    """What it takes to turn profiles into vectors of mutual information."""

    context_frequencies: Array  # (columns of one block of a profile,): f_c
    tokens: float  # N
    formula: int  # 1 for `mi1`, or 2 for `mi2`

    def vectors(self, counts: Array, frequencies: Array) -> Array:
        """Return vectors of length 1, so that their products are cosines.

        `counts` is one profile or has one in each row, and `frequencies` has f_w for each.
        """
        blocks = counts.shape[-1] // len(self.context_frequencies)
        f_c = np.tile(np.maximum(self.context_frequencies, 1), blocks)
        f_w = np.maximum(frequencies, _LEAST_FREQUENCY).astype(float)[..., None]
        mutual_information = mi1 if self.formula == 1 else mi2
        return unit_rows(mutual_information(counts, f_c, f_w, self.tokens))


def commonest(frequencies: Array, count: int) -> Array:
    """Return the indices of the `count` highest frequencies, highest first, and none whose frequency is 0."""
    count = min(count, int(np.count_nonzero(frequencies)))
    return np.argsort(-frequencies, kind="stable")[:count]


def places_among(chosen: Array, size: int) -> Array:
    """Return, for each number below `size`, its place among the chosen ones, or -1."""
    places = np.full(size, -1, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places


def context_columns(contexts: Contexts, count: int, formula: int) -> tuple[Array, Space]:
    """Take the `count` commonest forms and markers as the contexts.

    Return the column of each form and marker, as `Contexts.profiles` takes it, and the space of those profiles.
    """
    frequencies = contexts.frequencies_with_markers()
    chosen = commonest(frequencies, count)
    return places_among(chosen, len(frequencies)), Space(frequencies[chosen], contexts.tokens, formula)


class _NearestPairs:
    """The vectors of the clusters that are left, kept so that the most similar two are quick to find.

    Each row remembers its best partner. When that partner changes, the old cosine stays as an upper bound, and the
    row is searched again only if the bound comes to the top.
    """

    def __init__(self, vectors: Array) -> None:
        self._vectors = vectors  # (rows, dimensions)
        self.cosines = vectors @ vectors.T.copy()  # (rows, rows)
        np.fill_diagonal(self.cosines, -np.inf)
        # Each of these has an item for each row.
        self._partners = self.cosines.argmax(1)
        self._best_cosines = self.cosines.max(1)
        self._is_stale = np.zeros(len(vectors), bool)  # its best cosine is only a bound
        self._is_gone = np.zeros(len(vectors), bool)  # it was merged into another row

    def _choose_partner(self, row: int, cosines: Array) -> None:
        self._partners[row] = cosines.argmax()
        self._best_cosines[row] = cosines.max()
        self._is_stale[row] = False

    def nearest(self) -> list[int]:
        """Return the two rows of highest cosine, the earlier first."""
        while True:
            row = int(self._best_cosines.argmax())
            if not self._is_stale[row]:
                return sorted((row, int(self._partners[row])))
            self._choose_partner(row, np.where(self._is_gone, -np.inf, self.cosines[row]))

    def join(self, kept: int, dropped: int, vector: Array) -> None:
        """Put the vector of two merged clusters into the row `kept`, and give up the row `dropped`."""
        self._vectors[kept] = vector
        self._is_gone[dropped] = True
        cosines = np.where(self._is_gone, -np.inf, self._vectors @ self._vectors[kept])
        cosines[kept] = -np.inf
        self.cosines[kept] = cosines
        self.cosines[:, kept] = cosines

        self._is_stale |= (self._partners == kept) | (self._partners == dropped)
        prefers_kept = cosines > self._best_cosines
        self._partners[prefers_kept] = kept
        self._best_cosines[prefers_kept] = cosines[prefers_kept]
        self._is_stale[prefers_kept] = False
        self._choose_partner(kept, cosines)
        self._best_cosines[dropped] = -np.inf


def merge(counts: Array, frequencies: Array, space: Space) -> Tree:
    """Join the two clusters of highest cosine, sum their counts, and compute the vector anew, until one is left.

    `counts` has the profile of each leaf, and `frequencies` its f_w.
    """
    leaves = len(counts)
    counts = counts.astype(float)
    frequencies = frequencies.astype(float)
    precision = np.float64 if leaves <= _MOST_ROWS_IN_FLOAT64 else np.float32
    pairs = _NearestPairs(space.vectors(counts, frequencies).astype(precision))
    node_of_row = np.arange(leaves)
    children = np.zeros((leaves - 1, 2), np.int64)
    similarities = np.zeros(leaves - 1)
    for step in progress.steps("Merging", leaves - 1):
        kept, dropped = pairs.nearest()
        children[step] = node_of_row[kept], node_of_row[dropped]
        similarities[step] = pairs.cosines[kept, dropped]
        node_of_row[kept] = leaves + step
        counts[kept] += counts[dropped]
        frequencies[kept] += frequencies[dropped]
        pairs.join(kept, dropped, space.vectors(counts[kept], frequencies[kept]))
    return Tree(children, similarities)


def expansion(similarities: Array, frequencies: Array) -> Array:
    """Return the matrix whose row i spreads one count of context i over its simset.

    Context j gets S(i, j)·f_j / f_i, and the row is then scaled to sum to 1. `similarities` is S and `frequencies` f.
    """
    in_simset = np.where(similarities >= SIMSET_THRESHOLD, similarities, 0)
    apparent_counts = in_simset * frequencies / frequencies[:, None]
    np.fill_diagonal(apparent_counts, 1)
    return np.asarray(apparent_counts / apparent_counts.sum(1, keepdims=True))


def walk(tree: Tree, node_vectors: Array, vector: Array, width: int) -> tuple[int, float]:
    """Go down from the root towards `vector`, and return the leaf that is reached and its cosine.

    The `width` most similar nodes are kept at each step. The paper keeps one: the more similar child.
    """
    root = tree.node_count - 1
    beam = np.array([root])
    while (is_merge := beam >= tree.leaf_count).any():
        children = tree.children[beam[is_merge] - tree.leaf_count]
        candidates = np.concatenate([beam[~is_merge], children.ravel()])
        best_first = np.argsort(-node_vectors[candidates] @ vector, kind="stable")
        beam = candidates[best_first[:width]]
    leaf = int(beam[0])
    return leaf, float(node_vectors[leaf] @ vector)
