"""Hits grouped by their tokens, or by the metadata of their documents or regions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.errors import UsageError
from lexdb.search import collation, places
from lexdb.search.hit_fields import field_at
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.search.regions import rows_of
from lexdb.stats.items import Thresholds, items_of
from lexdb.stats.phrases import phrases_of
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.fields import DOCUMENT

_MOST_KEYS = 200  # DuckDB cannot be interrupted while it plans a query


class _Key(NamedTuple):
    """One thing that hits are grouped by."""

    name: str  # as the user wrote it, and as the result calls it
    column: str  # what the query calls it
    is_metadata: bool  # if not, it is an attribute of the tokens


class _Grouping(NamedTuple):
    """A field's groups, numbered in order. Values that mean the same, such as 3.5 and 3.50, are one group."""

    of_piece: Array
    of_hit: Array
    labels: pa.Array  # (groups,): the first value of each as it was written, and null for no value


class Division(NamedTuple):
    """A scope, cut by a field. The other three are those of `_Grouping`."""

    pieces: Ranges
    of_piece: Array
    of_hit: Array
    labels: pa.Array


def grouped(
    index: Index, hits: Hits | None, keys: Sequence[str], scope: Ranges | None, *, ignore_case: bool
) -> pa.Table:
    """Return how many hits have each combination of values of `keys`, which name attributes or fields of metadata.

    The rate of each group is per million tokens of the text that has its metadata. Grouped by metadata alone, every
    value gets a row, in order. Without hits, the documents and their tokens are counted.
    """
    return _grouped(index, hits, _group_keys(index, keys), scope, ignore_case=ignore_case)


def frequent_groups(groups: pa.Table, key_count: int, least: Thresholds) -> pa.Table:
    """Return the groups that reach some thresholds. One of 1 is none, so that a value with no hits keeps its row."""
    measures = groups.select(range(key_count, groups.num_columns))  # by place, since a key may have a measure's name
    frequencies = measures["frequency" if "frequency" in measures.column_names else "tokens"]
    is_kept = np.ones(len(groups), bool)
    for counts, threshold in (frequencies, least.frequency), (measures["documents"], least.documents):
        if threshold > 1:
            is_kept &= to_numpy(counts) >= threshold
    return groups.filter(is_kept)


def by_field(index: Index, name: str, scope: Ranges | None) -> pa.Table:
    """Return a field's values in order, each with its documents and tokens."""
    return _grouped(index, None, [_Key(name, column="#0", is_metadata=True)], scope, ignore_case=False)


def in_group(index: Index, hits: Hits, group: str, *, ignore_case: bool) -> Array:
    """Tell, for each hit, whether `grouped` counts it in a group, which is written KEY=VALUE. KEY= is for no value."""
    name, equals, value = group.partition("=")
    if not (name and equals):
        raise UsageError(f"{group!r} names no group. Write it as KEY=VALUE, such as lemma@L1=the or year=1990.")
    [key] = _group_keys(index, [name])
    if key.is_metadata:
        _, codes, labels = _by_field(index, key, index.documents, hits.spans)
    else:
        values = _token_values(index, hits, name, ignore_case=ignore_case)
        codes, labels = to_numpy(values.indices), values.dictionary
    return np.asarray(to_numpy(pc.equal(labels.fill_null(""), value))[codes])


def divided(index: Index, name: str, scope: Ranges | None, hits: Ranges) -> Division:
    """Return a scope in pieces that each have one value of a field, with the group of each piece and of each hit."""
    key = _Key(name, column="#0", is_metadata=True)
    pieces = _pieces(index, [key], scope)
    return Division(pieces, *_by_field(index, key, pieces, hits))


def _grouped(
    index: Index, hits: Hits | None, group_keys: list[_Key], scope: Ranges | None, *, ignore_case: bool
) -> pa.Table:
    if hits is None and not all(key.is_metadata for key in group_keys):
        raise UsageError("Give a query to group by an attribute, or use --attribute for a frequency list.")
    pieces = _pieces(index, group_keys, scope)
    spans = NOWHERE if hits is None else hits.spans
    piece_rows: dict[str, object] = {"_document": index.documents.locate(pieces.starts), "_tokens": pieces.lengths}
    hit_rows: dict[str, object] = {"_document": index.documents.locate(spans.starts)}
    labels = {}
    for key in group_keys:
        if key.is_metadata:
            piece_rows[key.column], hit_rows[key.column], labels[key] = _by_field(index, key, pieces, spans)
        elif hits is not None:
            hit_rows[key.column] = _token_values(index, hits, key.name, ignore_case=ignore_case)
    table = index.db.table(_grouping_query(group_keys, has_hits=hits is not None), pieces=piece_rows, hits=hit_rows)
    for place, key in enumerate(group_keys):
        values = labels[key].take(table[key.column]) if key.is_metadata else table[key.column]
        table = table.set_column(place, key.name, values)
    return table


def _group_keys(index: Index, names: Sequence[str]) -> list[_Key]:
    """Return the keys, each once. What names no attribute and no place is taken for a field of metadata."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_KEYS:
        raise UsageError(f"There are over {_MOST_KEYS} things to group by, the limit. Give fewer.")
    attributes = (*index.attributes(), "tag")
    keys = []
    for number, name in enumerate(distinct):
        is_of_tokens = index.unlowered(name.partition("@")[0]) in attributes or places.is_bare_place(index, name)
        keys.append(_Key(name, column=f"#{number}", is_metadata=not is_of_tokens))
    return keys


def _pieces(index: Index, keys: list[_Key], scope: Ranges | None) -> Ranges:
    """Return the scope, cut wherever a region begins or ends whose attribute is a key."""
    pieces = index.documents if scope is None else scope
    owners = {fields.owner_of(index.db, key.name)[0] for key in keys if key.is_metadata}
    edges = [side for name in owners.difference(DOCUMENT) for side in rows_of(index, name)]
    if not edges:
        return pieces
    cuts = np.unique(np.concatenate([*edges, *pieces]))
    stretches = Ranges(cuts[:-1], cuts[1:])
    return stretches.take(stretches.lie_inside(pieces))


def _by_field(index: Index, key: _Key, pieces: Ranges, spans: Ranges) -> _Grouping:
    field, rows = field_at(index, key.name, pieces.joined(spans))
    ranks = collation.field_ranks(index, field, index.language_at(pieces.starts))
    has_value = np.append(~field.is_missing, False)[field.first_codes()]
    if field.kind == "number":
        _note_merged(field)
    # The rows with no value rank last, and the text outside all regions, whose row is -1, joins them.
    no_value = int(ranks[has_value].max(initial=-1)) + 1
    groups = np.append(ranks, no_value)[rows]
    _, first_rows = np.unique(ranks, return_index=True)
    labels = pa.concat_arrays([field.written.take(first_rows[:no_value]), pa.nulls(1, pa.string())])
    return _Grouping(groups[: pieces.size], groups[pieces.size :], labels)


def _note_merged(field: Field) -> None:
    numbers = field.meanings().first
    distinct, counts = np.unique(numbers[~np.isnan(numbers)], return_counts=True)
    if (counts > 1).any():
        field.note_merged(numbers == distinct[counts.argmax()])


def _token_values(index: Index, hits: Hits, key: str, *, ignore_case: bool) -> pa.DictionaryArray:
    """Return each hit's value of a key.

    `lemma` is that of the whole hit; `lemma@L1`, `lemma@R2` and `lemma@target` are those of one token, and `L1` alone
    is a word. A token outside the hit's document has no value.
    """
    attribute, _, place = f"word@{key}".partition("@") if places.is_bare_place(index, key) else key.partition("@")
    items = items_of(index, attribute, ignore_case=ignore_case)
    if not place:
        phrases = phrases_of(index, items, hits.spans)
        return pa.DictionaryArray.from_arrays(phrases.items, phrases.names)
    ids = index.at(items.attribute, places.positions_at(index, hits, place))
    return pa.DictionaryArray.from_arrays(items.from_ids(ids), items.names)


def _grouping_query(keys: list[_Key], *, has_hits: bool) -> str:
    """Return the query that counts the table `hits` by some keys, beside the sizes that the table `pieces` gives."""
    columns = [f'"{key.column}"' for key in keys]
    field_columns = [column for key, column in zip(keys, columns, strict=True) if key.is_metadata]
    sizes = [*field_columns, "sum(_tokens)::BIGINT AS tokens", "count(DISTINCT _document) AS all_documents"]
    if has_hits:
        measures = ["coalesce(f, 0) AS frequency", "1e6 * coalesce(f, 0) / tokens AS per_million"]
        measures.append("coalesce(d, 0) AS documents")
    else:
        measures = ["all_documents AS documents"]
    if field_columns:
        measures.append("tokens")
    lists_every_value = field_columns == columns
    join = "FULL JOIN" if lists_every_value else "RIGHT JOIN"
    same_fields = f"USING ({', '.join(field_columns)})" if field_columns else "ON true"
    order = columns if lists_every_value else ["frequency DESC", *columns]
    return f"""
        WITH sizes AS (
            SELECT {", ".join(sizes)} FROM pieces GROUP BY ALL
        ), counts AS (
            SELECT {", ".join(columns)}, count(*) AS f, count(DISTINCT _document) AS d FROM hits GROUP BY ALL
        )
        SELECT {", ".join([*columns, *measures])}
        FROM sizes {join} counts {same_fields}
        ORDER BY {", ".join(order)}"""
