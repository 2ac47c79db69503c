"""The table under the view `fields`. Every write that changes metadata brings it up to date."""

import operator
from typing import NamedTuple

import pyarrow as pa

from lexdb.store.database import Database
from lexdb.store.metadata import fields, kinds
from lexdb.store.metadata.kinds import Tally
from lexdb.text.cleaning import folded_key


class _Counts(NamedTuple):
    """What is kept of a field, so that a new batch can be added without a look at the older documents."""

    name: str
    filled: int  # the documents that have a value, if it is text
    known: int  # the same, if it is a number or a date
    tally: Tally

    def plus(self, later: "_Counts") -> "_Counts":
        """Return the counts of two lots of documents."""
        tally = Tally(*map(operator.add, self.tally, later.tally))
        return _Counts(max(self.name, later.name), self.filled + later.filled, self.known + later.known, tally)


def _count(db: Database, spellings: list[str], first_doc_id: int) -> _Counts:
    field = fields.load(db, "doc", spellings, first_doc_id)
    filled = field.rows_with(~kinds.is_blank(field.values))
    known = field.rows_with(~kinds.is_unknown(field.values))
    return _Counts(field.name, int(filled.sum()), int(known.sum()), field.tally)


def _stored_counts(db: Database) -> dict[str, _Counts]:
    rows = db.rows("SELECT name, filled, known, tally FROM _fields")
    return {folded_key(name): _Counts(name, filled, known, Tally(*tally)) for name, filled, known, tally in rows}


def update(db: Database, first_new_id: int = 0) -> None:
    """Count the fields anew. Where documents have only been added, `first_new_id` spares reading the older ones."""
    counts = _stored_counts(db) if first_new_id else {}
    for key, spellings in fields.stored_keys(db, first_new_id).items():
        new_counts = _count(db, spellings, first_new_id)
        counts[key] = counts[key].plus(new_counts) if key in counts else new_counts
    declared = fields.declared_types(db)
    rows = []
    for key, (name, filled, known, tally) in counts.items():
        kind = declared[key].kind if key in declared else kinds.kind_shown(name, tally)
        rows.append({"name": name, "type": kind, "filled": filled, "known": known, "tally": list(tally)})
    db.run("DELETE FROM _fields")
    if rows:
        db.insert("_fields", pa.Table.from_pylist(rows))
