"""Collocates: how much commoner a word is near some hits than in the whole. `measures` has the formulas."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_arrow
from lexdb.search.concordance import widened
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, Thresholds, document_counts, frequencies, size_of
from lexdb.stats.measures import MEASURES, Counts
from lexdb.stats.paging import page, top


def _with_windows(hits: Ranges, left: int, right: int, bounds: Ranges, scope: Ranges | None) -> Ranges:
    return widened(hits, left, right, bounds if scope is None else bounds.intersection(scope))


def windows_of(hits: Ranges, left: int, right: int, bounds: Ranges, scope: Ranges | None) -> Ranges:
    """Return the tokens that stand beside some hit, as far as the edges of `bounds` and of the scope.

    Each is there once, however many hits it is near. A hit's own tokens are there only if they are near another hit.
    """
    wide = _with_windows(hits, left, right, bounds, scope)
    return Ranges(wide.starts, hits.starts).joined(Ranges(hits.stops, wide.stops)).merged()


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
    index: Index,
    items: Items,
    hit_count: int,
    windows: Ranges,
    scope: Ranges | None,
    *,
    measure: str,
    least: Thresholds,
    limit: int | None,
) -> pa.Table:
    """Return the items that are in the windows often enough, with every measure, ranked by one."""
    in_windows = frequencies(index, items, windows)
    in_scope = frequencies(index, items, scope)
    is_listed = in_windows >= max(1, least.frequency)
    if least.documents > 1:
        is_listed &= document_counts(index, items, windows) >= least.documents
    listed = np.flatnonzero(is_listed)
    window_tokens = size_of(index, windows)

    def counts_of(chosen: Array) -> Counts:
        f, f2 = in_windows[chosen].astype(float), in_scope[chosen].astype(float)
        return Counts(f=f, f1=window_tokens, f2=f2, n=size_of(index, scope), hits=hit_count)

    ranks = in_windows[listed] if measure == "frequency" else MEASURES[measure](counts_of(listed))
    shown = listed[top(np.nan_to_num(ranks), limit)]
    scores = {name: score(counts_of(shown)) for name, score in MEASURES.items()}
    columns = {
        "frequency": to_arrow(in_windows[shown]),
        "corpus_frequency": to_arrow(in_scope[shown]),
        **{name: to_arrow(values, is_null=np.isnan(values)) for name, values in scores.items()},
        "window_tokens": to_arrow(np.full(len(shown), window_tokens)),
        "hits": to_arrow(np.full(len(shown), hit_count)),
    }
    names = items.names.take(to_arrow(shown))
    keys = pa.table({"rank": columns[measure], "name": names})
    order = pc.sort_indices(keys, [("rank", "descending"), ("name", "ascending")])
    table = pa.Table.from_arrays([names, *columns.values()], [items.attribute, *columns])
    return page(table.take(order), limit, len(listed))
