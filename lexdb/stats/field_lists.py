"""The fields of the metadata at a glance."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.search.collation import text_ranks
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.regions import rows_of
from lexdb.stats.dispersion import document_sizes
from lexdb.stats.grouping import by_field
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field

_EXAMPLES = 3
_LONGEST_EXAMPLE = 40  # characters
_SCHEMA = pa.schema(
    {"name": pa.string(), "type": pa.string(), "documents": pa.int64(), "values": pa.int64(), "examples": pa.string()}
)


def _all_fields(index: Index) -> Iterator[tuple[Field, Ranges]]:
    """Yield each field of the documents and then of the regions, with the ranges of its rows."""
    for region, keys in {"doc": fields.document_keys(index.db), **fields.region_keys(index.db)}.items():
        for name in fields.names_of(keys):
            yield fields.field(index.db, region, name), rows_of(index, region)


def _examples(field: Field, counts: Array) -> str:
    """Return the range of a field's numbers or dates, or else its commonest values. `counts` is by value."""
    meanings = field.meanings()
    readable = np.flatnonzero(meanings.is_read & (counts > 0))
    if len(readable):
        lowest = readable[meanings.first[readable].argmin()]
        highest = readable[meanings.last[readable].argmax()]
        return " to ".join(field.values.take(list(dict.fromkeys([lowest, highest]))).to_pylist())
    commonest = np.argsort(-counts, kind="stable")[: min(_EXAMPLES, np.count_nonzero(counts))]
    values = field.values.take(commonest).to_pylist()
    return ", ".join(value if len(value) <= _LONGEST_EXAMPLE else f"{value[:_LONGEST_EXAMPLE]}…" for value in values)


def summary(index: Index, scope: Ranges | None) -> pa.Table:
    """Return a row for each field: its type, how many of a scope's documents have it, and its values there."""
    rows = []
    for field, ranges in _all_fields(index):
        is_counted = ~field.is_missing[field.codes]  # by item
        if scope is not None:
            is_counted &= (scope.reach(ranges.stops - 1) > ranges.starts)[field.owners]
        counts = np.bincount(field.codes[is_counted], minlength=len(field.values))
        documents = np.unique(index.documents.locate(ranges.starts[field.owners[is_counted]]))
        if field.kind != "text":
            field.note_unread(field.kind, "it meets no comparison")
        measures = (len(documents), np.count_nonzero(counts), _examples(field, counts))
        rows.append(dict(zip(_SCHEMA.names, (field.name, field.kind, *measures), strict=True)))
    if not rows:
        note("No document has any metadata yet. Give some with --set or --join.")
    return pa.Table.from_pylist(rows, _SCHEMA)


def values(index: Index, key: str, scope: Ranges | None) -> pa.Table:
    """Return a field's values in order, each with its documents and tokens. Of lists, each item is a value."""
    region, own_key = fields.owner_of(index.db, key)
    field = fields.field(index.db, region, own_key)
    if region not in fields.DOCUMENT or not field.has_lists:
        return by_field(index, key, scope)
    sizes = document_sizes(index, index.documents if scope is None else scope).astype(np.int64)
    ranks = text_ranks(index, field.values, index.language_at(index.documents.starts))
    items = {"value": field.values.take(field.codes), "rank": ranks[field.codes], "document": field.owners}
    query = """SELECT value, count(*) AS documents, sum(size)::BIGINT AS tokens
               FROM (SELECT DISTINCT * FROM items WHERE size > 0) GROUP BY rank, value ORDER BY rank, value"""
    table = index.db.table(query, items=items | {"size": sizes[field.owners]})
    return table.rename_columns([key, "documents", "tokens"])
