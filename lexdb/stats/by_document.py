"""The documents as rows: with their metadata, or with the places in them where some hits fall."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from lexdb.search.hit_fields import written_at
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.dispersion import document_sizes
from lexdb.stats.items import per_million
from lexdb.store.metadata import fields

_PLACES_IN_DOCUMENT = 200  # hits that lie closer than one such part of it may share a place


def _named(index: Index, documents: Ranges) -> dict[str, pa.Array]:
    return {
        "document": written_at(index, "doc.name", documents),
        "doc_id": written_at(index, "doc.doc_id", documents).cast(pa.int64()),
    }


def with_metadata(index: Index, scope: Ranges | None) -> pa.Table:
    """Return the documents of a scope, each with its tokens there, its language and a column for each field."""
    sizes = document_sizes(index, index.documents if scope is None else scope).astype(np.int64)
    documents = index.documents.take(sizes > 0)
    columns = _named(index, documents) | {"tokens": pa.array(sizes[sizes > 0])}
    columns["language"] = written_at(index, "doc.language", documents)
    for name in fields.names_of(fields.document_keys(index.db)):
        columns[f"doc.{name}" if name in columns else name] = written_at(index, name, documents)
    return pa.table(columns)


def with_hits(index: Index, hits: Ranges, scope: Ranges | None, show: Sequence[str]) -> pa.Table:
    """Return the documents that have hits, each with the fields to `show`, and the hits' number, rate and `places`.

    A place is how far into the document a hit begins, in per cent. The rate is of its tokens in the scope.
    """
    documents = index.documents
    holders = documents.locate(hits.starts)
    parts = (hits.starts - documents.starts[holders]) * _PLACES_IN_DOCUMENT // documents.lengths[holders]
    holder_of_place, places = np.divmod(np.unique(holders * _PLACES_IN_DOCUMENT + parts), _PLACES_IN_DOCUMENT)
    listed, frequencies = np.unique(holders, return_counts=True)
    offsets = np.append(holder_of_place.searchsorted(listed), len(places)).astype(np.int32)
    sizes = document_sizes(index, documents if scope is None else scope).astype(np.int64)[listed]
    measures = {
        "tokens": sizes,
        "frequency": frequencies,
        "per_million": per_million(frequencies, sizes),
        "places": pa.ListArray.from_arrays(offsets, 100 * places / _PLACES_IN_DOCUMENT),
    }
    listed_documents = documents.take(listed)
    columns = _named(index, listed_documents)
    for key in show:
        name = f"doc.{key}" if key in columns or key in measures else key
        columns[name] = written_at(index, key, listed_documents)
    return pa.table(columns | measures)
