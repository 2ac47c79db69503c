"""Strings to the ids that the token tables hold, and back.

Each attribute, such as `word` or `pos`, has ids of its own. They count from 1 without gaps, and 0 stands for no value.
"""

from itertools import repeat

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, string_array, to_arrow, to_numpy, unchunked
from lexdb.store.database import Database
from lexdb.store.definitions import install_tokens_view
from lexdb.store.sql_text import literal

# These have a column each in `_tokens`. Any other attribute is an extra, and has a slot in the column `extras`.
CORE_ATTRIBUTES = ("word", "lemma", "pos", "upos", "deprel")
TAGGED_ATTRIBUTES = ("lemma", "pos", "upos")  # those that the tagger gives
PARSED_COLUMNS = ("head", "deprel")  # those that the parser gives
# An interner that has met more values than this forgets them. More would take memory, and spare queries.
_MOST_REMEMBERED = 2_000_000
_EARLY_VALUES = 50_000


class Interner:
    """One attribute's ids, for many batches. It asks the file only about values that it has not met.

    New values are not in the file until `flush`, and until then nothing else may give out ids of the attribute.
    """

    def __init__(self, db: Database, attribute: str) -> None:
        self._db = db
        self._attribute = attribute
        self._last_stored_id = db.value("SELECT coalesce(max(id), 0) FROM _lexicon WHERE attribute = ?", [attribute])
        self._last_id = self._last_stored_id
        self._remembered: dict[str, int] = {}  # the id of each value that it has met
        self._unstored: list[pa.Array] = []  # the values after `_last_stored_id`, in the order of their ids
        # The values that it met first, which are most of those of any batch. Arrow finds them without the GIL.
        self._early_values = string_array([])
        self._early_ids = np.zeros(1, np.int32)  # and last a 0, for any other value

    def ids(self, values: pa.Array) -> Array:
        """Return the id of each of some distinct values. Those that are new get the next ids."""
        if len(self._remembered) > _MOST_REMEMBERED:
            self.flush()
        ids = self._early_ids[index_in(values, self._early_values)]
        later = np.flatnonzero(ids == 0)
        ids[later] = self._later_ids(values.take(to_arrow(later)))
        if len(self._early_values) < _EARLY_VALUES:
            self._early_values = pa.concat_arrays([self._early_values, values.take(to_arrow(later)).cast(pa.string())])
            self._early_ids = np.insert(self._early_ids, -1, ids[later])
        return ids

    def _later_ids(self, values: pa.Array) -> Array:
        strings = to_numpy(values)
        ids = np.fromiter(map(self._remembered.get, strings, repeat(0)), np.int32, len(strings))

        unmet = np.flatnonzero(ids == 0)
        if self._last_stored_id and len(unmet):
            query = "SELECT unmet.place, l.id FROM _lexicon l JOIN unmet USING (value) WHERE l.attribute = ?"
            wanted = {"place": unmet, "value": values.take(unmet)}
            places, stored_ids = self._db.arrays(query, [self._attribute], unmet=wanted)
            ids[places] = stored_ids

        new = np.flatnonzero(ids == 0)
        if len(new):
            ids[new] = self._last_id + 1 + np.arange(len(new))
            self._last_id += len(new)
            self._unstored.append(values.take(new))

        self._remembered.update(zip(strings[unmet], ids[unmet].tolist(), strict=True))
        return ids

    def encode(self, column: pa.Array) -> pa.Array:
        """Return a column of strings, which may repeat, as ids. Null stays null."""
        coded = column if isinstance(column, pa.DictionaryArray) else column.dictionary_encode()
        return pa.array(self.ids(coded.dictionary)).take(coded.indices)

    def flush(self) -> None:
        """Write the new values to the file, and forget all that were met."""
        if self._unstored:
            ids = np.arange(self._last_stored_id, self._last_id) + 1
            rows = {"id": ids, "value": pa.concat_arrays(self._unstored)}
            self._db.run("INSERT INTO _lexicon SELECT ?, id, value FROM unstored", [self._attribute], unstored=rows)
        self._last_stored_id = self._last_id
        self._remembered = {}
        self._unstored = []


def intern(db: Database, attribute: str, values: pa.Array) -> Array:
    """Return the id of each of some distinct values, and store the new ones at once."""
    interner = Interner(db, attribute)
    ids = interner.ids(values)
    interner.flush()
    return ids


def values_of(db: Database, attribute: str) -> pa.Array:
    """Return all the values of an attribute, so that an id is an index. Id 0, for no value, has the empty string."""
    table = db.table(f"SELECT id, value FROM _lexicon WHERE attribute = {literal(attribute)}")
    ids = to_numpy(table["id"])
    values = unchunked(table["value"])
    is_out_of_order = (np.diff(ids) < 0).any()
    if is_out_of_order:
        values = values.take(to_arrow(np.argsort(ids)))
    return pa.concat_arrays([string_array([""]), values])


def extra_slots(db: Database) -> dict[str, int]:
    """Return the slot of each extra attribute, in order. Slots count from 1, as SQL's lists do."""
    return dict(db.rows("SELECT name, slot FROM _extra_attributes ORDER BY slot"))


def add_extras(db: Database, names: list[str]) -> dict[str, int]:
    """Give a slot, and a column of the view `tokens`, to each attribute that has none. Return all the slots."""
    slots = extra_slots(db)
    new_names = [name for name in names if name not in slots]
    if new_names:
        new_slots = len(slots) + 1 + np.arange(len(new_names))
        db.insert("_extra_attributes", {"slot": new_slots, "name": new_names})
        install_tokens_view(db.cursor)
    return extra_slots(db)
