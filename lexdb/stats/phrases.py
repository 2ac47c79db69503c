"""What the hits of a query say, as items that can be counted."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, slices, string_array, to_numpy, unchunked
from lexdb.base.budget import Meter
from lexdb.search.concordance import texts
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, items_at, pass_sieves

_PHRASES_AT_ONCE = 100_000


class Phrases(NamedTuple):
    """What some spans say. Spans that say the same are one item, and item 0 is no value."""

    items: Array  # (spans,)
    names: pa.Array  # (items,)


def are_counted(index: Index, items: Items, spans: Ranges) -> Array:
    """Tell, for each span, whether all its tokens pass the items' sieves."""
    if not spans.size:
        return np.zeros(0, bool)
    Meter().check_tokens(int(spans.lengths.sum()))
    is_counted = pass_sieves(index, items, spans.positions())
    return np.asarray(np.logical_and.reduceat(is_counted, offsets_of(spans.lengths)[:-1]))


def phrases_of(index: Index, items: Items, spans: Ranges) -> Phrases:
    """Return what each span says. Where all are single tokens, the attribute's own items serve."""
    if (spans.lengths == 1).all():
        return Phrases(items_at(index, items, spans.starts), items.names)
    Meter().check_tokens(int(spans.lengths.sum()))
    parts = [_phrase_texts(index, items, spans.take(part)) for part in slices(spans.size, _PHRASES_AT_ONCE)]
    # The empty string goes first, to be item 0.
    coded = unchunked(pa.chunked_array([string_array([""]), *parts]).dictionary_encode())
    return Phrases(to_numpy(coded.indices)[1:], coded.dictionary)


def _phrase_texts(index: Index, items: Items, spans: Ranges) -> pa.Array:
    """Return each span as a string: its words spaced as in the source, or its other values with spaces between."""
    if items.attribute == "word":
        return texts(index, spans, ignore_case=items.ignores_case)
    values = items.names.take(items_at(index, items, spans.positions()))
    offsets = offsets_of(spans.lengths).astype(np.int32)
    return pc.binary_join(pa.ListArray.from_arrays(offsets, values), " ")
