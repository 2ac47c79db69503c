"""Choosing texts from lists of their metadata's values.

The choice is no more than conditions in the address, as `--where` takes them. This page writes those from its form,
and reads back into the form the ones that it could have written. Any other is shown as it is written.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import notes
from lexdb.errors import LexdbError, UsageError
from lexdb.search.composing import alternatives_in, any_of, condition, value_in
from lexdb.server.workbench.view import Redirection, View

_FIELDS_SHOWN = 40
_VALUES_SHOWN = 250
_VALUES_WITHOUT_FINDER = 12
_LANGUAGE = "doc.language"
_OWN_PARAMETERS = ("for", "side", "picked", "apply", "written")
_OF_FIELDS = ("value:", "from:", "to:", "find:")  # how the names of the form's inputs begin
_NO_VALUE = "\u2205"  # the value of the box for having none, since an empty parameter is no parameter


@dataclass
class Pick:
    """What is chosen of one field: any of some values, of which "" is none, and a range."""

    key: str
    kind: str
    values: list[str] = field(default_factory=list)
    least: str = ""
    most: str = ""

    @property
    def conditions(self) -> list[str]:
        """The conditions that say it."""
        of_values = any_of(condition(self.key, value) for value in self.values)
        bounds = [condition(self.key, bound, sign) for bound, sign in ((self.least, ">="), (self.most, "<=")) if bound]
        return [of_values, *bounds] if of_values else bounds

    def take(self, written: str) -> bool:
        """Read a condition into the pick, and tell whether it is one that fits there."""
        values = [value_in(part, self.key) for part in alternatives_in(written)]
        if not self.values and None not in values:
            self.values = [value or "" for value in values]
        elif self.kind != "text" and not self.least and (least := value_in(written, self.key, ">=")):
            self.least = least
        elif self.kind != "text" and not self.most and (most := value_in(written, self.key, "<=")):
            self.most = most
        else:
            return False
        return True


class Value(NamedTuple):
    """One line of a field's list."""

    text: str  # "" for having none
    in_form: str
    documents: int


class Facet(NamedTuple):
    """A field's values, counted in the texts that the other fields' picks leave."""

    pick: Pick
    values: list[Value]
    not_shown: int
    has_finder: bool


def _picks(view: View) -> list[Pick]:
    """Return an empty pick for each field, with first those that divide the corpus well."""
    picks = [Pick(row["name"], row["type"]) for row in view.corpus.metadata().to_pylist()]
    if len(view.listed("languages")) > 1:
        picks.append(Pick(_LANGUAGE, "text"))
    picks.sort(key=lambda pick: not any(name.startswith(pick.key) for name in view.fields))
    return picks[:_FIELDS_SHOWN]


def _read_form(view: View, picks: list[Pick]) -> list[str]:
    """Fill in the picks from the form, and return the conditions that are written out there."""
    for pick in picks:
        pick.values = ["" if value == _NO_VALUE else value for value in view.several(f"value:{pick.key}")]
        pick.least = view.get(f"from:{pick.key}")
        pick.most = view.get(f"to:{pick.key}")
    return view.several("written")


def _read_conditions(conditions: list[str], picks: list[Pick]) -> list[str]:
    """Fill in the picks from some conditions, and return those that fit none."""
    return [written for written in conditions if not any(pick.take(written) for pick in picks)]


def _counted(view: View, key: str, subcorpus: str | None, where: list[str]) -> pa.Table:
    """Return a field's values with their documents. While the choice is wrong, they are those of all the texts."""
    try:
        table = view.corpus.metadata(key, subcorpus=subcorpus, where=where)
    except LexdbError:
        table = view.corpus.metadata(key)
    return pa.table({"value": table.column(0).fill_null(""), "documents": table.column(1)})


def _facet(view: View, pick: Pick, subcorpus: str | None, others: list[str]) -> Facet:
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
    return Facet(pick, values, len(found) - len(shown), has_finder=bool(sought) or len(table) > _VALUES_WITHOUT_FINDER)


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
        picks = _picks(view)
        is_form = bool(view.get("picked"))
        written = _read_form(view, picks) if is_form else _read_conditions(view.several(f"{side}where"), picks)
        where = [*(own for pick in picks for own in pick.conditions), *written]
        of_form = [name for name in view.kept() if name.startswith(_OF_FIELDS)]
        carried = view.kept(but=[*_OWN_PARAMETERS, *of_form, f"{side}where", f"{side}subcorpus"])
        if view.get("apply"):
            raise Redirection(view.path(origin, carried | {f"{side}subcorpus": subcorpus, f"{side}where": where}))
        facets = [_facet(view, pick, subcorpus, [own for own in where if own not in pick.conditions]) for pick in picks]
    return {
        "side": side,
        "origin": origin,
        "carried": carried,
        "facets": facets,
        "written": written,
        "size": view.size_of(subcorpus, where),
        "to_save": _to_save(view, subcorpus, where),
    }
