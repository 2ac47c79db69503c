"""Parts of the corpus. A saved one is a definition, evaluated on use, so it never goes out of date."""

from collections.abc import Sequence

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
    found = index.select("_documents", documents_where(index.db, conditions)) if conditions else index.documents
    if query is None:
        return found
    hits = find(index, query, "longest", found).spans
    if unit != "hit":
        units = named_regions(index, unit)
        hits = Ranges(units.around(hits.starts).starts, units.around(hits.stops - 1).stops)
    return hits.merged()


def saved(index: Index, name: str) -> Ranges:
    def load() -> Ranges:
        definitions = {
            row[0]: row[1:] for row in index.db.rows("SELECT name, conditions, query, unit FROM _subcorpora")
        }
        if name not in definitions:
            raise UsageError(
                f"There is no subcorpus {name!r}. {near_miss(name, definitions)} `lexdb subcorpus` saves one."
            )
        return evaluate(index, *definitions[name])

    return index.db.derived(("subcorpus", name), load)


def scope_of(index: Index, subcorpus: str | None, where: Sequence[str]) -> Ranges | None:
    """None for the whole corpus."""
    if subcorpus is None:
        return evaluate(index, where) if where else None
    return saved(index, subcorpus).intersection(evaluate(index, where)) if where else saved(index, subcorpus)


def save(index: Index, name: str, conditions: Sequence[str], query: str | None, unit: str) -> None:
    if not evaluate(index, conditions, query, unit).size:
        log.warning("Nothing in the corpus fits %r yet.", name)
    index.db.run("DELETE FROM _subcorpora WHERE name = ?", [name])
    index.db.run("INSERT INTO _subcorpora VALUES (?, ?, ?, ?)", [name, list(conditions), query, unit])


def forget(db: Database, name: str) -> None:
    if not db.value("DELETE FROM _subcorpora WHERE name = ?", [name]):
        raise UsageError(
            f"There is no subcorpus {name!r}. {near_miss(name, db.column('SELECT name FROM _subcorpora'))}"
        )


def _usable(index: Index, name: str) -> Ranges:
    """A definition may name a field that went with the last document that had it."""
    try:
        return saved(index, name)
    except (UsageError, QueryError):
        return NOWHERE


def listing(index: Index) -> pa.Table:
    table = index.db.table(
        "SELECT name, array_to_string(conditions, ' & ') AS conditions, query, unit FROM _subcorpora ORDER BY name"
    )
    parts = [_usable(index, name) for name in table["name"].to_pylist()]
    documents = [len(np.unique(index.documents.locate(part.starts))) for part in parts]
    table = table.append_column("documents", pa.array(documents, pa.int64()))
    return table.append_column("tokens", pa.array([int(part.lengths.sum()) for part in parts], pa.int64()))
