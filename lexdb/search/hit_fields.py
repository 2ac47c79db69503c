"""The metadata of hits: that of the document, or of the region, in which each begins."""

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.search.index import Index
from lexdb.search.regions import rows_at
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.fields import DOCUMENT


def field_at(index: Index, key: str, positions: Array) -> tuple[Field, Array]:
    """Return the field that a key means, and for each position its row of it, or -1 outside all its regions."""
    region, own_key = fields.owner_of(index.db, key)
    rows = index.documents.locate(positions) if region in DOCUMENT else rows_at(index, region, positions)
    return fields.field(index.db, region, own_key), rows


def written_at(index: Index, key: str, positions: Array) -> pa.Array:
    """Return a field's value at each position, as it was written."""
    field, rows = field_at(index, key, positions)
    return field.written.take(pa.array(rows, mask=rows < 0))
