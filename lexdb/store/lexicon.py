"""Strings to the ids that the token tables hold, and back."""

import numpy as np
import pyarrow as pa

from lexdb.arrays import Array, numpy, strings, whole
from lexdb.store.database import Database
from lexdb.store.definitions import install_tokens_view

CORE_ATTRIBUTES = ("word", "lemma", "pos", "upos", "deprel")
TAGGED_ATTRIBUTES = ("lemma", "pos", "upos")


def intern(db: Database, attribute: str, values: pa.Array) -> Array:
    """The id of each of some distinct values. Those that are new get the next ids."""
    ids = np.zeros(len(values), np.int32)
    if not len(values):
        return ids
    places, known = db.arrays(
        "SELECT v.place, l.id FROM _lexicon l JOIN v USING (value) WHERE l.attribute = ?",
        [attribute],
        v={"place": np.arange(len(values), dtype=np.int32), "value": values},
    )
    ids[places] = known
    new = ids == 0
    if new.any():
        last = db.value("SELECT coalesce(max(id), 0) FROM _lexicon WHERE attribute = ?", [attribute])
        ids[new] = np.arange(last + 1, last + 1 + new.sum())
        db.run(
            "INSERT INTO _lexicon SELECT ?, id, value FROM v",
            [attribute],
            v={"id": ids[new], "value": values.filter(new)},
        )
    return ids


def encode(db: Database, attribute: str, column: pa.Array) -> pa.Array:
    """A column of strings as ids; null stays null."""
    coded = column if isinstance(column, pa.DictionaryArray) else column.dictionary_encode()
    return pa.array(intern(db, attribute, coded.dictionary)).take(coded.indices)


def values_of(db: Database, attribute: str) -> pa.Array:
    """All the values, so that an id is an index. Id 0, for no value, is the empty string."""
    table = db.table("SELECT id, value FROM _lexicon WHERE attribute = ?", [attribute])
    ids, values = numpy(table["id"]), whole(table["value"])
    if (np.diff(ids) < 0).any():
        values = values.take(np.argsort(ids))
    return pa.concat_arrays([strings([""]), values])


def extra_slots(db: Database) -> dict[str, int]:
    return dict(db.rows("SELECT name, slot FROM _extra_attributes ORDER BY slot"))


def add_extras(db: Database, names: list[str]) -> dict[str, int]:
    slots = extra_slots(db)
    if new := [name for name in names if name not in slots]:
        db.insert("_extra_attributes", {"slot": np.arange(len(new)) + len(slots) + 1, "name": new})
        install_tokens_view(db.cursor)
    return extra_slots(db)
