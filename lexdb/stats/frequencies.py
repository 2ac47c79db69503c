"""Frequency lists with dispersion."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.dispersion import Stretches, dispersion
from lexdb.stats.items import (
    Items,
    Thresholds,
    document_counts,
    listed_frequencies,
    per_million,
    sifted_parts,
    size_of,
    uses_supplied_counts,
)
from lexdb.stats.paging import page, top
from lexdb.stats.phrases import phrases_of


def frequency_list(
    index: Index, items: Items, scope: Ranges | None, hits: Ranges | None, least: Thresholds, limit: int | None
) -> pa.Table:
    """Return the commonest items in a scope, with their rates and dispersion. With `hits`, the items are those."""
    if hits is None:
        names = items.names
        frequencies, size = listed_frequencies(index, items, scope)
    else:
        size = size_of(index, scope)
        hit_items, names = phrases_of(index, items, hits)
        frequencies = np.bincount(hit_items, minlength=len(names))
        frequencies[0] = 0
    is_frequent = frequencies >= max(1, least.frequency)
    if least.documents > 1 and hits is None:
        is_frequent &= document_counts(index, items, scope) >= least.documents
    elif least.documents > 1 and hits is not None:
        pairs = np.unique(np.column_stack([hit_items, index.documents.locate(hits.starts)]), axis=0)
        is_frequent &= np.bincount(pairs[:, 0], minlength=len(names)) >= least.documents
    frequent = np.flatnonzero(is_frequent)
    shown = frequent[top(frequencies[frequent], limit)]

    ranges = index.documents if scope is None else scope
    # Supplied counts say nothing of where their tokens are.
    if not ranges.size or (hits is None and uses_supplied_counts(index, scope)):
        spread = _unknown_dispersion(len(shown))
    else:
        row_of_item = np.full(len(names), -1)
        row_of_item[shown] = np.arange(len(shown))
        if hits is None:
            row_of_id, batches = row_of_item[items.mapping], _stretches(index, items, ranges)
        else:
            numbers = np.arange(hits.size)
            row_of_id, batches = row_of_item, [Stretches(hit_items, numbers, numbers + 1, hits.starts)]
        spread = dispersion(index, ranges, row_of_id, frequencies[shown], batches)._asdict()

    columns = {
        items.attribute: names.take(shown),
        "frequency": frequencies[shown],
        "per_million": per_million(frequencies[shown], size),
        **spread,
    }
    table = pa.table(columns).sort_by([("frequency", "descending"), (items.attribute, "ascending")])
    return page(table, limit, len(frequent))


def _unknown_dispersion(rows: int) -> dict[str, pa.Array]:
    unknown = pa.nulls(rows, pa.float64())
    return {"documents": pa.nulls(rows, pa.int64()), "dp": unknown, "arf": unknown}


def _stretches(index: Index, items: Items, scope: Ranges) -> Iterable[Stretches]:
    for part in sifted_parts(index, items, scope):
        yield Stretches(part.ids, part.starts, part.stops, part.shard_start + part.starts)
