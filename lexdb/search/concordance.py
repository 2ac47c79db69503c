"""Hits to lines: filtered by their context, sampled, and written out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, joined_strings, offsets_of, slices, string_scalar, to_arrow
from lexdb.base.budget import Meter
from lexdb.search.hit_fields import written_at
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

# Lines are written in batches, which bound the memory and let the time limit be checked.
_LINES_AT_ONCE = 50_000
_TOKENS_AT_ONCE = 5_000_000
_ANY_WIDTH = 1 << 40  # more tokens than a sentence has


@dataclass(frozen=True)
class Layout:
    """What the lines of a concordance hold."""

    context: int  # tokens on each side
    sentences: bool  # whether the context is whole sentences instead
    show: Sequence[str]  # metadata fields to add as columns
    annotate: Sequence[str]  # attributes to write after each word


def widened(hits: Ranges, left: int, right: int, bounds: Ranges) -> Ranges:
    """Return the hits with some tokens more on each side, but not past the ranges of `bounds` that hold their ends."""
    starts, stops = bounds.around(hits.starts)
    ends_elsewhere = (hits.stops > stops) | (hits.stops == hits.starts)
    stops[ends_elsewhere] = bounds.around(hits.stops[ends_elsewhere] - 1).stops
    return Ranges(np.maximum(hits.starts - left, starts), np.minimum(hits.stops + right, stops))


def with_context(index: Index, hits: Ranges, width: int | None) -> Ranges:
    """Return the hits with so many tokens of their documents on each side, or for None with their whole sentences."""
    if width is None:
        return widened(hits, _ANY_WIDTH, _ANY_WIDTH, index.sentences)
    return widened(hits, width, width, index.documents)


def near(hits: Ranges, others: Ranges, left: int, right: int, bounds: Ranges) -> Array:
    """Tell, for each hit, whether one of the others lies beside it, in the window that `widened` gives."""
    windows = widened(hits, left, right, bounds)
    before = Ranges(windows.starts, hits.starts)
    after = Ranges(hits.stops, windows.stops)
    return np.asarray(before.contain(others) | after.contain(others))


def sampled(hits: Hits, size: int, seed: int) -> Hits:
    """Return a random sample of the hits in their order, or all of them where there are no more than `size`."""
    count = hits.spans.size
    chosen = np.random.default_rng(seed).choice(count, min(size, count), replace=False)
    return hits.take(np.sort(chosen))


def texts(index: Index, spans: Ranges, annotate: Sequence[str] = (), *, ignore_case: bool = False) -> pa.Array:
    """Return the text of each span, spaced as in the source.

    With attributes to annotate, each token is written as word/tag, and there is a space between all of them.
    """
    positions = spans.positions()
    offsets = offsets_of(spans.lengths)
    values = index.values("word")
    tokens = (values.folded if ignore_case else values).of(index.at("word", positions))
    if annotate:
        columns = [index.values(name).of(index.at(name, positions)) for name in annotate]
        tokens = pc.binary_join_element_wise(tokens, *columns, string_scalar("/"))
        has_space = np.ones(len(positions), bool)
    else:
        has_space = index.at("space", positions) > 0
    last_tokens = offsets[1:][spans.lengths > 0] - 1
    has_space[last_tokens] = False
    nothing = string_scalar("")
    spaces = pc.if_else(to_arrow(has_space), string_scalar(" "), nothing)
    return joined_strings(pc.binary_join_element_wise(tokens, spaces, nothing), offsets)


def lines_around(index: Index, hits: Hits, width: int | None) -> Ranges:
    """Return what `with_context` does, with any target too: a collocate may stand further away than that reaches."""
    around = with_context(index, hits.spans, width)
    if hits.targets is None:
        return around
    targets = np.where(hits.targets < 0, hits.spans.starts, hits.targets)
    return Ranges(np.minimum(around.starts, targets), np.maximum(around.stops, targets + 1))


def lines(index: Index, hits: Hits, layout: Layout) -> pa.Table:
    """Return a row for each hit: its place, its document's metadata, its text and context, and its target if any."""
    spans = hits.spans
    annotate = [index.attribute(name) for name in layout.annotate]
    meter = Meter()
    whole_lines = lines_around(index, hits, None if layout.sentences else layout.context)
    meter.check_tokens(int(whole_lines.lengths.sum()))

    columns = _source_columns(index, spans, layout.show)
    parts = {
        "left_context": Ranges(whole_lines.starts, spans.starts),
        "hit": spans,
        "right_context": Ranges(spans.stops, whole_lines.stops),
    }
    batches = _batches(whole_lines)
    for name, part in parts.items():
        chunks = []
        for batch in batches:
            meter.remaining()
            chunks.append(texts(index, part.take(batch), annotate))
        columns[name] = pa.chunked_array(chunks, pa.string())
    if hits.targets is not None:
        columns["target"] = index.values("word").of(index.at("word", hits.targets))
    return pa.table(columns)


def _source_columns(index: Index, spans: Ranges, show: Sequence[str]) -> dict[str, pa.Array]:
    """Return the columns that say where each span is from. A field named like a fixed one gets "doc." before it."""
    names = written_at(index, "doc.name", spans)
    fixed_columns = {"start": to_arrow(spans.starts), "stop": to_arrow(spans.stops), "document": names}
    columns = dict(fixed_columns)
    for key in show:
        name = f"doc.{key}" if key in fixed_columns else key
        columns[name] = written_at(index, key, spans)
    return columns


def _batches(whole_lines: Ranges) -> list[slice]:
    """Return the slices of some lines that are written at once. The longer the lines, the fewer are in each."""
    mean_length = int(whole_lines.lengths.mean()) if whole_lines.size else 1
    lines_at_once = min(_LINES_AT_ONCE, _TOKENS_AT_ONCE // mean_length)
    return slices(whole_lines.size, max(1, lines_at_once))
