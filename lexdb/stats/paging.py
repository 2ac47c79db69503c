"""Giving the first rows of a long result, with the number that it has in all."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.totals import with_total


def page(table: pa.Table, limit: int | None, total: int | None = None) -> pa.Table:
    """Return a table's first `limit` rows, with the number that there are in all as "total" in its metadata.

    Give `total` where the table is itself only a part of the result.
    """
    if total is None:
        total = len(table)
    return with_total(table.slice(0, limit), total)


def top(counts: Array, limit: int | None) -> Array:
    """Return the indices of the counts that can be among the `limit` largest, ties included, in their own order."""
    if limit is None or limit >= len(counts):
        return np.arange(len(counts))
    rank = max(1, limit)
    threshold = np.partition(counts, -rank)[-rank]
    return np.flatnonzero(counts >= threshold)
