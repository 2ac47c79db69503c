"""Repeated strings, grown a symbol at a time from those that are already frequent."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, dense_numbers, hashes_of, index_in
from lexdb.base.sparse import Sparse
from lexdb.base.spool import spool_in
from lexdb.methods.extraction.environments import Contexts
from lexdb.store.database import Database

Frequent = int | list[Array]  # the least frequency or, for a portion of a larger text, what `frequent_hashes` gives


class Level(NamedTuple):
    """The frequent strings of one length, numbered from 0, with all their occurrences."""

    length: int
    starts: Array  # (occurrences,): places in the text, in order
    strings: Array  # (occurrences,): the number of the string that occurs there
    frequencies: Array  # (strings,)

    @property
    def stops(self) -> Array:
        """The place after each occurrence."""
        return self.starts + self.length

    @property
    def first_starts(self) -> Array:
        """The place where each string first occurs."""
        first_starts = np.zeros(len(self.frequencies), np.int64)
        first_starts[self.strings[::-1]] = self.starts[::-1]  # backwards, since the last value written stays
        return first_starts

    def sums(self, *quantities: Array) -> Sparse:
        """Return each string's sum of each quantity, as (strings, quantities). Each has a value for each occurrence."""
        columns = [np.bincount(self.strings, quantity, len(self.frequencies)) for quantity in quantities]
        return sp.csr_array(np.column_stack(columns))

    def context_counts(self, contexts: Contexts) -> Sparse:
        """Return how often each context stands on each side of each string, as (strings, 2 * contexts)."""
        return contexts.counts(self.strings, len(self.frequencies), self.starts, self.stops)

    def only(self, is_wanted: Array) -> "Level":
        """Return the level with only some strings, numbered anew. `is_wanted` has an item for each string."""
        is_kept = is_wanted[self.strings]
        new_numbers = (np.cumsum(is_wanted) - 1).astype(np.int32)
        return Level(
            length=self.length,
            starts=self.starts[is_kept],
            strings=new_numbers[self.strings[is_kept]],
            frequencies=self.frequencies[is_wanted],
        )


def pair_keys(firsts: Array, seconds: Array, radix: int) -> Array:
    """Return one 64-bit number for each pair (firsts[n], seconds[n]). All of `seconds` are under `radix`."""
    return firsts.astype(np.int64) * radix + seconds


def levels(symbols: Array, frequent: Frequent, max_length: int) -> Iterator[Level]:
    """Yield the frequent strings of each length from 1 up. The last level may be empty.

    `symbols` has a number for each place of the text. Symbol 0 is in no string, and the text must end with it.
    """
    radix = int(symbols.max()) + 1
    starts = np.flatnonzero(symbols)
    strings = np.zeros(len(starts), np.int32)  # all begin as the empty string
    for length in progress.steps("Growing strings", max_length):
        following = symbols[starts + length]
        can_grow = following > 0
        if not can_grow.any():
            return
        strings = dense_numbers(pair_keys(strings[can_grow], following[can_grow], radix))
        level = Level(length + 1, starts[can_grow], strings, np.bincount(strings))
        if isinstance(frequent, int):
            level = level.only(level.frequencies >= frequent)
        else:
            level = level.only(index_in(_hashes(symbols, level.first_starts, level.length), frequent[length]) >= 0)
        starts = level.starts
        strings = level.strings
        yield level


def _hashes(symbols: Array, starts: Array, length: int) -> Array:
    return hashes_of(*(symbols[starts + offset] for offset in range(length)))


def frequent_hashes(db: Database, portions: Iterable[Array], min_frequency: int, max_length: int) -> list[Array]:
    """Return, for each length, the hashes of the strings that are frequent in all of a text.

    `portions` has the symbols of each, of which only one is in memory at a time.
    """
    frequent: list[Array] = []
    with spool_in(db.path.parent) as spool:
        for symbols in portions:
            spool.append((symbols, symbols > 0))  # and whether a string that is still growing begins at each place
        for length in progress.steps("Counting strings", max_length):
            db.run("CREATE TEMP TABLE string_counts (hash UBIGINT, frequency BIGINT)")
            for number in range(len(spool)):
                symbols, is_start = spool[number]
                starts = np.flatnonzero(is_start)
                if frequent:
                    starts = starts[symbols[starts + length] > 0]
                    starts = starts[index_in(_hashes(symbols, starts, length), frequent[-1]) >= 0]
                is_start[:] = False
                is_start[starts] = True
                spool[number] = symbols, is_start
                hashes, counts = np.unique(_hashes(symbols, starts, length + 1), return_counts=True)
                db.insert("string_counts", {"hash": hashes, "frequency": counts})
            query = "SELECT hash FROM string_counts GROUP BY hash HAVING sum(frequency) >= ?"
            frequent += db.arrays(query, [min_frequency])
            db.run("DROP TABLE string_counts")
    return frequent
