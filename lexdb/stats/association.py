"""Collocates and keywords: both ask how much commoner a word is in a sample than in the whole."""

import numpy as np
import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.search.concordance import widened
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, frequencies, listed_frequencies, size_of
from lexdb.stats.paging import page
from lexdb.store.queries import named, quoted


def _ranked(query: str, attribute: str, measure: str) -> str:
    return f"SELECT * RENAME (item AS {quoted(attribute)}) FROM ({named(query)}) ORDER BY {measure} DESC NULLS LAST, 1"


def collocates(
    index: Index,
    items: Items,
    hits: Ranges,
    widths: tuple[int, int],
    bounds: Ranges,
    scope: Ranges | None,
    measure: str,
    least: int,
) -> pa.Table:
    """Each position counts once, however many hits it is near, and the hits' own tokens do not count."""
    windows = widened(hits, *widths, bounds if scope is None else bounds.intersection(scope)).merged().without(hits)
    inside = frequencies(index, items, windows)
    rows = np.flatnonzero(inside >= max(1, least))
    counts = {"item": items.names.take(rows), "f": inside[rows], "f2": frequencies(index, items, scope)[rows]}
    sizes = {"f1": size_of(index, windows), "n": size_of(index, scope)}
    return index.db.table(_ranked("stats/collocates", items.attribute, measure), sizes, counts=counts)


def counted(index: Index, items: Items, scope: Ranges | None) -> tuple[pa.Table, int]:
    """The values that occur, with their frequencies, and the tokens in all."""
    counts, size = listed_frequencies(index, items, scope)
    rows = np.flatnonzero(counts)
    return pa.table({"item": items.names.take(rows), "f": counts[rows]}), size


def keywords(
    index: Index,
    attribute: str,
    focus: tuple[pa.Table, int],
    reference: tuple[pa.Table, int],
    measure: str,
    least: int,
    k: float,
    limit: int | None,
) -> pa.Table:
    for side, (_, size) in ("focus", focus), ("reference", reference):
        if not size:
            raise LexdbError(f"The {side} has no tokens, so there is nothing to compare. Choose another.")
    parameters = {"f1": focus[1], "rest": reference[1], "least": least, "k": k}
    return page(
        index.db.table(
            _ranked("stats/keywords", attribute, measure), parameters, focus=focus[0], reference=reference[0]
        ),
        limit,
    )
