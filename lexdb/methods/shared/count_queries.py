"""The queries under queries/counts/. Their rows come from the file's own tokens, or as another engine supplied them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, index_in, unchunked
from lexdb.base.sparse import Sparse
from lexdb.search.index import Index
from lexdb.store import shards, supplied
from lexdb.store.database import Database
from lexdb.store.queries import named

_TOKENS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class CountQuery:
    name: str
    text: str
    # For each column but `frequency`, the attribute whose ids it holds: "word", "word[]" for lists, "" for plain text.
    columns: Mapping[str, str]
    parameters: Mapping[str, Any]
    tables: Mapping[str, Any] = field(default_factory=dict)

    def rows(self, db: Database, start: int | None = None) -> Iterator[pa.Table]:
        """In parts, which the caller adds up. They are of the whole corpus, or of the file's text from `start` on."""
        if start is None and supplied.totals(db):
            yield self._as_ids(Index(db), supplied.read(db, self.name))
            return
        ranges = shards.ranges(db, _TOKENS_AT_ONCE, start or 0)
        for step in progress.steps(f"Counting {self.name}", len(ranges)):
            first, stop = ranges[step]
            yield db.table(self.text, {"start": first, "stop": stop, **self.parameters}, **self.tables)

    def to_supply(self, index: Index) -> Iterator[pa.Table]:
        """With strings for ids, so that the counts of different files can be added."""
        for table in self.rows(index.db):
            fields = []
            for name, attribute in self.columns.items():
                column = unchunked(table[name])
                if attribute.endswith("[]"):
                    values = index.values(attribute[:-2]).strings.take(column.values)
                    column = pc.binary_join(pa.ListArray.from_arrays(column.offsets, values), supplied.ITEMS)
                elif attribute:
                    column = index.values(attribute).strings.take(column)
                fields.append(column)
            yield supplied.rows(self.name, pc.binary_join_element_wise(*fields, supplied.FIELDS), table["frequency"])

    def _as_ids(self, index: Index, table: pa.Table) -> pa.Table:
        fields, columns = pc.split_pattern(table["key"], supplied.FIELDS), {}
        for number, (name, attribute) in enumerate(self.columns.items()):
            column = pc.list_element(fields, number)
            if attribute.endswith("[]"):
                lists = pc.split_pattern(unchunked(column), supplied.ITEMS)
                ids = index_in(lists.values, index.values(attribute[:-2]).strings)
                column = pa.ListArray.from_arrays(lists.offsets, ids)
            elif attribute:
                column = index_in(column, index.values(attribute).strings)
            columns[name] = column
        return pa.table(columns | {"frequency": table["frequency"]})


def contexts(distance: int) -> CountQuery:
    columns = {"word": "word", "context": "word"}
    return CountQuery(f"contexts at {distance}", named("counts/contexts"), columns, {"distance": distance})


def pair_counts(db: Database, row_of_id: Array, size: int, distance: int, start: int | None = None) -> Sparse:
    """Return the matrix (size, size) of how often the column's word stands `distance` places after the row's.

    `row_of_id` has the row of each word's id, or -1 to leave it out. `start` is as for `CountQuery.rows`.
    """
    total = sp.csr_array((size, size), dtype=np.int64)
    for table in contexts(distance).rows(db, start):
        rows = row_of_id[table["word"].to_numpy()]
        columns = row_of_id[table["context"].to_numpy()]
        kept = (rows >= 0) & (columns >= 0)
        frequencies = table["frequency"].to_numpy()[kept]
        total += sp.csr_array((frequencies, (rows[kept], columns[kept])), (size, size))
    return total
