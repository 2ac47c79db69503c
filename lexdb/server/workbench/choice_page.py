"""Choosing texts from lists of their metadata's values.

The choice is no more than conditions in the address, as `--where` takes them. This page writes those from its form,
and reads back into the form the ones that it could have written. Any other is shown as it is written.
"""

from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import notes
from lexdb.errors import LexdbError, UsageError
from lexdb.server.workbench.picks import Pick, pick_in
from lexdb.server.workbench.view import Redirection, View

_FIELDS_SHOWN = 40
_VALUES_SHOWN = 250
_VALUES_WITHOUT_FINDER = 12
_OWN_PARAMETERS = ("for", "side", "picked", "apply", "written")
_OF_FIELDS = ("value:", "from:", "to:", "find:")  # how the names of the form's inputs begin
_NO_VALUE = "\u2205"  # the value of the box for having none, since an empty parameter is no parameter


class Value(NamedTuple):
    """One line of a field's list."""

    text: str  # "" for having none
    in_form: str
    documents: int


class Facet(NamedTuple):
    """A field's values, counted in the texts that the other fields' picks leave."""

    pick: Pick
    has_range: bool
    values: list[Value]
    not_shown: int
    has_finder: bool


def _kinds(view: View) -> dict[str, str]:
    """Return the type of each field to choose by, with first those that divide the corpus well."""
    kinds = {row["name"]: row["type"] for row in view.corpus.metadata().to_pylist()}
    if len(view.listed("languages")) > 1:
        kinds["doc.language"] = "text"
    best_first = sorted(kinds, key=lambda key: not any(name.startswith(key) for name in view.fields))
    return {key: kinds[key] for key in best_first[:_FIELDS_SHOWN] if key != "id"} | {"doc.name": "text"}


def _from_form(view: View, key: str) -> Pick:
    values = tuple("" if value == _NO_VALUE else value for value in view.several(f"value:{key}"))
    return Pick(key, values, view.get(f"from:{key}"), view.get(f"to:{key}"))


def _from_conditions(conditions: list[str], key: str, kind: str) -> Pick:
    """Return the first of some conditions that a field's part of the form can show."""
    picks = filter(None, (pick_in(written, key) for written in conditions))
    return next((pick for pick in picks if kind != "text" or not (pick.least or pick.most)), Pick(key))


def _counted(view: View, key: str, subcorpus: str | None, where: list[str]) -> pa.Table:
    """Return a field's values with their documents. While the choice is wrong, they are those of all the texts."""
    try:
        table = view.corpus.metadata(key, subcorpus=subcorpus, where=where)
    except LexdbError:
        table = view.corpus.metadata(key)
    return pa.table({"value": table.column(0).fill_null(""), "documents": table.column(1)})


def _facet(view: View, pick: Pick, kind: str, subcorpus: str | None, others: list[str]) -> Facet:
    table = _counted(view, pick.key, subcorpus, others)
    sought = view.get(f"find:{pick.key}")
    found = table.filter(pc.match_substring(table["value"], sought, ignore_case=True)) if sought else table
    shown = found
    if len(found) > _VALUES_SHOWN:
        shown = found.take(pc.array_sort_indices(found["documents"], order="descending")[:_VALUES_SHOWN].sort())
    documents = dict(zip(*shown.to_pydict().values(), strict=True))
    ticked = table.filter(pc.is_in(table["value"], pa.array(pick.values, pa.string())))
    of_ticked = dict(zip(*ticked.to_pydict().values(), strict=True))
    hidden_ticked = {value: of_ticked.get(value, 0) for value in pick.values if value not in documents}
    values = [Value(text, text or _NO_VALUE, count) for text, count in (hidden_ticked | documents).items()]
    has_finder = bool(sought) or len(table) > (_VALUES_WITHOUT_FINDER if kind == "text" else _VALUES_SHOWN)
    return Facet(pick, kind != "text", values, len(found) - len(shown), has_finder)


def _to_save(view: View, subcorpus: str | None, where: list[str]) -> list[str]:
    """Return the conditions under which the choice can be saved. One that rests on a saved query has none."""
    if subcorpus is None:
        return where
    saved = view.corpus.sql("SELECT conditions FROM subcorpora WHERE name = ? AND query IS NULL", [subcorpus])
    return [*saved["conditions"][0].as_py(), *where] if where and len(saved) else []


def texts(view: View) -> dict[str, Any]:
    """Show each field's values with their counts, or lead back to the page that the choice is for."""
    side = "reference_" if view.get("side") else ""
    origin = view.get("for")
    if not origin.isalpha() and origin:
        raise UsageError(f"There is no page {origin!r} to choose texts for.")
    subcorpus = view.get(f"{side}subcorpus") or None
    with notes.gathered():  # which would be about each field and each choice of the others
        kinds = _kinds(view)
        if view.get("picked"):
            picks = [_from_form(view, key) for key in kinds]
            written = view.several("written")
        else:
            conditions = view.several(f"{side}where")
            picks = [_from_conditions(conditions, key, kind) for key, kind in kinds.items()]
            written = [own for own in conditions if all(own != pick.condition for pick in picks)]
        where = [*(pick.condition for pick in picks if pick.condition), *written]
        of_form = [name for name in view.kept() if name.startswith(_OF_FIELDS)]
        carried = view.kept(but=[*_OWN_PARAMETERS, *of_form, f"{side}where", f"{side}subcorpus"])
        if view.get("apply"):
            raise Redirection(view.path(origin, carried | {f"{side}subcorpus": subcorpus, f"{side}where": where}))
        facets = [
            _facet(view, pick, kinds[pick.key], subcorpus, [own for own in where if own != pick.condition])
            for pick in picks
        ]
    return {
        "side": side,
        "origin": origin,
        "carried": carried,
        "facets": facets,
        "written": written,
        "size": view.size_of(subcorpus, where),
        "to_save": _to_save(view, subcorpus, where),
    }
