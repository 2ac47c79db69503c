"""Collocates and keywords: both ask how much commoner a word is in a sample than in the whole.

This file does the counting. The measures are SQL macros of four counts: the word in the sample (f), the tokens in the
sample (f1), the word in the whole (f2), and the tokens in the whole (n).
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.search.concordance import widened
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, frequencies, listed_frequencies, size_of
from lexdb.stats.paging import page
from lexdb.store.sql_text import named, quoted


class WordList(NamedTuple):
    """One side of a comparison for keywords."""

    table: pa.Table  # `item` and its frequency `f`, for the items that occur
    size: int  # the tokens in all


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
    """Return the items that stand near the hits at least `least` times, with every measure, ranked by one.

    A window reaches `widths` tokens to the left and to the right, and stops at the edges of `bounds` and of the scope.
    Each position counts once, however many hits it is near, and the hits' own tokens do not count.
    """
    left, right = widths
    if scope is not None:
        bounds = bounds.intersection(scope)
    windows = widened(hits, left, right, bounds).merged().without(hits)
    in_windows = frequencies(index, items, windows)
    in_scope = frequencies(index, items, scope)
    listed = np.flatnonzero(in_windows >= max(1, least))
    counts = {"item": items.names.take(listed), "f": in_windows[listed], "f2": in_scope[listed]}
    sizes = {"f1": size_of(index, windows), "n": size_of(index, scope)}
    return index.db.table(_ranked("stats/collocates", items.attribute, measure), sizes, counts=counts)


def word_list(index: Index, items: Items, scope: Ranges | None) -> WordList:
    """Return the word list of a scope. It names its items, so that it can be compared with another corpus's."""
    counts, size = listed_frequencies(index, items, scope)
    occurring = np.flatnonzero(counts)
    return WordList(pa.table({"item": items.names.take(occurring), "f": counts[occurring]}), size)


def keywords(
    index: Index,
    attribute: str,
    focus: WordList,
    reference: WordList,
    measure: str,
    least: int,
    smoothing: float,
    limit: int | None,
) -> pa.Table:
    """Return the items that either side has at least `least` times, with every measure, ranked by one.

    `smoothing` is the constant of simple maths.
    """
    if not focus.size or not reference.size:
        side = "reference" if focus.size else "focus"
        raise LexdbError(f"The {side} has no tokens, so there is nothing to compare. Choose another.")
    query = _ranked("stats/keywords", attribute, measure)
    parameters = {"focus_size": focus.size, "reference_size": reference.size, "least": least, "smoothing": smoothing}
    table = index.db.table(query, parameters, focus=focus.table, reference=reference.table)
    return page(table, limit)


def _ranked(query_name: str, attribute: str, measure: str) -> str:
    """Return a named query ranked by a measure, with its column `item` called after the attribute."""
    return f"""
        SELECT * RENAME (item AS {quoted(attribute)})
        FROM ({named(query_name)})
        ORDER BY {measure} DESC NULLS LAST, 1"""
