"""Taking documents out, with every row that points into them. Their positions are never used again."""

from collections.abc import Sequence

import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.store import marks, runs, supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.disk import Disk


def _documents_called(db: Database, name: str, disk: Disk) -> list[int]:
    """Return the doc_ids that a user means by a name. The first sense in which it fits any document is taken."""
    source = disk.name_of(name)
    as_document = ("name = ?", [name])
    as_file_or_folder = ("source IN (?, ?) OR starts_with(source, ? || '/')", [name, source, source])
    as_pattern = ("name GLOB ? OR source GLOB ? OR source GLOB ?", [name, name, source])
    for condition, parameters in as_document, as_file_or_folder, as_pattern:
        if doc_ids := db.column(f"SELECT doc_id FROM _documents WHERE {condition}", parameters):
            return doc_ids
    raise LexdbError(f"No document is called {name!r}, so nothing was removed. The view `documents` lists them.")


def choose(db: Database, names: Sequence[str], among: Sequence[int], disk: Disk) -> pa.Table:
    """Return those of some doc_ids that are called by one of `names`, or all of them if there are no names.

    The columns are `doc_id`, the name as `removed`, and the size as `tokens`.
    """
    doc_ids = set(among)
    if names:
        doc_ids &= {doc_id for name in names for doc_id in _documents_called(db, name, disk)}
    query = """SELECT doc_id, name AS removed, stop - start AS tokens
               FROM _documents SEMI JOIN chosen USING (doc_id) ORDER BY doc_id"""
    return db.table(query, chosen={"doc_id": pa.array(list(doc_ids), pa.int64())})


def remove_documents(db: Database, doc_ids: list[int]) -> int:
    """Remove some documents, which makes every run stale, and return their number."""
    if doc_ids:
        supplied.refuse(db, "lose documents")
        marks.detach(db, doc_ids)
        db.run(named("corpus/remove"), chosen={"doc_id": doc_ids})
        runs.corpus_changed(db)
    return len(doc_ids)
