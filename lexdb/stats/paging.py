"""Giving the first rows of a long result, with the number that it has in all."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array


def page(table: pa.Table, limit: int | None, total: int | None = None) -> pa.Table:
    """The first rows, with the number that there are in all in the table's metadata."""
    return table.slice(0, limit).replace_schema_metadata({"total": str(len(table) if total is None else total)})


def top(counts: Array, limit: int | None) -> Array:
    """Which counts can be among the `limit` largest, ties included."""
    if limit is None or limit >= len(counts):
        return np.arange(len(counts))
    return np.flatnonzero(counts >= np.partition(counts, -max(1, limit))[-max(1, limit)])
