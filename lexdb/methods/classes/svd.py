"""The truncated singular value decomposition of a large sparse matrix, on all cores and the same each time."""

import math

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, slices
from lexdb.base.sparse import Sparse
from lexdb.base.threads import CORES, parallel

_ROUNDS = 4  # of subspace iteration. More would be slower and more exact.
_SPARE_DIMENSIONS = 20  # are iterated too and then dropped, since the last ones converge worst
_BLOCKS_PER_CORE = 4  # more than one, since blocks of as many rows differ in their cells
# A direction counts as having at least this share of the largest squared length, and a little more than none. So a
# matrix of low rank makes nothing divide by zero.
_LEAST_SHARE = 1e-9
_LEAST_SQUARED_LENGTH = 1e-30


def _row_blocks(matrix: Sparse) -> list[Sparse]:
    row_count = matrix.shape[0]
    rows_per_block = math.ceil(row_count / (_BLOCKS_PER_CORE * CORES))
    return [matrix[rows] for rows in slices(row_count, rows_per_block)]


def _product(row_blocks: list[Sparse], dense: Array) -> Array:
    """Return the product of a matrix, given in blocks, with a dense one."""
    return np.vstack(parallel(lambda block: block @ dense, row_blocks))


def _orthonormal(basis: Array) -> Array:
    """Return orthonormal columns that span what those of `basis` do."""
    squared_lengths, axes = np.linalg.eigh((basis.T @ basis).astype(float))
    floor = _LEAST_SHARE * squared_lengths[-1] + _LEAST_SQUARED_LENGTH
    lengths = np.sqrt(np.maximum(squared_lengths, floor))
    return np.asarray(basis @ (axes / lengths).astype(np.float32))


def _leading_eigenpairs(matrix: Sparse, count: int) -> tuple[Array, Array]:
    """Estimate the `count` largest eigenvalues of matrix·matrixᵀ and their vectors, smallest first as `eigh` has them.

    This is subspace iteration from a fixed start.
    """
    transposed_blocks = _row_blocks(matrix.T.tocsr())
    blocks = _row_blocks(matrix)
    basis: Array = np.random.default_rng(0).standard_normal((matrix.shape[0], count), np.float32)
    for _ in progress.steps("Reducing contexts", _ROUNDS):
        basis = _product(blocks, _product(transposed_blocks, basis))
        basis = _orthonormal(basis)
    projected = _product(transposed_blocks, basis)
    eigenvalues, axes = np.linalg.eigh(projected.T @ projected)
    return eigenvalues, basis @ axes


def truncated_svd(matrix: Sparse, dimensions: int) -> tuple[Array, Array]:
    """Return the leading left singular vectors (rows, dimensions) and their singular values, largest first.

    A matrix with few rows is decomposed exactly, and gives no more dimensions than it has rows.
    """
    if matrix.shape[0] <= 2 * dimensions + _SPARE_DIMENSIONS:
        eigenvalues, vectors = np.linalg.eigh((matrix @ matrix.T).toarray())
    else:
        eigenvalues, vectors = _leading_eigenpairs(matrix, dimensions + _SPARE_DIMENSIONS)
    leading_vectors = vectors[:, ::-1][:, :dimensions]
    leading_eigenvalues = eigenvalues[::-1][:dimensions]
    return leading_vectors, np.sqrt(np.maximum(leading_eigenvalues, 0))
