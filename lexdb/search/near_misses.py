"""What a user may have meant by a word or a value that the corpus lacks."""

from difflib import SequenceMatcher

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.errors import excerpt
from lexdb.search.values import Values, without_marks
from lexdb.text.folding import fold

_CANDIDATES = 300  # that are compared letter by letter
_SAME_WORD = 1.0  # the likeness of spellings that differ only in case or accents
_LEAST_LIKENESS = 0.72  # as difflib has it; one wrong letter in four passes
_LIKENESS_OF_PART = 0.9  # of a value that holds the text, as "Abraham Lincoln" holds "Lincoln"
_SHORTEST_PART = 3
_LONGEST_COMPARED = 100  # characters, since comparing takes quadratic time
_MOST_OFFERED = 3
_MOST_LISTED = 20


def _bare(text: str) -> str:
    return fold(without_marks(text[:_LONGEST_COMPARED]))


def _ranked(values: Values, likeness: dict[int, float], frequencies: Array) -> list[str]:
    """Return the likest values that are in use. If some differ only in case or accents, return those alone."""
    in_use = {value_id: score for value_id, score in likeness.items() if frequencies[value_id]}
    has_same_word = _SAME_WORD in in_use.values()
    least = _SAME_WORD if has_same_word else _LEAST_LIKENESS
    close = [value_id for value_id, score in in_use.items() if score >= least]
    close.sort(key=lambda value_id: (-in_use[value_id], -frequencies[value_id]))
    spellings = [values.strings[value_id].as_py() for value_id in close]
    if not has_same_word:  # then one spelling of each word will do
        best_of_word: dict[str, str] = {}
        for spelling in spellings:
            best_of_word.setdefault(_bare(spelling), spelling)
        spellings = list(best_of_word.values())
    return spellings[:_MOST_OFFERED]


def _likeness(values: Values, text: str) -> dict[int, float]:
    """Return, for the ids that look most like a text, how like it they are, from 0 to 1."""
    matcher = SequenceMatcher(b=_bare(text))
    ids = values.bare.likest(_bare(text), _CANDIDATES)
    likeness = {}
    for value_id, value in zip(ids.tolist(), values.of(ids).to_pylist(), strict=True):
        matcher.set_seq1(_bare(value))
        if matcher.quick_ratio() >= _LEAST_LIKENESS:
            likeness[value_id] = matcher.ratio()
    return likeness


def _sentence(values: Values, closest: list[str], frequencies: Array) -> str:
    if closest:
        return f"Did you mean {' or '.join(map(excerpt, closest))}?"
    in_use = np.flatnonzero(frequencies)
    if not 0 < len(in_use) <= _MOST_LISTED:
        return ""
    return f"There are: {', '.join(map(excerpt, sorted(values.of(in_use).to_pylist())))}."


def offer(values: Values, text: str, frequencies: Array) -> str:
    """Return a sentence that offers the words likest to a text, or lists them if they are few. It may be empty."""
    return _sentence(values, _ranked(values, _likeness(values, text), frequencies), frequencies)


def offer_among(strings: pa.Array, text: str, frequencies: Array) -> str:
    """Return the same for the values of a field, where one that holds the text is offered too."""
    values = Values(pa.concat_arrays([string_array([""]), strings]))
    frequencies = np.append(0, frequencies)
    likeness = _likeness(values, text)
    if len(text) >= _SHORTEST_PART:
        holds_text = to_numpy(pc.match_substring(values.bare.folding.strings, _bare(text)))
        for value_id in np.flatnonzero(holds_text)[:_CANDIDATES].tolist():
            likeness[value_id] = max(likeness.get(value_id, 0), _LIKENESS_OF_PART)
    return _sentence(values, _ranked(values, likeness, frequencies), frequencies)
