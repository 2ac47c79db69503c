"""Jinja's environment, with the filters that the templates use."""

import json
import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from lexdb.base.notes import counted
from lexdb.search.composing import coded_query, values_query
from lexdb.server.access import Role
from lexdb.server.workbench import advice, wording
from lexdb.server.workbench.view import NO_SCOPE

_TINY = 0.01  # a number under this is given by its first digits
_LARGE = 100  # one from this up has no decimals
_SPACED_LETTER = r"[0-9A-Za-z\u00c0-\u052f]"  # Latin, Greek and Cyrillic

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
        case list() if all(isinstance(item, str) for item in value):
            return ", ".join(value)
        case _:
            return json.dumps(value, ensure_ascii=False)


def _message(text: str) -> Markup:
    """Return a message as HTML, in which what stood between backticks is code."""
    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(advice.reworded(text)))))


def _titled(names: Iterable[str], titles: dict[str, str] | None = None) -> list[tuple[str, str]]:
    """Return some names as options to choose from. They have the titles of columns, unless others are given."""
    return [(name, wording.column_title(name) if titles is None else titles.get(name, name)) for name in names]


def _marking(text: str, phrases: list[str]) -> Markup:
    """Return a text as HTML, with some phrases marked wherever they are not inside a word of a spaced script."""
    longest_first = sorted(phrases, key=len, reverse=True)
    pattern = rf"(?<!{_SPACED_LETTER})({'|'.join(map(re.escape, longest_first))})(?!{_SPACED_LETTER})"
    pieces = re.split(pattern, text)
    return Markup().join(Markup("<mark>%s</mark>") % piece if n % 2 else piece for n, piece in enumerate(pieces))


def _how_often(expected_count: float) -> str:
    """Return a count that is a sum of probabilities, in words."""
    count = round(expected_count)
    return {0: "hardly ever", 1: "about once"}.get(count, f"about {count:,} times")


def _runs(rows: list[_Row], column: str) -> list[tuple[Any, list[_Row]]]:
    """Return each run of rows that have the same value in a column, with that value."""
    return [(value, list(run)) for value, run in groupby(rows, lambda row: row[column])]


@cache
def _environment() -> jinja2.Environment:
    """Return the environment of the files in templates/, which escapes all that they print."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent.with_name("templates"))
    jinja = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, auto_reload=False)
    jinja.filters |= {
        "cell": _cell,
        "message": _message,
        "from_json": json.loads,
        "quote": lambda text: quote(text, safe=""),
        "runs": _runs,
        "reworded": advice.reworded,
        "gathered": advice.gathered,
        "condition_title": wording.condition_title,
        "counted": counted,
        "titled": _titled,
        "marking": _marking,
        "how_often": _how_often,
        "per_cent": lambda share: "" if share is None else f"{share:.0%}",
        "column_title": wording.column_title,
        "key_title": wording.key_title,
        "relation_title": wording.relation_title,
        "json": lambda value: json.dumps(value, ensure_ascii=False),  # for an attribute, which is escaped as any text
    }
    jinja.tests["rtl"] = wording.is_right_to_left
    jinja.globals |= {
        "coded_query": coded_query,
        "values_query": values_query,
        "COLUMNS": wording.COLUMNS,
        "NO_SCOPE": NO_SCOPE,
        "Role": Role,
    }
    return jinja


def render(template: str, /, **values: Any) -> str:
    """Return a template, filled in."""
    return _environment().get_template(template).render(values)
