"""Frequency lists with dispersion."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, offsets_of
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.dispersion import Occurrences, dispersion
from lexdb.stats.items import (
    Items,
    Thresholds,
    document_counts,
    items_at,
    listed_frequencies,
    per_million,
    size_of,
    uses_supplied_counts,
)
from lexdb.stats.paging import page, top
from lexdb.stats.phrases import phrases_of

_TOKENS_AT_ONCE = 1 << 22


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
    elif hits is None:
        spread = _dispersion_columns(index, ranges, frequencies, _occurrences(index, items, ranges, shown), shown)
    else:
        spread = _dispersion_columns(index, ranges, frequencies, [Occurrences(hit_items, hits.starts)], shown)

    columns = {
        items.attribute: names.take(shown),
        "frequency": frequencies[shown],
        "per_million": per_million(frequencies[shown], size),
        **spread,
    }
    table = pa.table(columns).sort_by([("frequency", "descending"), (items.attribute, "ascending")])
    return page(table, limit, len(frequent))


def _dispersion_columns(
    index: Index, scope: Ranges, frequencies: Array, batches: Iterable[Occurrences], shown: Array
) -> dict[str, Array]:
    """Return the columns of dispersion for the `shown` items. `frequencies` has those of all the items."""
    spread = dispersion(index, scope, frequencies, batches)
    return {"documents": spread.documents[shown], "dp": spread.dp[shown], "arf": spread.arf[shown]}


def _unknown_dispersion(rows: int) -> dict[str, pa.Array]:
    unknown = pa.nulls(rows, pa.float64())
    return {"documents": pa.nulls(rows, pa.int64()), "dp": unknown, "arf": unknown}


def _occurrences(index: Index, items: Items, scope: Ranges, wanted: Array) -> Iterator[Occurrences]:
    """Yield the occurrences of the `wanted` items in a scope, from about `_TOKENS_AT_ONCE` tokens at a time."""
    is_wanted = np.zeros(len(items.names), bool)
    is_wanted[wanted] = True
    batch_of_range = offsets_of(scope.lengths)[:-1] // _TOKENS_AT_ONCE
    cuts = np.flatnonzero(np.diff(batch_of_range)) + 1
    for batch in map(Ranges, np.split(scope.starts, cuts), np.split(scope.stops, cuts)):
        positions = batch.positions()
        token_items = items_at(index, items, positions)
        chosen = np.flatnonzero(is_wanted[token_items])
        yield Occurrences(token_items[chosen], positions[chosen])
