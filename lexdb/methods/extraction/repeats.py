"""Repeated strings, grown a symbol at a time from those that are already frequent, and what stands beside them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, dense_numbers, normalized
from lexdb.base.sparse import Sparse


class Level(NamedTuple):
    """The frequent strings of one length."""

    length: int
    starts: Array  # of all their occurrences, in order
    strings: Array  # for each occurrence, its string's number
    frequencies: Array

    @property
    def examples(self) -> Array:
        """Where each string first occurs."""
        found = np.zeros(len(self.frequencies), np.int64)
        found[self.strings[::-1]] = self.starts[::-1]
        return found

    def sums(self, *values: Array) -> Sparse:
        """A column for each array of values, which has one for each occurrence."""
        return sp.csr_array(np.column_stack([np.bincount(self.strings, own, len(self.frequencies)) for own in values]))

    def contexts(self, contexts: "Contexts") -> Sparse:
        return contexts.counts(self.strings, len(self.frequencies), self.starts, self.starts + self.length)

    def only(self, wanted: Array) -> "Level":
        kept = wanted[self.strings]
        return Level(
            self.length,
            self.starts[kept],
            (np.cumsum(wanted) - 1).astype(np.int32)[self.strings[kept]],
            self.frequencies[wanted],
        )


def levels(symbols: Array, least: int, longest: int) -> Iterator[Level]:
    """Symbol 0 is in no string, and ends the text."""
    starts, width = np.flatnonzero(symbols), int(symbols.max()) + 1
    strings = np.zeros(len(starts), np.int32)
    for shorter in progress.steps("Growing strings", longest):
        following = symbols[starts + shorter]
        kept = following > 0
        if not kept.any():
            return
        strings = dense_numbers(strings[kept].astype(np.int64) * width + following[kept])
        level = Level(shorter + 1, starts[kept], strings, np.bincount(strings))
        _, starts, strings, _ = level = level.only(level.frequencies >= least)
        yield level


class Contexts(NamedTuple):
    """For each place in a text, the context that ends there and the one that begins there."""

    names: list[str]
    left: Array
    right: Array

    def counts(self, rows: Array, size: int, starts: Array, stops: Array) -> Sparse:
        """The left and the right contexts, joined, of the things whose occurrences are numbered by `rows`."""
        ones, shape = np.ones(len(rows), np.int32), (size, len(self.names))
        return sp.hstack([sp.csr_array((ones, (rows, own)), shape) for own in (self.left[starts], self.right[stops])])

    def environments(self, rows: Array, size: int, starts: Array, stops: Array) -> Array:
        """As two distributions."""
        return 2 * normalized(self.counts(rows, size, starts, stops).toarray())


def commonest_share(environments: Sparse, ignored: Array) -> Array:
    """How much of either side one context takes. Near 1, the string nearly always sits inside one longer string."""
    return np.asarray((environments @ sp.diags_array(np.tile(~ignored, 2).astype(float))).max(1).toarray().ravel())
