"""Finding all of very many phrases at once, a word at a time down a tree of their beginnings."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base import budget
from lexdb.base.arrays import Array, offsets_of
from lexdb.search.ranges import NO_POSITIONS

_WORD_BITS = 32


class Occurrences(NamedTuple):
    """Where some phrases stand, nested and overlapping ones too, in order of their starts and then their stops."""

    starts: Array  # (occurrences,)
    stops: Array  # (occurrences,)
    phrases: Array  # (occurrences,): the number of the phrase

    def take(self, which: Array) -> "Occurrences":
        """Return the occurrences that a mask or some numbers pick."""
        return Occurrences(self.starts[which], self.stops[which], self.phrases[which])


class _Level(NamedTuple):
    """The distinct beginnings of one length."""

    keys: Array  # (beginnings,): in order; each is its place in the level before, joined with its last word
    phrases: Array  # (beginnings,): the phrase that each is the whole of, or -1


def _keys(beginnings: Array, words: Array) -> Array:
    return np.asarray(beginnings.astype(np.int64) << _WORD_BITS | words)


class PhraseList:
    """Some phrases, each of which is one or more numbers of words. Of two that are the same, the first is found."""

    def __init__(self, phrases: Sequence[Sequence[int]]) -> None:
        lengths = np.array([len(phrase) for phrase in phrases], int)
        words = np.array([word for phrase in phrases for word in phrase], np.int64)
        firsts = offsets_of(lengths)[:-1]
        self.first_words = np.unique(words[firsts])
        self._levels = []
        growing = np.arange(len(phrases))[::-1]  # backwards, since the last value written stays
        beginnings = np.zeros(len(phrases), np.int64)
        for offset in range(lengths.max(initial=0)):
            keys, beginnings = np.unique(_keys(beginnings, words[firsts[growing] + offset]), return_inverse=True)
            is_whole = lengths[growing] == offset + 1
            level = _Level(keys, np.full(len(keys), -1))
            level.phrases[beginnings[is_whole]] = growing[is_whole]
            self._levels.append(level)
            growing = growing[~is_whole]
            beginnings = beginnings[~is_whole]

    def find(self, starts: Array, limits: Array, words_at: Callable[[Array], Array]) -> Occurrences:
        """Return the occurrences that begin at some places. `limits` has, for each, the furthest stop."""
        found = [Occurrences(NO_POSITIONS, NO_POSITIONS, NO_POSITIONS)]
        beginnings = np.zeros(len(starts), np.int64)
        for offset, level in enumerate(self._levels):
            budget.check()
            keys = _keys(beginnings, words_at(starts + offset))
            beginnings = level.keys.searchsorted(keys).clip(max=len(level.keys) - 1)
            is_beginning = level.keys[beginnings] == keys
            stops = starts + offset + 1
            phrases = level.phrases[beginnings]
            found.append(Occurrences(starts, stops, phrases).take(is_beginning & (phrases >= 0)))
            goes_on = is_beginning & (stops < limits)
            starts, limits, beginnings = starts[goes_on], limits[goes_on], beginnings[goes_on]
        joined = Occurrences(*map(np.concatenate, zip(*found, strict=True)))
        return joined.take(np.argsort(joined.starts, kind="stable"))
