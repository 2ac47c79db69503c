"""Strings to the ids that the token tables hold, and back."""

from itertools import repeat

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array, to_numpy, unchunked
from lexdb.store.database import Database
from lexdb.store.definitions import install_tokens_view

CORE_ATTRIBUTES = ("word", "lemma", "pos", "upos", "deprel")
TAGGED_ATTRIBUTES = ("lemma", "pos", "upos")
_REMEMBERED = 2_000_000


class Interner:
    """One attribute's ids, for many batches. It asks the file only about values that it has not met."""

    def __init__(self, db: Database, attribute: str) -> None:
        self._db, self._attribute = db, attribute
        self._stored = self._last = db.value(
            "SELECT coalesce(max(id), 0) FROM _lexicon WHERE attribute = ?", [attribute]
        )
        self._met: dict[str, int] = {}
        self._new: list[pa.Array] = []

    def ids(self, values: pa.Array) -> Array:
        """The id of each of some distinct values. Those that are new get the next ids."""
        if len(self._met) > _REMEMBERED:
            self.flush()
        keys = to_numpy(values)
        ids = np.fromiter(map(self._met.get, keys, repeat(0)), np.int32, len(keys))
        unmet = np.flatnonzero(ids == 0)
        if self._stored and len(unmet):
            query = "SELECT v.place, l.id FROM _lexicon l JOIN v USING (value) WHERE l.attribute = ?"
            places, known = self._db.arrays(query, [self._attribute], v={"place": unmet, "value": values.take(unmet)})
            ids[places] = known
        if len(new := np.flatnonzero(ids == 0)):
            ids[new] = self._last + 1 + np.arange(len(new))
            self._last += len(new)
            self._new.append(values.take(new))
        self._met.update(zip(keys[unmet], ids[unmet].tolist(), strict=True))
        return ids

    def encode(self, column: pa.Array) -> pa.Array:
        """A column of strings as ids; null stays null."""
        coded = column if isinstance(column, pa.DictionaryArray) else column.dictionary_encode()
        return pa.array(self.ids(coded.dictionary)).take(coded.indices)

    def flush(self) -> None:
        """Write the new values to the file."""
        if self._new:
            new = {"id": np.arange(self._stored, self._last) + 1, "value": pa.concat_arrays(self._new)}
            self._db.run("INSERT INTO _lexicon SELECT ?, id, value FROM v", [self._attribute], v=new)
        self._stored, self._met, self._new = self._last, {}, []


def intern(db: Database, attribute: str, values: pa.Array) -> Array:
    """The ids of distinct values, stored at once."""
    interner = Interner(db, attribute)
    ids = interner.ids(values)
    interner.flush()
    return ids


def values_of(db: Database, attribute: str) -> pa.Array:
    """All the values, so that an id is an index. Id 0, for no value, is the empty string."""
    table = db.table("SELECT id, value FROM _lexicon WHERE attribute = ?", [attribute])
    ids, values = to_numpy(table["id"]), unchunked(table["value"])
    if (np.diff(ids) < 0).any():
        values = values.take(np.argsort(ids))
    return pa.concat_arrays([string_array([""]), values])


def extra_slots(db: Database) -> dict[str, int]:
    return dict(db.rows("SELECT name, slot FROM _extra_attributes ORDER BY slot"))


def add_extras(db: Database, names: list[str]) -> dict[str, int]:
    slots = extra_slots(db)
    if new := [name for name in names if name not in slots]:
        db.insert("_extra_attributes", {"slot": np.arange(len(new)) + len(slots) + 1, "name": new})
        install_tokens_view(db.cursor)
    return extra_slots(db)
