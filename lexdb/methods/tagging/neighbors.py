"""The source words whose related forms are most like a word's: the paper's vectors, distances and smoothing."""

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Sparse
from lexdb.base.threads import parallel

DISTANCES = ("frequency", "binary", "hybrid")
_DELTA = 2.0


def rfreq(frequencies: Sparse) -> Sparse:
    """The frequencies of a word's related forms, summing to 1. Its non-zero places are the paper's Bin."""
    return (sp.diags_array(1 / np.maximum(1e-9, frequencies.sum(1))) @ frequencies).tocsr()


@kernel
def _nearest(
    words: tuple[Array, Array, Array], source: tuple[Array, Array, Array], sizes: Array, kind: int, count: int
) -> tuple[Array, Array]:
    """`words` is by rows and `source` by columns, so only the features that two words share are visited.

    RFDist is L1 over shared features plus δ times L1 over the rest; BinDist counts the rest. The paper does not say
    how its hybrid joins them: here it is their sum, each scaled to at most 1.
    """
    rows = len(words[0]) - 1
    found, distances = np.zeros((rows, count), np.int64), np.full((rows, count), np.inf)
    saved, shared = np.zeros(len(sizes)), np.zeros(len(sizes))
    for row in range(rows):
        saved[:], shared[:] = 0, 0
        for at in range(words[0][row], words[0][row + 1]):
            for other in range(source[0][words[1][at]], source[0][words[1][at] + 1]):
                a, b = words[2][at], source[2][other]
                saved[source[1][other]] += _DELTA * (a + b) - abs(a - b)
                shared[source[1][other]] += 1
        size = words[0][row + 1] - words[0][row]
        for other in range(len(sizes)):
            rf, binary = max(0.0, 2 * _DELTA - saved[other]), size + sizes[other] - 2 * shared[other]
            distance = (
                rf if kind == 0 else binary if kind == 1 else rf / (2 * _DELTA) + binary / max(1, size + sizes[other])
            )
            place = count
            while place and distance < distances[row, place - 1] - 1e-12:
                place -= 1
                if place + 1 < count:
                    found[row, place + 1], distances[row, place + 1] = found[row, place], distances[row, place]
            if place < count:
                found[row, place], distances[row, place] = other, distance
    return found, distances


def nearest(words: Sparse, source: Sparse, distance: str, count: int) -> tuple[Array, Array]:
    """For each row of `words`, the nearest rows of `source` and their distances. The earlier row wins a tie."""

    def lists(matrix: Sparse) -> tuple[Array, Array, Array]:
        return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data

    words, source, count = rfreq(words), rfreq(source), min(count, source.shape[0])
    columns, sizes, kind = lists(source.tocsc()), np.diff(source.indptr).astype(np.int64), DISTANCES.index(distance)
    parts = parallel(
        lambda part: _nearest(lists(words[part]), columns, sizes, kind, count), slices(words.shape[0], 5000)
    )
    return np.vstack([np.zeros((0, count), int), *(p[0] for p in parts)]), np.vstack(
        [np.zeros((0, count)), *(p[1] for p in parts)]
    )


def cut_off(probabilities: Array, least: float) -> Array:
    """Drop the unlikely tags, but never the likeliest."""
    return normalized(probabilities * (probabilities >= np.minimum(least, probabilities.max(-1, keepdims=True))))


def square_root_smoothing(probabilities: Array) -> Array:
    """Of n tags, the i-th likeliest gets a share of √(n + 1 − i)."""
    ranks = np.argsort(np.argsort(-probabilities, kind="stable"))
    return normalized(np.sqrt(np.maximum(0, (probabilities > 0).sum(-1, keepdims=True) - ranks)))
