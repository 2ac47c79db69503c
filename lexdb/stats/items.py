"""Counts of an attribute's values in parts of the corpus."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.base.kernels import kernel
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied


class Items(NamedTuple):
    """What is counted: an attribute's values, or those values in lower case. Item 0 is no value."""

    attribute: str
    of_id: Array | None
    names: pa.Array

    def from_ids(self, ids: Array) -> Array:
        return ids if self.of_id is None else self.of_id[ids]

    def from_counts(self, counts: Array) -> Array:
        return counts if self.of_id is None else np.bincount(self.of_id, counts, len(self.names)).astype(np.int64)

    @property
    def mapping(self) -> Array:
        return np.arange(len(self.names), dtype=np.int32) if self.of_id is None else self.of_id.copy()


def items_of(index: Index, attribute: str, ignore_case: bool) -> Items:
    attribute = index.attribute(attribute)
    values = index.values(attribute)
    return Items(attribute, *values.lowered) if ignore_case else Items(attribute, None, values.strings)


@kernel
def _count(ids: Array, starts: Array, stops: Array, counts: Array) -> None:
    for at in range(len(starts)):
        for position in range(starts[at], stops[at]):
            counts[ids[position]] += 1


def frequencies(index: Index, items: Items, scope: Ranges | None) -> Array:
    if scope is None:
        counts = index.frequencies(items.attribute)
    else:
        counts = np.zeros(len(index.values(items.attribute)), np.int64)
        for part in index.parts(items.attribute, scope):
            _count(*part, counts)
        counts[0] = 0
    return items.from_counts(counts)


def whole_frequencies(index: Index, attribute: str) -> Array:
    """By id. Where counts were supplied, they are of the whole corpus and not of the file's sample."""
    if not supplied.totals(index.db):
        return index.frequencies(attribute)
    query = "SELECT key, frequency::BIGINT FROM counts WHERE detail = ''"
    keys, found = supplied.read(index.db, f"values of {attribute}", query).columns
    counts = np.zeros(len(index.values(attribute)), np.int64)
    counts[index_in(keys, index.values(attribute).strings)] = to_numpy(found)
    return counts


def listed_frequencies(index: Index, items: Items, scope: Ranges | None) -> tuple[Array, int]:
    """For a list of words, which supplied counts can answer: each item's frequency, and the tokens in all."""
    if scope is None and (totals := supplied.totals(index.db)):
        return items.from_counts(whole_frequencies(index, items.attribute)), totals["tokens"]
    return frequencies(index, items, scope), size_of(index, scope)


def size_of(index: Index, scope: Ranges | None) -> int:
    if scope is None:
        return index.db.derived("size", lambda: int(index.frequencies("word").sum()))
    return int(scope.lengths.sum())
