"""Vectors whose cosines rank similar words: positive PMI, reduced by SVD (Levy, Goldberg and Dagan 2015)."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, slices, unit_rows
from lexdb.base.sparse import Sparse
from lexdb.base.threads import CORES, parallel

DIMENSIONS = 256
WINDOW_WEIGHTS = (1.0, 1.0, 1.0, 0.8, 0.6)
_BEHAVIOUR_DIMENSIONS = 32
_BEHAVIOUR_SHARE = 0.1
_SHIFT = 0.7


def positive_pmi(counts: Sparse) -> Sparse:
    """Contexts count to the power 0.75, so that rare ones do not seem telling, and weak ties are dropped."""
    cells, rows, columns = counts.tocoo(), counts.sum(1), counts.sum(0) ** 0.75
    values = np.log(cells.data * columns.sum() / (rows[cells.row] * columns[cells.col])) - _SHIFT
    kept = values > 0
    return sp.csr_array((values[kept].astype(np.float32), (cells.row[kept], cells.col[kept])), counts.shape)


def reduced(matrix: Sparse, dimensions: int, rounds: int = 4) -> tuple[Array, Array]:
    """The leading left singular vectors and their values, by subspace iteration from a fixed start."""
    size = matrix.shape[0]
    if size <= 2 * dimensions + 20:
        values, vectors = np.linalg.eigh((matrix @ matrix.T).toarray())
    else:
        blocks = [
            [m[part] for part in slices(m.shape[0], -(-m.shape[0] // (4 * CORES)))] for m in (matrix.T.tocsr(), matrix)
        ]

        def times(side: int, dense: Array) -> Array:
            return np.vstack(parallel(lambda block: block @ dense, blocks[side]))

        basis = np.random.default_rng(0).standard_normal((size, dimensions + 20), np.float32)
        for _ in progress.steps("Reducing contexts", rounds):
            basis = times(1, times(0, basis))
            scales, axes = np.linalg.eigh((basis.T @ basis).astype(float))
            basis = basis @ (axes / np.sqrt(np.maximum(scales, 1e-9 * scales[-1] + 1e-30))).astype(np.float32)
        projected = times(0, basis)
        values, axes = np.linalg.eigh(projected.T @ projected)
        vectors = basis @ axes
    return vectors[:, ::-1][:, :dimensions], np.sqrt(np.maximum(values[::-1][:dimensions], 0))


def word_vectors(window: Sparse, behaviour: Sparse) -> Array:
    """From the words near each word, which tell its topic, and the classes next to it, which tell its kind."""
    topics, values = reduced(positive_pmi(window), DIMENSIONS)
    roots = sp.diags_array(1 / np.maximum(1, behaviour.sum(1))) @ behaviour
    roots = roots.sqrt().toarray().astype(np.float32)
    roots -= roots.mean(0)
    kinds = roots @ np.linalg.eigh(roots.T @ roots)[1][:, -_BEHAVIOUR_DIMENSIONS:]
    parts = [(1 - _BEHAVIOUR_SHARE) ** 0.5 * unit_rows(topics * values**0.15), _BEHAVIOUR_SHARE**0.5 * unit_rows(kinds)]
    return unit_rows(np.hstack(parts)).astype(np.float32)


def nearest(vectors: Array, count: int) -> Iterator[tuple[Array, Array, Array]]:
    """Each row with its `count` nearest others and their cosines, best first, a block of rows at a time."""
    count = min(count, len(vectors) - 1)
    blocks = slices(len(vectors), 1000) if count > 0 else []
    for step in progress.steps("Finding similar words", len(blocks)):
        rows = np.arange(len(vectors))[blocks[step]]
        cosines = vectors[rows] @ vectors.T
        cosines[np.arange(len(rows)), rows] = -np.inf
        best = np.argpartition(cosines, -count, axis=1)[:, -count:]
        best = np.take_along_axis(best, np.argsort(-np.take_along_axis(cosines, best, 1), axis=1, kind="stable"), 1)
        yield np.repeat(rows, count), best.ravel(), np.take_along_axis(cosines, best, 1).ravel()
