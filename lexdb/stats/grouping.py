"""Hits grouped by their tokens or by their documents' metadata."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.errors import UsageError
from lexdb.search.concordance import field_values
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.dispersion import document_sizes
from lexdb.stats.items import (
    items_of,
)
from lexdb.stats.phrases import phrases_of
from lexdb.store.sql_text import quoted

_MOST_KEYS = 200  # DuckDB cannot be interrupted while it plans a query
_NEIGHBOUR = re.compile(r"([LR])([1-9]\d{0,5})")  # the side and the distance, as in lemma@L1


class _Key(NamedTuple):
    """One thing that hits are grouped by."""

    name: str  # as the user wrote it, and as the result calls it
    column: str  # what the query calls it
    is_metadata: bool  # if not, it is an attribute of the tokens


def grouped(
    index: Index, hits: Hits | None, keys: Sequence[str], scope: Ranges | None, *, ignore_case: bool
) -> pa.Table:
    """Return how many hits have each combination of values of `keys`, which name attributes or fields of metadata.

    The rate of each group is per million tokens of the documents that have its metadata. Grouped by metadata alone,
    every value gets a row, in order. Without hits, the documents and their tokens are counted.
    """
    group_keys = _group_keys(index, keys)
    documents = _documents_table(index, group_keys, scope)
    hit_rows = _hits_table(index, hits, group_keys, ignore_case=ignore_case)
    return index.db.table(_grouping_query(group_keys, has_hits=hits is not None), docs=documents, hits=hit_rows)


def _group_keys(index: Index, names: Sequence[str]) -> list[_Key]:
    """Return the keys, each once. What names no attribute is taken for a field of metadata."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_KEYS:
        raise UsageError(f"There are over {_MOST_KEYS} things to group by, the limit. Give fewer.")
    attributes = (*index.attributes(), "tag")
    return [
        _Key(name, column=f"k{number}", is_metadata=name.partition("@")[0] not in attributes)
        for number, name in enumerate(distinct)
    ]


def _documents_table(index: Index, keys: list[_Key], scope: Ranges | None) -> dict[str, Array | pa.Array]:
    """Return a row for each document: its number, its tokens in the scope, and its values of the keys of metadata."""
    sizes = document_sizes(index, index.documents if scope is None else scope)
    fields = {key.column: field_values(index, key.name) for key in keys if key.is_metadata}
    return {"_document": np.arange(len(sizes)), "_tokens": sizes.astype(np.int64), **fields}


def _hits_table(index: Index, hits: Hits | None, keys: list[_Key], *, ignore_case: bool) -> dict[str, Array | pa.Array]:
    """Return a row for each hit: its document's number, and its values of the keys that are attributes."""
    token_keys = [key for key in keys if not key.is_metadata]
    if hits is None:
        if token_keys:
            raise UsageError("Give a query to group by an attribute, or use --attribute for a frequency list.")
        return {"_document": np.zeros(0, np.int64)}
    values = {key.column: _token_values(index, hits, key.name, ignore_case=ignore_case) for key in token_keys}
    return {"_document": index.documents.locate(hits.spans.starts), **values}


def _token_values(index: Index, hits: Hits, key: str, *, ignore_case: bool) -> pa.DictionaryArray:
    """Return each hit's value of a key.

    `lemma` is that of the whole hit; `lemma@L1`, `lemma@R2` and `lemma@target` are those of one token. A token outside
    the hit's document has no value.
    """
    attribute, _, place = key.partition("@")
    items = items_of(index, attribute, ignore_case=ignore_case)
    if not place:
        phrases = phrases_of(index, items, hits.spans)
        return pa.DictionaryArray.from_arrays(phrases.items, phrases.names)
    positions = _positions_at(place, hits)
    if positions is None:
        raise UsageError(f"{key!r} names no place. Write lemma@L1 or lemma@R2, or lemma@target for a query with @.")
    documents = index.documents.around(hits.spans.starts)
    is_inside = (positions >= documents.starts) & (positions < documents.stops)
    ids = index.at(items.attribute, positions) * is_inside
    return pa.DictionaryArray.from_arrays(items.from_ids(ids), items.names)


def _positions_at(place: str, hits: Hits) -> Array | None:
    """Return, for each hit, the position that a place such as L1 names. Return None if the hits have no such place."""
    if neighbour := _NEIGHBOUR.fullmatch(place.upper()):
        side, distance = neighbour.groups()
        if side == "L":
            return hits.spans.starts - int(distance)
        last_tokens: Array = hits.spans.stops - 1
        return last_tokens + int(distance)
    return hits.targets if place == "target" else None


def _grouping_query(keys: list[_Key], *, has_hits: bool) -> str:
    """Return the query that counts the table `hits` by some keys, beside the sizes that the table `docs` gives."""
    fields = [key.column for key in keys if key.is_metadata]
    size_columns = [*fields, "sum(_tokens)::BIGINT AS tokens", "count(*) AS all_documents"]
    same_fields = [f"sizes.{field} IS NOT DISTINCT FROM counts.{field}" for field in fields]
    if all(key.is_metadata for key in keys):
        join = "LEFT JOIN"
        order = [f"try_cast(sizes.{field} AS DOUBLE), sizes.{field}" for field in fields]
    else:
        join = "JOIN"
        order = ["frequency DESC", *(str(number) for number in range(1, len(keys) + 1))]
    return f"""
        WITH sizes AS (
            SELECT {", ".join(size_columns)}
            FROM docs WHERE _tokens > 0
            GROUP BY ALL
        ), counts AS (
            SELECT {", ".join(key.column for key in keys)}, count(*) AS f, count(DISTINCT _document) AS d
            FROM hits JOIN docs USING (_document)
            GROUP BY ALL
        )
        SELECT {", ".join(_result_columns(keys, has_hits=has_hits))}
        FROM sizes {join} counts ON {" AND ".join(same_fields) or "true"}
        ORDER BY {", ".join(order)}"""


def _result_columns(keys: list[_Key], *, has_hits: bool) -> list[str]:
    """Return what `_grouping_query` selects: the keys under the user's names, and then the measures."""
    columns = []
    for key in keys:
        table = "sizes" if key.is_metadata else "counts"
        columns.append(f"{table}.{key.column} AS {quoted(key.name)}")
    if has_hits:
        columns.append("coalesce(f, 0) AS frequency")
        columns.append("1e6 * coalesce(f, 0) / tokens AS per_million")
        columns.append("coalesce(d, 0) AS documents")
    else:
        columns.append("all_documents AS documents")
    if any(key.is_metadata for key in keys):
        columns.append("tokens")
    return columns
