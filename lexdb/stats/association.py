"""Collocates: how much commoner a word is near some hits than in the whole.

This file does the counting. The measures are SQL macros of four counts: the word in the sample (f), the tokens in the
sample (f1), the word in the whole (f2), and the tokens in the whole (n). Dice and logDice take the hits for f1.
"""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.search.concordance import widened
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, Thresholds, document_counts, frequencies, size_of
from lexdb.store.sql_text import named, quoted


def _with_windows(hits: Ranges, left: int, right: int, bounds: Ranges, scope: Ranges | None) -> Ranges:
    return widened(hits, left, right, bounds if scope is None else bounds.intersection(scope))


def windows_of(hits: Ranges, left: int, right: int, bounds: Ranges, scope: Ranges | None) -> Ranges:
    """Return the tokens that stand beside some hit, as far as the edges of `bounds` and of the scope.

    Each is there once, however many hits it is near. A hit's own tokens are there only if they are near another hit.
    """
    wide = _with_windows(hits, left, right, bounds, scope)
    return Ranges(np.append(wide.starts, hits.stops), np.append(hits.starts, wide.stops)).merged()


def partners(hits: Ranges, positions: Array, left: int, right: int, bounds: Ranges, scope: Ranges | None) -> Hits:
    """Return a line for each of some positions that is in `windows_of`: the nearest hit, with it as the target."""
    if not hits.size:
        return Hits(hits, positions[:0])
    wide = _with_windows(hits, left, right, bounds, scope)
    # Of the hits on one side of a position, the nearest has the window that reaches furthest toward it.
    by_stop = np.argsort(hits.stops, kind="stable")
    before = by_stop[(hits.stops[by_stop].searchsorted(positions, "right") - 1).clip(min=0)]
    after = hits.starts.searchsorted(positions, "right").clip(max=hits.size - 1)
    follows = (hits.stops[before] <= positions) & (positions < wide.stops[before])
    precedes = (wide.starts[after] <= positions) & (positions < hits.starts[after])
    is_nearer_to_before = positions - hits.stops[before] < hits.starts[after] - positions
    nearest = np.where(follows & (is_nearer_to_before | ~precedes), before, after)
    lines = Hits(hits.take(nearest), positions).take(follows | precedes)
    return lines.take(np.argsort(lines.spans.starts, kind="stable"))


def collocates(
    index: Index, items: Items, hit_count: int, windows: Ranges, scope: Ranges | None, measure: str, least: Thresholds
) -> pa.Table:
    """Return the items that are in the windows often enough, with every measure, ranked by one."""
    in_windows = frequencies(index, items, windows)
    in_scope = frequencies(index, items, scope)
    is_listed = in_windows >= max(1, least.frequency)
    if least.documents > 1:
        is_listed &= document_counts(index, items, windows) >= least.documents
    listed = np.flatnonzero(is_listed)
    counts = {"item": items.names.take(listed), "f": in_windows[listed], "f2": in_scope[listed]}
    sizes = {"hits": hit_count, "f1": size_of(index, windows), "n": size_of(index, scope)}
    return index.db.table(ranked("stats/collocates", items.attribute, measure), sizes, counts=counts)


def ranked(query_name: str, attribute: str, measure: str) -> str:
    """Return a named query ranked by a measure, with its column `item` called after the attribute."""
    return f"""
        SELECT * RENAME (item AS {quoted(attribute)})
        FROM ({named(query_name)})
        ORDER BY {measure} DESC NULLS LAST, 1"""
