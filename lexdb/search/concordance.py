"""Hits to lines: filtered by their context, sampled, sorted, and written out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, slices, to_numpy
from lexdb.base.budget import Meter
from lexdb.search.finder import contain, find
from lexdb.search.index import Index
from lexdb.search.matcher import Hits
from lexdb.search.ranges import Ranges
from lexdb.store.conditions import document_field

_SORT_TOKENS = 6
_LINES_AT_ONCE = 50_000


@dataclass(frozen=True)
class Layout:
    context: int
    sentences: bool
    show: Sequence[str]
    annotate: Sequence[str]


def widened(hits: Ranges, left: int, right: int, bounds: Ranges) -> Ranges:
    starts = np.maximum(hits.starts - left, bounds.around(hits.starts).starts)
    return Ranges(starts, np.minimum(hits.stops + right, bounds.around(hits.stops - 1).stops))


def near(index: Index, hits: Ranges, query: str, left: int, right: int, bounds: Ranges) -> Array:
    """Which hits have a match of `query` beside them."""
    others, window = find(index, query, "shortest").spans, widened(hits, left, right, bounds)
    return np.asarray(
        contain(Ranges(window.starts, hits.starts), others) | contain(Ranges(hits.stops, window.stops), others)
    )


def sampled(hits: Hits, size: int, seed: int) -> Hits:
    count = hits.spans.size
    return hits.take(np.sort(np.random.default_rng(seed).choice(count, min(size, count), replace=False)))


def field_values(index: Index, key: str) -> pa.Array:
    """A metadata field for each document, in corpus order."""
    query = f"SELECT {document_field(index.db, key).text} FROM _documents ORDER BY start"
    return index.db.derived(("field", key), lambda: index.db.table(query)[0].combine_chunks())


def _word_ranks(index: Index, positions: Array, limits: Ranges) -> Array:
    """Alphabetical, with case and accents ignored. Beyond the limits there is nothing, which sorts first."""
    ids = np.where((positions >= limits.starts) & (positions < limits.stops), index.at("word", positions), 0)
    values = index.values("word")
    present = np.flatnonzero(np.bincount(ids))
    ranks = np.zeros(len(values), np.int32)
    ranks[present] = to_numpy(pc.rank(pc.utf8_lower(values.bare.strings.take(present)), tiebreaker="dense"))
    return np.asarray(ranks[ids])


def _sort_keys(index: Index, hits: Ranges, key: str) -> list[Array]:
    documents = index.documents.around(hits.starts)
    if key == "left":
        return [_word_ranks(index, hits.starts - 1 - n, documents) for n in range(_SORT_TOKENS)]
    if key == "right":
        return [_word_ranks(index, hits.stops + n, documents) for n in range(_SORT_TOKENS)]
    if key == "hit":
        return [
            _word_ranks(index, hits.starts + n, hits) for n in range(min(int(hits.lengths.max()), 4 * _SORT_TOKENS))
        ]
    value = document_field(index.db, key).text
    query = f"SELECT dense_rank() OVER (ORDER BY try_cast({value} AS DOUBLE), {value}) FROM _documents ORDER BY start"
    return [index.db.arrays(query)[0][index.documents.locate(hits.starts)]]


def ordered(index: Index, hits: Hits, keys: Sequence[str], descending: bool) -> Hits:
    if keys and hits.spans.size:
        columns = [column for key in dict.fromkeys(keys) for column in _sort_keys(index, hits.spans, key)]
        table = pa.table({str(n): column for n, column in enumerate(columns)})
        order = [(name, "descending" if descending else "ascending") for name in table.column_names]
        return hits.take(to_numpy(pc.sort_indices(table, order)))
    return hits.take(slice(None, None, -1)) if descending else hits


def texts(index: Index, spans: Ranges, annotate: Sequence[str] = ()) -> pa.Array:
    """Spaced as in the source; with annotation, as word/tag with a space after each."""
    positions, offsets = spans.positions(), offsets_of(spans.lengths)
    columns = [index.values(name).strings.take(index.at(name, positions)) for name in ("word", *annotate)]
    spaces = np.ones(len(positions), bool) if annotate else index.at("space", positions) > 0
    spaces[offsets[1:][spans.lengths > 0] - 1] = False
    tokens = pc.binary_join_element_wise(*columns, "/") if annotate else columns[0]
    tokens = pc.binary_join_element_wise(tokens, pc.if_else(spaces, " ", ""), "")
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), tokens), "")


def lines(index: Index, hits: Hits, layout: Layout) -> pa.Table:
    spans, annotate, meter = hits.spans, [index.attribute(name) for name in layout.annotate], Meter()
    if layout.sentences:
        wide = widened(spans, 1 << 40, 1 << 40, index.sentences)
    else:
        wide = widened(spans, layout.context, layout.context, index.documents)
    meter.check_tokens(int(wide.lengths.sum()))
    documents = index.documents.locate(spans.starts)
    columns = {"start": spans.starts, "stop": spans.stops, "document": field_values(index, "doc.name").take(documents)}
    columns |= {
        key if key not in columns else f"doc.{key}": field_values(index, key).take(documents) for key in layout.show
    }
    parts = {
        "left_context": Ranges(wide.starts, spans.starts),
        "hit": spans,
        "right_context": Ranges(spans.stops, wide.stops),
    }
    step = max(1, min(_LINES_AT_ONCE, 100 * _LINES_AT_ONCE // int(wide.lengths.mean() if spans.size else 1)))
    for name, part in parts.items():
        chunks = [texts(index, part.take(some), annotate) for some in slices(spans.size, step) if meter.remaining()]
        columns[name] = pa.chunked_array(chunks, pa.string())
    if hits.targets is not None:
        columns["target"] = index.values("word").strings.take(index.at("word", hits.targets))
    return pa.table(columns)
