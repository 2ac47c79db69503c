"""Parts of the corpus. A saved one is a definition, evaluated on use, so it never goes out of date."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from lexdb.base.progress import log
from lexdb.errors import QueryError, UsageError, near_miss
from lexdb.search.finder import find
from lexdb.search.index import Index
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.search.regions import named_regions
from lexdb.store.conditions import documents_where
from lexdb.store.database import Database


def evaluate(index: Index, conditions: Sequence[str], query: str | None = None, unit: str = "doc") -> Ranges:
    """Return the documents that meet some conditions or, with a query, the places in them where it matches.

    `unit` names the region that a hit brings in, or is "hit" for the hit alone.
    """
    documents = index.select("_documents", documents_where(index.db, conditions)) if conditions else index.documents
    if query is None:
        return documents
    spans = find(index, query, "longest", documents).spans
    if unit != "hit":
        units = named_regions(index, unit)
        spans = Ranges(units.around(spans.starts).starts, units.around(spans.stops - 1).stops)
    return spans.merged()


def saved(index: Index, name: str) -> Ranges:
    """Return the ranges of a saved subcorpus."""

    def load() -> Ranges:
        rows = index.db.rows("SELECT name, conditions, query, unit FROM _subcorpora")
        definitions = {saved_name: definition for saved_name, *definition in rows}
        if name not in definitions:
            raise UsageError(f"{_not_among(name, definitions)} `lexdb subcorpus` saves one.")
        conditions, query, unit = definitions[name]
        return evaluate(index, conditions, query, unit)

    return index.db.derived(("subcorpus", name), load)


def scope_of(index: Index, subcorpus: str | None, where: Sequence[str]) -> Ranges | None:
    """Return the ranges that the options `subcorpus` and `where` leave, or None for the whole corpus."""
    if subcorpus is None:
        return evaluate(index, where) if where else None
    scope = saved(index, subcorpus)
    return scope.intersection(evaluate(index, where)) if where else scope


def save(index: Index, name: str, conditions: Sequence[str], query: str | None, unit: str) -> None:
    """Store a definition, in place of any with that name. It is evaluated first, so that a wrong one is refused."""
    if not evaluate(index, conditions, query, unit).size:
        log.warning("Nothing in the corpus fits %r yet.", name)
    index.db.run("DELETE FROM _subcorpora WHERE name = ?", [name])
    index.db.run("INSERT INTO _subcorpora VALUES (?, ?, ?, ?)", [name, list(conditions), query, unit])


def forget(db: Database, name: str) -> None:
    """Delete a definition."""
    deleted_count = db.value("DELETE FROM _subcorpora WHERE name = ?", [name])
    if not deleted_count:
        raise UsageError(_not_among(name, db.column("SELECT name FROM _subcorpora")))


def listing(index: Index) -> pa.Table:
    """Return the saved definitions, each with its numbers of documents and tokens."""
    table = index.db.table(
        "SELECT name, array_to_string(conditions, ' & ') AS conditions, query, unit FROM _subcorpora ORDER BY name"
    )
    scopes = [_saved_or_nowhere(index, name) for name in table["name"].to_pylist()]
    document_counts = [len(np.unique(index.documents.locate(scope.starts))) for scope in scopes]
    token_counts = [int(scope.lengths.sum()) for scope in scopes]
    table = table.append_column("documents", pa.array(document_counts, pa.int64()))
    return table.append_column("tokens", pa.array(token_counts, pa.int64()))


def _saved_or_nowhere(index: Index, name: str) -> Ranges:
    """Return a subcorpus, or nothing if its definition fails. That may name a field that no document has any more."""
    try:
        return saved(index, name)
    except (UsageError, QueryError):
        return NOWHERE


def _not_among(name: str, saved_names: Iterable[str]) -> str:
    return f"There is no subcorpus {name!r}. {near_miss(name, saved_names)}"
