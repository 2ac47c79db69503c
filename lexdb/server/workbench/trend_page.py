"""The page of trends: queries along a field, and the words that rise and fall."""

from functools import cache, partial
from typing import Any

import pyarrow as pa

from lexdb.errors import UsageError
from lexdb.export import row_formats
from lexdb.operations import statistics
from lexdb.operations.internal import workbench
from lexdb.search.composing import condition, values_query
from lexdb.server.workbench import charts, templating
from lexdb.server.workbench.count_pages import LEAST, item_lines
from lexdb.server.workbench.view import FILTERS, Download, View
from lexdb.server.workbench.wording import key_title

_MOST_QUERIES = len(charts.COLOURS)
_CHANGING_WORDS = 20
_CONFIDENCE = 0.95


def chart_of(view: View, table: pa.Table, field: str, names: dict[str, str] | None = None) -> charts.Chart:
    """Return the chart of what `trends` gave, or end the page if that is to be downloaded.

    Each point leads to its lines. `names` has what the legend calls some queries.
    """
    points = []
    for query, value, hits, rate, low, high, *_ in row_formats.rows(table):
        link = view.link("search", q=query, group=f"{field}={value}", syntax=view.get("syntax"))
        points.append(charts.Point((names or {}).get(query, query), value, rate, low, high, hits, link))
    values = list(dict.fromkeys(point.value for point in points))
    confidence = view.options(statistics.trends, "confidence").get("confidence", _CONFIDENCE)
    caption = f"Hits per million tokens by {key_title(field)}, with {100 * confidence:g}% confidence intervals"
    chart = charts.chart(points, workbench.places_on_axis(view.corpus, field, values), caption)
    if view.downloading == "chart":
        raise Download("chart", templating.render("chart.svg", chart=chart, is_file=True))
    return chart


def _query_of(view: View, attribute: str, item: str) -> str:
    """Return the query for an item of a list. Where a plain word is that, it reads better in a legend."""
    if attribute == "word" and view.get("ignore_case") and item.isalpha():
        return item
    return values_query([item], attribute, "%c" if view.get("ignore_case") else "")


def _with_value(view: View, field: str) -> list[str]:
    """Return the conditions for the chosen text that has a field, which is all that a trend counts."""
    subcorpus, where = view.scope.values()
    narrower = [*where, condition(field, None, "!=")]
    return where if view.size_of(subcorpus, narrower) == view.size_of(subcorpus, where) else narrower


def trends(view: View) -> dict[str, Any]:
    """Show the rates of some queries along a field, or with none the words whose rates change most."""
    field = view.get("by") or next(iter(view.fields), "")
    queries = list(dict.fromkeys(view.several("q")))
    if len(queries) > _MOST_QUERIES:
        raise UsageError(f"A chart can tell {_MOST_QUERIES} queries apart, and there are {len(queries)}. Give fewer.")
    values: dict[str, Any] = {"field": field, "queries": queries, "may_add": len(queries) < _MOST_QUERIES}
    if not field:
        return values
    options: dict[str, Any] = view.scope | view.options(statistics.trends, "confidence") | {"by": field}
    if queries:
        make = cache(lambda: view.corpus.trends(queries, **options | view.options(statistics.trends, "syntax")))
        rates = view.table("trends", lambda _: make(), paged=True)
        is_wanted = view.downloading == "chart" or bool(rates)
        return values | {"rates": rates, "chart": is_wanted and chart_of(view, make(), field)}

    def changing(direction: Any, rows: int) -> pa.Table:
        filters = view.options(statistics.trends, *FILTERS, *LEAST)
        return view.corpus.trends(direction=direction, limit=rows, **options | filters)

    def plot_of(rows: list[dict[str, Any]], attribute: str) -> str:
        return view.again(order=None, syntax=None, q=[_query_of(view, attribute, row[attribute]) for row in rows])

    where = _with_value(view, field)
    changes = [view.table(name, partial(changing, name), _CHANGING_WORDS, paged=True) for name in ("rising", "falling")]
    return values | {
        "changes": changes,
        "lines": lambda item: item_lines(view, item, where=where),
        "plot_of": plot_of,
    }
