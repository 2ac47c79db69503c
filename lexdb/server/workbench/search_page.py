"""The concordance: its lines, their counts, and where in the documents they fall."""

import json
from typing import Any, NamedTuple

from lexdb.base import notes
from lexdb.errors import LexdbError
from lexdb.operations.internal import passages, workbench
from lexdb.operations.internal.passages import Token
from lexdb.server.access import Role
from lexdb.server.workbench import searches
from lexdb.server.workbench.view import Rows, View
from lexdb.server.workbench.wording import key_title

_RECENT_SHOWN = 10
_FURTHEST_PLACE = 5
_FURTHEST_TAGGED_PLACE = 2

Options = list[tuple[str, str]]  # of a list to choose from: each one's value and its text


class Line(NamedTuple):
    """One line, ready to be shown."""

    row: dict[str, Any]  # of `search`
    left: list[Token]
    hit: list[Token]
    right: list[Token]
    marks: dict[int, str]  # by position, the classes of the tokens that stand out


def _marks(row: dict[str, Any]) -> dict[int, str]:
    marks = {}
    for level, position in reversed(list(enumerate(row["sorted_at"], 1))):
        marks[position] = f"sorted level-{level}"
    marks[row["target_at"]] = f"{marks.get(row['target_at'], '')} partner".strip()
    return marks


def _lines(view: View, table: Rows) -> list[Line]:
    hits = [(row["start"], row["stop"]) for row in table.rows]
    width = None if view.get("context") == "s" else searches.LINE_CONTEXT
    targets = [-1 if row["target_at"] is None else row["target_at"] for row in table.rows]
    spans = passages.with_context(view.corpus, hits, width, targets)
    annotate = view.keys_in("annotate")
    lines = []
    for row, tokens in zip(table.rows, passages.tokens_of(view.corpus, spans, annotate), strict=True):
        start, stop = row["start"] - tokens[0].cpos, row["stop"] - tokens[0].cpos
        lines.append(Line(row, tokens[:start], tokens[start:stop], tokens[stop:], _marks(row)))
    return lines


def _places(furthest: int) -> list[str]:
    distances = range(1, furthest + 1)
    return [*(f"L{distance}" for distance in reversed(distances)), "", *(f"R{distance}" for distance in distances)]


def _keys(view: View) -> dict[str, Options]:
    """Return what lines can be sorted and counted by, under headings."""
    keys = {}
    for attribute in view.listed("attributes"):
        places = [*_places(_FURTHEST_PLACE if attribute == "word" else _FURTHEST_TAGGED_PLACE), "target"]
        own = [f"{attribute}@{place}" if place else attribute for place in places]
        title = key_title(attribute)
        keys[title] = [(key, key_title(key) if "@" in key else f"{title} of the hit") for key in own]
    fields = dict.fromkeys([*view.fields, *view.metadata, "doc.name"])
    return keys | {"metadata": [(name, key_title(name)) for name in fields]}


def _saved(view: View) -> dict[str, Any]:
    """Return the saved and the recent queries, each with its link."""
    rows = view.corpus.saved().to_pylist() if view.role >= Role.READER else []
    for row in rows:
        row["options"] = json.loads(row["options"])
        row["link"] = searches.saved_link(view, row["query"], row["options"])
    return {
        "saved": [row for row in rows if row["name"] is not None],
        "recent": [row for row in rows if row["name"] is None][:_RECENT_SHOWN],
    }


def _to_remember(view: View, recent: list[dict[str, Any]], asked: dict[str, Any]) -> bool:
    """Tell whether a search is to join the recent ones. The lines of a count are not a query that someone wrote."""
    is_latest = bool(recent) and recent[0]["query"] == asked["query"] and recent[0]["options"] == asked["option"]
    is_idle = view.served.jobs.are_over  # or it would wait behind an analysis, with each later search
    return view.may_change and is_idle and not is_latest and not view.kept(*searches.OF_COUNT)


def _categories(view: View) -> list[dict[str, Any]]:
    """Return the categories of the coding in hand, with their lines."""
    try:
        with notes.gathered():
            return list(view.corpus.code(view.get("coding")).to_pylist()) if view.get("coding") else []
    except LexdbError:  # which the concordance tells of
        return []


def _counts(view: View, query: str, counting: dict[str, Any]) -> Rows:
    options: dict[str, Any] = searches.choice_of(view) | counting | {"show": view.several("show")}
    return view.table("concordance", lambda rows: view.corpus.search(query, limit=rows, **options), paged=True)


def _concordance(view: View, query: str) -> Rows:
    options: dict[str, Any] = searches.choice_of(view) | searches.layout_of(view)
    options |= {"context": searches.LINE_CONTEXT, "offset": view.offset, "marks": not view.downloading}
    options.setdefault("show", [] if view.downloading else searches.shown_field(view))
    return view.table("concordance", lambda rows: view.corpus.search(query, limit=rows, **options))


def search(view: View) -> dict[str, Any]:
    """Show a concordance or its counts, or else the saved queries and some to try."""
    query = searches.query_of(view)
    values: dict[str, Any] = {"query": query, "searches": searches} | _saved(view)
    if not query:
        return values | {"table": None, "examples": workbench.example_searches(view.corpus)}
    counting = searches.counting_of(view)
    table = _counts(view, query, counting) if counting else _concordance(view, query)
    asked = {"query": query, "option": searches.choice_of(view) | searches.layout_of(view) | counting}
    return values | {
        "table": table,
        "lines": _lines(view, table) if table and not counting else [],
        "examples": [] if table else workbench.example_searches(view.corpus),
        "asked": asked,
        "remember": bool(table) and _to_remember(view, values["recent"], asked),
        "keys": _keys(view),
        "codings": view.corpus.code().to_pylist(),
        "categories": _categories(view),
    }
