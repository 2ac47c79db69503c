"""Parts of the corpus. A saved one is a definition, evaluated on use, so it never goes out of date."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base import notes
from lexdb.base.arrays import string_array
from lexdb.errors import QueryError, UsageError, near_miss
from lexdb.search import coverage
from lexdb.search.finder import find
from lexdb.search.hits import Syntax
from lexdb.search.index import Index
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.search.regions import named_regions
from lexdb.search.selection import text_where
from lexdb.store.database import Database

_HAS_ALTERNATIVES = re.compile(r"\||\bor\b", re.I)


class Definition(NamedTuple):
    """A part of the corpus: the text that meets some conditions or, with a query, the places there where it matches."""

    conditions: Sequence[str]
    query: str | None
    unit: str  # the region that a hit brings in, or "hit" for the hit alone
    syntax: Syntax  # of the query


def _evaluate(db: Database, definition: Definition) -> Ranges:
    index = Index(db)  # its own, so that it knows which attributes this definition has asked for
    conditions, query, unit, syntax = definition
    chosen = text_where(index, conditions) if conditions else None
    if query is None:
        return index.documents if chosen is None else chosen
    spans = find(index, query, "longest", chosen, syntax).spans
    coverage.report(index, chosen)
    return with_units(index, spans, unit)


def with_units(index: Index, spans: Ranges, unit: str) -> Ranges:
    """Return the text that some hits bring in: the regions of a name around them, or for "hit" their own."""
    if unit != "hit":
        units = named_regions(index, unit)
        spans = Ranges(units.around(spans.starts).starts, units.around(spans.stops - 1).stops)
    return spans.merged()


def saved(index: Index, name: str) -> Ranges:
    """Return the ranges of a saved subcorpus."""

    def load() -> tuple[Ranges, list[str]]:
        rows = index.db.rows("SELECT name, conditions, query, unit, coalesce(syntax, 'auto') FROM _subcorpora")
        definitions = {saved_name: Definition(*parts) for saved_name, *parts in rows}
        if name not in definitions:
            raise UsageError(f"{_not_among(name, definitions)} `lexdb subcorpus` saves one.")
        with notes.gathered() as messages:
            return _evaluate(index.db, definitions[name]), messages

    ranges, messages = index.db.derived_from_decisions(("subcorpus", name), load)
    notes.pass_on(f"In the subcorpus {name!r}: {message}" for message in messages)
    return ranges


def scope_of(index: Index, subcorpus: str | None, where: Sequence[str]) -> Ranges | None:
    """Return the ranges that the options `subcorpus` and `where` leave, or None for the whole corpus."""
    scope = None if subcorpus is None else saved(index, subcorpus)
    if where:
        chosen = text_where(index, where)
        scope = chosen if scope is None else scope.intersection(chosen)
    if scope is not None and not scope.size:
        notes.note("No text is left by --where and --subcorpus." if subcorpus else "No text meets the conditions.")
    return scope


def save(db: Database, name: str, definition: Definition) -> None:
    """Store a definition, in place of any with that name. It is evaluated first, so that a wrong one is refused."""
    if not _evaluate(db, definition).size:
        notes.note(f"Nothing in the corpus fits {name!r} yet.")
    conditions, query, unit, syntax = definition
    db.run("DELETE FROM _subcorpora WHERE name = ?", [name])
    db.run("INSERT INTO _subcorpora VALUES (?, ?, ?, ?, ?)", [name, list(conditions), query, unit, syntax])


def forget(db: Database, name: str) -> None:
    """Delete a definition."""
    deleted_count = db.value("DELETE FROM _subcorpora WHERE name = ?", [name])
    if not deleted_count:
        raise UsageError(_not_among(name, db.column("SELECT name FROM _subcorpora")))


def listing(index: Index) -> pa.Table:
    """Return the saved definitions, each with its numbers of documents and tokens."""
    table = index.db.table("SELECT name, conditions, query, unit FROM _subcorpora ORDER BY name")
    table = table.set_column(1, "conditions", string_array(map(_as_one, table["conditions"].to_pylist())))
    scopes = [_saved_or_nowhere(index, name) for name in table["name"].to_pylist()]
    document_counts = [len(np.unique(index.documents.locate(scope.starts))) for scope in scopes]
    token_counts = [int(scope.lengths.sum()) for scope in scopes]
    table = table.append_column("documents", pa.array(document_counts, pa.int64()))
    return table.append_column("tokens", pa.array(token_counts, pa.int64()))


def _as_one(conditions: list[str]) -> str:
    """Return the one condition that says what several do."""
    if len(conditions) == 1:
        return conditions[0]
    return " & ".join(
        f"({condition})" if _HAS_ALTERNATIVES.search(condition) else condition for condition in conditions
    )


def _saved_or_nowhere(index: Index, name: str) -> Ranges:
    """Return a subcorpus, or nothing if its definition fails. That may name a field that no document has any more."""
    try:
        with notes.gathered():
            return saved(index, name)
    except (UsageError, QueryError) as error:
        notes.note(f"The subcorpus {name!r} cannot be used as it is: {str(error).splitlines()[0]}")
        return NOWHERE


def _not_among(name: str, saved_names: Iterable[str]) -> str:
    return f"There is no subcorpus {name!r}. {near_miss(name, saved_names)}"
