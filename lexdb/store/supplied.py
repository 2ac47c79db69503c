"""Counts that another engine made of a larger corpus. Where a file has them, its own text is a sample of that corpus.

A row is the name of a count, a key, a detail and a frequency. The row whose detail is empty has the key's own
frequency. A key whose frequency is under the floor is left out, and its other rows with it.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from lexdb.base.arrays import string_array
from lexdb.errors import LexdbError
from lexdb.store import lexicon
from lexdb.store.database import Database

SCHEMA = pa.schema({"name": pa.string(), "key": pa.string(), "detail": pa.string(), "frequency": pa.float64()})
# No token holds either of these, so they part the fields of a key and the items of a field.
FIELD_SEPARATOR = "\t"
ITEM_SEPARATOR = "\x1f"
TOTALS = "totals"  # a count without a floor: the corpus's size, and a key for each count that was made


def rows(name: str, keys: list[str] | pa.Array, frequencies: ArrayLike, details: str | pa.Array = "") -> pa.Table:
    """Return rows of the count `name`: one for each key, with its frequency and its detail.

    One string may stand for all the details. The table's metadata has the name too, for where there are no rows.
    """
    if isinstance(keys, list):
        keys = string_array(keys)
    if isinstance(details, str):
        details = pa.repeat(details, len(keys))
    columns = [pa.repeat(name, len(keys)), keys, details, np.asarray(frequencies, float)]
    return pa.table(columns, schema=SCHEMA.with_metadata({"name": name}))


def totals(db: Database) -> dict[str, int]:
    """Return the count `TOTALS` by its keys. It is empty for a corpus that holds all its own text."""
    query = f"SELECT key, frequency::BIGINT FROM _supplied_counts WHERE name = '{TOTALS}'"
    return db.derived("supplied totals", lambda: dict(db.rows(query)))


def read(db: Database, name: str, query: str = "SELECT key, frequency::BIGINT AS frequency FROM counts") -> pa.Table:
    """Return the result of a query that sees the rows of one count as `counts`. Refuse a count that was not made."""
    if name not in totals(db):
        raise LexdbError(
            f"{db.path.name} holds counts from `lexdb spark count`, and they have no {name}. "
            "Leave out the option that asks for them, or count a store that is tagged."
        )
    return db.table(f"WITH counts AS (FROM _supplied_counts WHERE name = ? ORDER BY key, detail) {query}", [name])


def refuse(db: Database, what: str) -> None:
    """Refuse, if the file has supplied counts, what needs the whole text. `what` follows "it cannot"."""
    if totals(db):
        raise LexdbError(
            f"{db.path.name} holds counts from `lexdb spark count` and only a sample of their text, so it cannot "
            f"{what}. Do that with a corpus made by `lexdb ingest`, or count the token store again."
        )


def finish(db: Database) -> None:
    """Give ids to the values that were counted, and make the vocabulary that of the whole corpus.

    Call it once all the rows are in.
    """
    values_query = "SELECT key FROM _supplied_counts WHERE name = ? AND detail = '' ORDER BY key"
    for attribute in db.column("SELECT DISTINCT attribute FROM _lexicon ORDER BY 1"):
        values = db.table(values_query, [f"values of {attribute}"])["key"].combine_chunks()
        lexicon.intern(db, attribute, values)
    counted = db.table(
        """SELECT id AS word,
                  sum(frequency) FILTER (detail = '') AS frequency,
                  sum(frequency) FILTER (detail = 'documents') AS documents
           FROM _supplied_counts JOIN _values('word') ON value = key
           WHERE name = 'values of word'
           GROUP BY id"""
    )
    db.run("DELETE FROM _word_counts WHERE word IN (SELECT word FROM counted)", counted=counted)
    db.insert("_word_counts", counted)
