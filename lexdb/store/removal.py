"""Taking documents out, with every row that points into them. Their positions are never used again."""

from collections.abc import Sequence

import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.store import runs, supplied
from lexdb.store.conditions import documents_where
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.disk import Disk


def _named(db: Database, name: str, disk: Disk) -> list[int]:
    """By its name; else by its file's, or a folder's above that; else by a pattern."""
    path = disk.name_of(name)
    for condition, values in (
        ("name = ?", [name]),
        ("source IN (?, ?) OR starts_with(source, ? || '/')", [name, path, path]),
        ("name GLOB ? OR source GLOB ? OR source GLOB ?", [name, name, path]),
    ):
        if found := db.column(f"SELECT doc_id FROM _documents WHERE {condition}", values):
            return found
    raise LexdbError(f"No document is called {name!r}, so nothing was removed. The view `documents` lists them.")


def choose(db: Database, names: Sequence[str], where: Sequence[str], disk: Disk) -> pa.Table:
    chosen = pa.table({"doc_id": pa.array([doc_id for name in names for doc_id in _named(db, name, disk)], pa.int64())})
    query = f"""SELECT doc_id, name AS removed, stop - start AS tokens FROM _documents
                WHERE {documents_where(db, where)} {"AND doc_id IN (FROM chosen)" if names else ""} ORDER BY doc_id"""
    return db.table(query, chosen=chosen)


def remove_documents(db: Database, doc_ids: list[int]) -> int:
    if doc_ids:
        supplied.refuse(db, "lose documents")
        db.run(named("corpus/remove"), chosen={"doc_id": doc_ids})
        runs.corpus_changed(db)
    return len(doc_ids)
