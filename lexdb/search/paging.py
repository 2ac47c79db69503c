"""One page of a concordance, in order, with what a reader may want to have marked in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in
from lexdb.search import coded_lines, concordance, sorting
from lexdb.search.hits import Hits
from lexdb.search.index import Index

_CATEGORY = "category"  # as a key to sort by, and as a column


class Order(NamedTuple):
    """How lines are sorted."""

    keys: Sequence[str]
    descending: bool
    coding: str | None  # whose categories the lines show, and the key "category" means


def _category_ranks(index: Index, hits: Hits, coding: str) -> Array:
    """Return the place of each hit's category in its coding. The lines with none come last."""
    categories = coded_lines.categories_of(index.db, coding)
    ranks = index_in(coded_lines.categories_at(index.db, coding, hits.spans), categories)
    return np.where(ranks < 0, len(categories), ranks)


def lines(index: Index, hits: Hits, order: Order, page: slice, layout: concordance.Layout, *, marks: bool) -> pa.Table:
    """Return some rows of a concordance. With `marks`, they have the columns `target_at` and `sorted_at`."""
    given_ranks = {}
    if order.coding is not None and _CATEGORY in order.keys:
        given_ranks[_CATEGORY] = _category_ranks(index, hits, order.coding)
    shown = sorting.ordered(index, hits, order.keys, descending=order.descending, given_ranks=given_ranks).take(page)
    table = concordance.lines(index, shown, layout)
    if order.coding is not None:
        names = [f"doc.{name}" if name == _CATEGORY else name for name in table.column_names]
        categories = coded_lines.categories_at(index.db, order.coding, shown.spans)
        table = table.rename_columns(names).append_column(_CATEGORY, categories)
    if marks:
        targets = np.full(shown.spans.size, -1) if shown.targets is None else shown.targets
        table = table.append_column("target_at", pa.array(targets, mask=targets < 0))
        table = table.append_column("sorted_at", sorting.leading_positions(index, shown, order.keys))
    return table
