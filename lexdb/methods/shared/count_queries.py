"""The queries under queries/counts/. Their rows come from the file's own tokens, or as another engine supplied them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, index_in, unchunked
from lexdb.base.sparse import Sparse, drop_smallest
from lexdb.search.index import Index
from lexdb.store import shards, supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named

_TOKENS_AT_ONCE = 1 << 22  # in one query, so that its memory does not grow with the corpus


@dataclass(frozen=True)
class KeyColumn:
    """One of the columns that say what a row counts.

    Ids differ from file to file, so supplied counts have their strings, and the counts of different files can be added.
    """

    name: str
    attribute: str | None = None  # whose ids the column holds; None for plain text
    _: KW_ONLY
    has_lists: bool = False  # whether each cell is a list of ids

    def as_text(self, index: Index, cells: pa.Array) -> pa.Array:
        """Return the column with one string in each cell."""
        if self.attribute is None:
            return cells
        strings = index.values(self.attribute).strings
        if not self.has_lists:
            return strings.take(cells)
        lists = pa.ListArray.from_arrays(cells.offsets, strings.take(cells.values))
        return pc.binary_join(lists, supplied.ITEM_SEPARATOR)

    def from_text(self, index: Index, texts: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray | Array:
        """Return the column that `as_text` was given, with this file's ids, and -1 for a string that it lacks."""
        if self.attribute is None:
            return texts
        strings = index.values(self.attribute).strings
        if not self.has_lists:
            return index_in(texts, strings)
        lists = pc.split_pattern(unchunked(texts), supplied.ITEM_SEPARATOR)
        return pa.ListArray.from_arrays(lists.offsets, index_in(lists.values, strings))


@dataclass(frozen=True)
class CountQuery:
    """A query that counts something in the tokens from `$start` to `$stop`. It yields its keys and `frequency`."""

    name: str  # in reports of progress, and among supplied counts
    text: str
    keys: Sequence[KeyColumn]
    parameters: Mapping[str, Any]  # besides `start` and `stop`
    tables: Mapping[str, pa.Table] = field(default_factory=dict)  # that the query reads by these names

    def rows(self, db: Database, ranges: list[tuple[int, int]] | None = None) -> Iterator[pa.Table]:
        """Yield in parts, which the caller adds up, the counts of some ranges of sentences or of all the text."""
        if supplied.totals(db):
            yield self._supplied_rows(Index(db))
            return
        ranges = shards.ranges(db, _TOKENS_AT_ONCE) if ranges is None else ranges
        for step in progress.steps(f"Counting {self.name}", len(ranges)):
            start, stop = ranges[step]
            yield db.table(self.text, {"start": start, "stop": stop, **self.parameters}, **self.tables)

    def to_supply(self, index: Index) -> Iterator[pa.Table]:
        """Yield the counts as rows of `store.supplied`, in which a row's keys are joined into one string."""
        for table in self.rows(index.db):
            fields = [key.as_text(index, unchunked(table[key.name])) for key in self.keys]
            joined = pc.binary_join_element_wise(*fields, supplied.FIELD_SEPARATOR)
            yield supplied.rows(self.name, joined, table["frequency"])

    def _supplied_rows(self, index: Index) -> pa.Table:
        """Return the supplied counts as the query itself would have given them."""
        table = supplied.read(index.db, self.name)
        fields = pc.split_pattern(table["key"], supplied.FIELD_SEPARATOR)
        columns = {key.name: key.from_text(index, pc.list_element(fields, n)) for n, key in enumerate(self.keys)}
        return pa.table(columns | {"frequency": table["frequency"]})


def contexts(distance: int) -> CountQuery:
    """Return the query of how often each word has each other word `distance` places after it."""
    keys = [KeyColumn("word", "word"), KeyColumn("context", "word")]
    return CountQuery(f"contexts at {distance}", named("counts/contexts"), keys, {"distance": distance})


def pair_counts(
    db: Database,
    row_of_id: Array,
    size: int,
    distance: int,
    *,
    ranges: list[tuple[int, int]] | None = None,
    most_cells: int | None = None,
) -> Sparse:
    """Return the matrix (size, size) of how often the column's word stands `distance` places after the row's.

    `row_of_id` has the row of each word's id, or -1 to leave it out. Beyond `most_cells`, the rarest pairs are dropped.
    """
    total = sp.csr_array((size, size), dtype=np.int64)
    for table in contexts(distance).rows(db, ranges):
        rows = row_of_id[table["word"].to_numpy()]
        columns = row_of_id[table["context"].to_numpy()]
        kept = (rows >= 0) & (columns >= 0)
        frequencies = table["frequency"].to_numpy()[kept]
        total += sp.csr_array((frequencies, (rows[kept], columns[kept])), (size, size))
        if most_cells:
            drop_smallest(total, most_cells)
    return total
