"""Jinja's environment, with the filters that the templates use."""

import json
import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from lexdb.search.composing import condition, group_query, phrase_query
from lexdb.server.access import Role

_TINY = 0.01  # a number under this is given by its first digits
_LARGE = 100  # one from this up has no decimals
_LETTER = re.compile(r"[^\W\d_]")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufefc]")  # Hebrew, Arabic and the scripts between them

_Row = dict[str, Any]


def _float_text(number: float) -> str:
    if 0 < abs(number) < _TINY:
        return f"{number:.2g}"
    return f"{number:,.2f}" if abs(number) < _LARGE else f"{number:,.0f}"


def _cell(value: Any) -> str:
    """Return a value as a table's cell shows it."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return _float_text(value)
        case int():
            return f"{value:,}"
        case str():
            return value
        case _:
            return json.dumps(value, ensure_ascii=False)


def _message(text: str) -> Markup:
    """Return a message as HTML, in which what stood between backticks is code."""
    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(text))))


def _runs(rows: list[_Row], column: str) -> list[tuple[Any, list[_Row]]]:
    """Return each run of rows that have the same value in a column, with that value."""
    return [(value, list(run)) for value, run in groupby(rows, lambda row: row[column])]


def _is_right_to_left(text: str) -> bool:
    first_letter = _LETTER.search(text)
    return bool(first_letter and _RIGHT_TO_LEFT.match(first_letter[0]))


@cache
def environment() -> jinja2.Environment:
    """Return the environment of the files in templates/, which escapes all that they print."""
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    jinja = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, auto_reload=False)
    jinja.filters |= {
        "cell": _cell,
        "message": _message,
        "from_json": json.loads,
        "quote": lambda text: quote(text, safe=""),
        "runs": _runs,
        "zip_same": lambda values: [(value, value) for value in values],  # options whose labels are their values
    }
    jinja.tests["rtl"] = _is_right_to_left
    jinja.globals |= {"condition": condition, "group_query": group_query, "phrase_query": phrase_query, "Role": Role}
    return jinja
