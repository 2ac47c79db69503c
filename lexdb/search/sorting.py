"""The order of a concordance: by words or other attributes at any places, and by metadata."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.search import collation, places
from lexdb.search.hit_fields import field_at
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.store.metadata import fields

# How many tokens a sort compares. Each is a column with a number for every hit.
_CONTEXT_TOKENS_SORTED = 6
_HIT_TOKENS_SORTED = 24
_STRETCHES = ("left", "right", "hit")


def ordered(
    index: Index, hits: Hits, keys: Sequence[str], *, descending: bool, given_ranks: Mapping[str, Array] | None = None
) -> Hits:
    """Sort hits by some keys in turn: left, right, hit, L1, lemma, lemma@R2 or a field. Ties keep their order.

    The language is that of most of the hits. With no keys, `descending` reverses the hits. `given_ranks` has
    further keys, each with a rank for every hit.
    """
    if not keys:
        return hits.take(slice(None, None, -1)) if descending else hits
    language = index.language_at(hits.spans.starts)
    columns = []
    for key in dict.fromkeys(keys):
        if given_ranks and key in given_ranks:
            columns.append(given_ranks[key])
        else:
            columns += _sort_columns(index, hits, key, language)
    if not hits.spans.size:
        return hits
    table = pa.table({str(number): column for number, column in enumerate(columns)})
    direction = "descending" if descending else "ascending"
    order = pc.sort_indices(table, [(name, direction) for name in table.column_names])
    return hits.take(to_numpy(order))


def _of_tokens(index: Index, key: str) -> tuple[str, str] | None:
    """Return the attribute and the place that a key compares, or None for a field of metadata."""
    attribute, _, place = key.partition("@")
    attribute = index.unlowered(attribute)
    if key in _STRETCHES or places.is_bare_place(index, key):
        return "word", key
    if fields.is_anyones(index.db, key) or not (place or index.has_attribute(attribute)):
        return None
    return attribute, place or "hit"


def leading_positions(index: Index, hits: Hits, keys: Sequence[str]) -> pa.Array:
    """Return a list for each hit, with the position of the first token that each key compares, or null for none."""
    positions = np.full((hits.spans.size, len(keys)), -1)
    for number, key in enumerate(keys):
        if compared := _of_tokens(index, key):
            _, place = compared
            positions[:, number] = _positions(index, hits, place)[0]
    offsets = np.arange(hits.spans.size + 1, dtype=np.int32) * len(keys)
    return pa.ListArray.from_arrays(offsets, pa.array(positions.ravel(), mask=positions.ravel() < 0))


def _sort_columns(index: Index, hits: Hits, key: str, language: str) -> list[Array]:
    """Return the columns of ranks, with one for each hit, that sort by a key. The first column counts most."""
    compared = _of_tokens(index, key)
    if compared is None:
        field, rows = field_at(index, key, hits.spans)
        ranks = collation.field_ranks(index, field, language)
        return [np.append(ranks, ranks.max(initial=0) + 1)[rows]]
    attribute, place = compared
    attribute = index.attribute(attribute)
    ids = [index.at(attribute, positions) for positions in _positions(index, hits, place)]
    rank_of_id = _ranks(index, attribute, ids, language)
    return [rank_of_id[column] for column in ids]


def _positions(index: Index, hits: Hits, place: str) -> list[Array]:
    """Return the positions of each token that is compared, with -1 where a hit has none."""
    if place == "hit":
        starts, stops = hits.spans
        length = min(int(hits.spans.lengths.max(initial=1)), _HIT_TOKENS_SORTED)
        return [np.where(starts + offset < stops, starts + offset, -1) for offset in range(length)]
    if place in ("left", "right"):
        neighbours = [f"{place[0]}{distance + 1}" for distance in range(_CONTEXT_TOKENS_SORTED)]
        return [places.positions_at(index, hits, neighbour) for neighbour in neighbours]
    return [places.positions_at(index, hits, place)]


def _ranks(index: Index, attribute: str, columns: list[Array], language: str) -> Array:
    """Return, by id, the rank of the values that some columns of ids have. No value sorts first."""
    values = index.values(attribute)
    if attribute == "class":  # whose values are the numbers in order
        return np.arange(len(values))
    is_present = np.zeros(len(values), bool)
    for ids in columns:
        is_present[ids] = True
    is_present[0] = False
    rank_of_id = np.zeros(len(values), np.int32)
    rank_of_id[is_present] = collation.text_ranks(index, values.folding.strings.filter(is_present), language)
    return rank_of_id
