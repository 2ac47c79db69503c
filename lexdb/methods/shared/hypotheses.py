"""Tuples of head, relation and argument as 64-bit keys, and tables of them.

In the words of Sekine et al., an instance is a tuple that is proposed at one place in the text, and a hypothesis is a
distinct tuple, wherever its instances stand.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array

NO_WORD = 0  # the number of the empty name


class Triples(NamedTuple):
    """The three places of some tuples. Each array has one number of `Names` for each tuple."""

    heads: Array
    relations: Array
    arguments: Array


class Hypotheses(NamedTuple):
    """Distinct tuples, with a value for each."""

    keys: Array  # (hypotheses,): as a `Coder` packs them, in ascending order
    values: Array  # (hypotheses,)

    def at(self, keys: Array) -> Array:
        """Return the value of each key. All of them must be in the table."""
        return np.asarray(self.values[self.keys.searchsorted(keys)])


class Coder:
    """The packing of a tuple into one key, such that keys sort by head, then relation, then argument.

    Few names are relations, so those are numbered apart, which keeps a key within 64 bits.
    """

    def __init__(self, name_count: int, relations: Array) -> None:
        self.name_count = name_count
        self.relations = np.unique(relations)

    def pack(self, triples: Triples) -> Array:
        """Return the key of each tuple. Its relation must be one of `relations`."""
        keys = triples.heads.astype(np.int64)
        keys *= len(self.relations)
        keys += self.relations.searchsorted(triples.relations)
        keys *= self.name_count
        keys += triples.arguments
        return keys

    def unpack(self, keys: Array) -> Triples:
        """Return the tuples that some keys stand for."""
        heads, relation_places = np.divmod(self.slots(keys), max(1, len(self.relations)))
        return Triples(heads, self.relations[relation_places], self.arguments(keys))

    def slots(self, keys: Array) -> Array:
        """Return, for each key, one number for its head and relation: the slot that its argument fills."""
        return keys // self.name_count

    def arguments(self, keys: Array) -> Array:
        """Return the argument of each key."""
        return keys % self.name_count
