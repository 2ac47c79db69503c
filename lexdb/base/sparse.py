"""Idioms of SciPy's sparse arrays. They are apart from `arrays`, because SciPy is slow to import."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array

Sparse = Any  # SciPy has no types for its sparse arrays


class Compressed(NamedTuple):
    """A CSR or CSC matrix as a kernel can take it. A line is a row of the first, or a column of the second."""

    offsets: Array  # (lines + 1,): line n has the cells from offsets[n] to offsets[n + 1]
    indices: Array  # (cells,): each cell's place along its line
    values: Array  # (cells,)


def compressed(matrix: Sparse) -> Compressed:
    """Return a matrix's arrays with 64-bit indices, so that a kernel is compiled for one type alone."""
    return Compressed(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)


def cells_at(matrix: Sparse, rows: Array, columns: Array) -> Array:
    """Return the value in each of the cells (rows[n], columns[n]), as floats."""
    return np.asarray(matrix[rows, columns], float) if len(rows) else np.zeros(0)


def summing_matrix(groups: Array, group_count: int) -> Sparse:
    """Return the matrix (groups, rows) whose product with another adds up that one's rows by their groups.

    `groups` has the group of each row, or -1 for a row that is left out.
    """
    rows = np.flatnonzero(groups >= 0)
    ones = np.ones(len(rows), np.int64)
    return sp.csr_array((ones, (groups[rows], rows)), (group_count, len(groups)))


def pair_counts(rows: Array, columns: Array, shape: tuple[int, int]) -> Sparse:
    """Return the matrix of how often each pair (rows[n], columns[n]) occurs. A pair with a -1 is left out."""
    is_known = (rows >= 0) & (columns >= 0)
    ones = np.ones(is_known.sum(), np.int64)
    return sp.csr_array((ones, (rows[is_known], columns[is_known])), shape)


def drop_smallest(matrix: Sparse, most_cells: int) -> None:
    """Leave a CSR matrix of counts with no more than so many cells, in place. Cells that are equal stay or go alike."""
    if matrix.nnz > most_cells:
        greatest_dropped = np.partition(matrix.data, -most_cells - 1)[-most_cells - 1]
        matrix.data[matrix.data <= greatest_dropped] = 0
        matrix.eliminate_zeros()
