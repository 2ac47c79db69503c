"""The metadata of hits: that of the document, or of the region, in which each begins.

Of nested regions it is the innermost that holds the whole hit.
"""

import pyarrow as pa

from lexdb.base.arrays import Array, to_arrow
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.regions import rows_at
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.fields import DOCUMENT


def field_at(index: Index, key: str, spans: Ranges) -> tuple[Field, Array]:
    """Return the field that a key means, and for each span its row of it, or -1 outside all its regions."""
    region, own_key = fields.owner_of(index.db, key)
    rows = index.documents.locate(spans.starts) if region in DOCUMENT else rows_at(index, region, *spans)
    return fields.field(index.db, region, own_key), rows


def written_at(index: Index, key: str, spans: Ranges) -> pa.Array:
    """Return a field's value for each span, as it was written."""
    field, rows = field_at(index, key, spans)
    return field.written.take(to_arrow(rows, is_null=rows < 0))
