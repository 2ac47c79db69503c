"""Items, which are what the statistics count, and their frequencies in parts of the corpus.

An attribute's values have ids in the index. An item is one such value, or all those that differ only in case. Wherever
a `scope` is taken, None is the whole corpus.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.base.kernels import kernel
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied

_MILLION = 1e6  # rates are per so many tokens


class Items(NamedTuple):
    """What is counted: an attribute's values, or those values in lower case. Item 0 is no value."""

    attribute: str
    of_id: Array | None  # (ids,): the item of each value; None where each value is its own item
    names: pa.Array  # (items,): the text of each

    @property
    def ignores_case(self) -> bool:
        """Whether values that differ only in case are one item."""
        return self.of_id is not None

    @property
    def mapping(self) -> Array:
        """The item of each value, by id, in an array of the caller's own."""
        return np.arange(len(self.names), dtype=np.int32) if self.of_id is None else self.of_id.copy()

    def from_ids(self, ids: Array) -> Array:
        """Return the item of each of some ids."""
        return ids if self.of_id is None else self.of_id[ids]

    def from_counts(self, counts: Array) -> Array:
        """Return a count for each item, given one for each id."""
        if self.of_id is None:
            return counts
        return np.bincount(self.of_id, counts, len(self.names)).astype(np.int64)


def items_of(index: Index, attribute: str, *, ignore_case: bool) -> Items:
    """Return the items of an attribute, which may be named as the user wrote it."""
    attribute = index.attribute(attribute)
    values = index.values(attribute)
    if not ignore_case:
        return Items(attribute, None, values.strings)
    of_id, names = values.lowered
    return Items(attribute, of_id, names)


def items_at(index: Index, items: Items, positions: Array) -> Array:
    """Return the item at each of some corpus positions."""
    return items.from_ids(index.at(items.attribute, positions))


def frequencies(index: Index, items: Items, scope: Ranges | None) -> Array:
    """Return each item's frequency among the file's own tokens in a scope."""
    if scope is None:
        return items.from_counts(index.frequencies(items.attribute))
    counts = np.zeros(len(index.values(items.attribute)), np.int64)
    for ids, starts, stops in index.parts(items.attribute, scope):
        _count(ids, starts, stops, counts)
    counts[0] = 0
    return items.from_counts(counts)


@kernel
def _count(ids: Array, starts: Array, stops: Array, counts: Array) -> None:
    """Add the tokens in some ranges of a shard to `counts`, which is by id. `ids` has the id at each position."""
    for number in range(len(starts)):
        for position in range(starts[number], stops[number]):
            counts[ids[position]] += 1


def whole_frequencies(index: Index, attribute: str) -> Array:
    """Return each value's frequency, by id. Supplied counts are of the whole corpus, and not of the file's sample."""
    if not supplied.totals(index.db):
        return index.frequencies(attribute)
    query = "SELECT key, frequency::BIGINT FROM counts WHERE detail = ''"
    keys, supplied_counts = supplied.read(index.db, f"values of {attribute}", query).columns
    values = index.values(attribute)
    counts = np.zeros(len(values), np.int64)
    counts[index_in(keys, values.strings)] = to_numpy(supplied_counts)
    return counts


def uses_supplied_counts(index: Index, scope: Ranges | None) -> bool:
    """Tell whether a list is made from supplied counts. They answer for the whole corpus, and for no part of it."""
    return scope is None and bool(supplied.totals(index.db))


def listed_frequencies(index: Index, items: Items, scope: Ranges | None) -> tuple[Array, int]:
    """Return each item's frequency and the tokens in all, for a list of words, which supplied counts can answer."""
    if uses_supplied_counts(index, scope):
        counts = whole_frequencies(index, items.attribute)
        return items.from_counts(counts), supplied.totals(index.db)["tokens"]
    return frequencies(index, items, scope), size_of(index, scope)


def size_of(index: Index, scope: Ranges | None) -> int:
    """Return how many of the file's own tokens are in a scope."""
    if scope is None:
        return index.db.derived("size", lambda: int(index.frequencies("word").sum()))
    return int(scope.lengths.sum())


def per_million(counts: Array, size: int) -> Array:
    """Return counts as rates per million tokens, in a text of `size` tokens."""
    return _MILLION * counts / max(1, size)
