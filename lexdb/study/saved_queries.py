"""Queries that people have saved under a name, and the recent ones, which have none."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from lexdb.errors import UsageError, near_miss
from lexdb.store.database import Database

_RECENT_KEPT = 50
_FORGET_OLD = """
    DELETE FROM _saved_queries WHERE name IS NULL
    AND saved NOT IN (SELECT saved FROM _saved_queries WHERE name IS NULL ORDER BY saved DESC LIMIT ?)
"""


def listing(db: Database) -> pa.Table:
    """Return the saved queries by their names, and then the recent ones, the latest first."""
    return db.table("FROM _saved_queries ORDER BY name NULLS LAST, saved DESC")


def save(db: Database, name: str | None, query: str, options: Mapping[str, Any]) -> None:
    """Store a query in place of any of that name. One with none is recent, and replaces a recent one of its text."""
    if name is None:
        db.run("DELETE FROM _saved_queries WHERE name IS NULL AND query = ?", [query])
    else:
        db.run("DELETE FROM _saved_queries WHERE name = ?", [name])
    now = datetime.now(UTC).replace(tzinfo=None)
    db.run("INSERT INTO _saved_queries VALUES (?, ?, ?, ?)", [name, query, json.dumps(options), now])
    db.run(_FORGET_OLD, [_RECENT_KEPT])


def arguments_of(db: Database, name: str) -> dict[str, Any]:
    """Return the arguments of `search` that were saved under a name."""
    rows = db.rows("SELECT query, options FROM _saved_queries WHERE name = ?", [name])
    if not rows:
        names = db.column("SELECT name FROM _saved_queries WHERE name NOT NULL")
        raise UsageError(f"There is no saved query {name!r}. {near_miss(name, names)}")
    [(query, options)] = rows
    return {**json.loads(options), "query": query}


def forget(db: Database, name: str | None) -> None:
    """Delete a saved query, or with no name all the recent ones."""
    if name is not None:
        arguments_of(db, name)  # which refuses a name that none has
    db.run("DELETE FROM _saved_queries WHERE name IS NOT DISTINCT FROM ?", [name])
