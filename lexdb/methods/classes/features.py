"""What the spelling of a form tells of its class.

A table of features has a row for each form and a column for each feature. Every value of every feature has a number
of its own, so one array can count them all.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.spelling import shape

# An ending is what makes one word of the corpus into another, as "s" makes "gene" into "genes".
_ENDING_LENGTHS = (1, 2, 3)
_SHORTEST_STEM = 3  # shorter words begin others by chance
_PARADIGM_ENDINGS = 8  # only this many count: those that the most stems take
_RAREST_INFLECTION = 50  # a stem does not take an ending if it is this many times commoner without it


class _Paradigms(NamedTuple):
    """The endings of each form, with "" for none. "bind" takes "ing", and "binding" has it."""

    takes_ending: list[str]  # the one that the form most often takes on
    has_ending: list[str]


def by_feature(
    *, shape: float, last_letter: float, last_two: float, last_three: float, takes_ending: float, has_ending: float
) -> Array:
    """Return a weight for each column of `spelling_features`."""
    return np.array([shape, last_letter, last_two, last_three, takes_ending, has_ending])


def _stems_and_endings(words: Counter[str]) -> list[tuple[str, str]]:
    """Return each way to cut one of the words into another of them and an ending."""
    return [
        (word[:-length], word[-length:])
        for word in words
        if word.isalpha()
        for length in _ENDING_LENGTHS
        if len(word) - length >= _SHORTEST_STEM and word[:-length] in words
    ]


def _paradigms(lower_names: list[str], frequencies: Array) -> _Paradigms:
    """Find the corpus's commonest endings, and return which of them each form takes and has."""
    counts: Counter[str] = Counter()
    for name, frequency in zip(lower_names, frequencies.tolist(), strict=True):
        counts[name] += frequency
    cuts = _stems_and_endings(counts)
    stems_of_ending = Counter(ending for _, ending in cuts)
    common_endings = {ending for ending, _ in stems_of_ending.most_common(_PARADIGM_ENDINGS)}

    takes: dict[str, str] = {}
    has: dict[str, str] = {}
    for stem, ending in cuts:
        if ending not in common_endings:
            continue
        has[stem + ending] = ending
        count_to_beat = counts[stem + takes[stem]] if stem in takes else counts[stem] / _RAREST_INFLECTION
        if counts[stem + ending] > count_to_beat:
            takes[stem] = ending
    return _Paradigms(
        takes_ending=[takes.get(name, "") for name in lower_names],
        has_ending=[has.get(name, "") for name in lower_names],
    )


def _last_letters(lower_names: list[str], count: int) -> list[str]:
    return [name[-count:] for name in lower_names]


def _numbered(*columns: list[str]) -> Array:
    """Return the table of features (forms, columns) for some columns of values."""
    numbers: dict[tuple[int, str], int] = {}
    numbered_columns = []
    for feature, values in enumerate(columns):
        numbered_columns.append([numbers.setdefault((feature, value), len(numbers)) for value in values])
    return np.ascontiguousarray(np.array(numbered_columns, np.int32).T)


def surface_features(names: list[str]) -> list[list[str]]:
    """Return the values of three features that are quick to find: the shape, the last letter and the last two."""
    lower_names = [name.lower() for name in names]
    return [list(map(shape, names)), _last_letters(lower_names, 1), _last_letters(lower_names, 2)]


def spelling_features(names: list[str], frequencies: Array) -> Array:
    """Return the table of the six features that `by_feature` names."""
    lower_names = [name.lower() for name in names]
    paradigms = _paradigms(lower_names, frequencies)
    return _numbered(
        list(map(shape, names)),
        _last_letters(lower_names, 1),
        _last_letters(lower_names, 2),
        _last_letters(lower_names, 3),
        paradigms.takes_ending,
        paradigms.has_ending,
    )
