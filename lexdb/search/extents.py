"""Distances in tokens or in regions, as `within 2 s`, `expand to s` and `meet` measure them. None leaves a document."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.regions import regions
from lexdb.search.tree import Expanded, Extent, Meet, Region


def _in_documents(index: Index, wide: Ranges, positions: Array) -> Ranges:
    """Return some ranges, each cut back to the document of a position."""
    documents = index.documents.around(positions)
    return Ranges(np.maximum(wide.starts, documents.starts), np.minimum(wide.stops, documents.stops))


def around(index: Index, positions: Array, extent: Extent) -> Ranges:
    """Return how far an extent reaches on both sides of each position. One region is the position's own."""
    if extent.region is None:
        return _in_documents(index, Ranges(positions - extent.count, positions + 1 + extent.count), positions)
    units = regions(index, extent.region)
    is_inside = units.hold(positions)
    holders = units.locate(positions[is_inside])
    further = max(0, extent.count - 1)
    wide = Ranges(positions.copy(), positions + 1)
    wide.starts[is_inside] = units.starts[np.maximum(holders - further, 0)]
    wide.stops[is_inside] = units.stops[np.minimum(holders + further, units.size - 1)]
    return _in_documents(index, wide, positions)


def onward(index: Index, extent: Extent) -> Ranges:
    """Return a range from the start of each region through so many of them. The ranges overlap."""
    assert extent.region
    starts = regions(index, extent.region).starts
    return Ranges(starts, around(index, starts, extent).stops)


def distinct(hits: Hits) -> Hits:
    """Return hits in order, and each span once."""
    hits = hits.take(np.lexsort((hits.spans.stops, hits.spans.starts)))
    starts, stops = hits.spans
    return hits.take((np.diff(starts, prepend=-1) != 0) | (np.diff(stops, prepend=-1) != 0))


def expanded(index: Index, hits: Hits, expansion: Expanded) -> Hits:
    """Return hits made wider. Those that then are the same become one."""
    starts, stops = hits.spans
    if expansion.side != "right":
        starts = around(index, starts, expansion.extent).starts
    if expansion.side != "left":
        stops = around(index, stops - 1, expansion.extent).stops
    return distinct(Hits(Ranges(starts, stops), hits.targets))


def meeting(index: Index, hits: Ranges, others: Ranges, meet: Meet) -> Array:
    """Tell, for each hit, whether one of the others has a token in its window.

    An offset under 0 counts from the hit's first token, and one over 0 from its last.
    """
    if isinstance(meet.window, Region):
        windows = around(index, hits.starts, Extent(1, meet.window))
        has_window = regions(index, meet.window).hold(hits.starts)
    else:
        first, last = meet.window
        starts = (hits.starts if first <= 0 else hits.stops - 1) + first
        stops = (hits.starts + 1 if last < 0 else hits.stops) + last
        windows = _in_documents(index, Ranges(starts, stops), hits.starts)
        has_window = windows.stops > windows.starts
    meets = has_window & (others.merged().reach(windows.stops - 1) > windows.starts)
    return np.asarray(meets != meet.negated)
