"""The forms that are classed. Words that differ only in ways that say nothing of their class share one."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.spelling import shape

_NUMBER = re.compile(r"[-+−]?(\d+(?:,\d{3})*)?(\.\d+)?(%)?")
_PARADIGM_ENDINGS = 8


class Forms(NamedTuple):
    """Commonest first."""

    names: list[str]
    frequencies: Array
    of_word: Array  # for each word of the vocabulary


def gather(names: list[str], frequencies: Array) -> Forms:
    """From each word's form."""
    numbers: dict[str, int] = {}
    of_word = np.array([numbers.setdefault(name, len(numbers)) for name in names])
    totals = np.bincount(of_word, frequencies).astype(np.int64)
    order, distinct = np.argsort(-totals, kind="stable"), list(numbers)
    return Forms([distinct[form] for form in order], totals[order], np.argsort(order)[of_word].astype(np.int32))


def paper_form(word: str) -> str:
    """Numbers are integers, reals or percentages."""
    number = _NUMBER.fullmatch(word)
    if not number or not (number[1] or number[2]):
        return word
    return "$pct$" if number[3] else "$real$" if number[2] else "$int$"


def usual_case(inside: dict[str, int]) -> Callable[[str], str]:
    """A capitalised word is its lower-case twin where that is commoner inside sentences. All numbers are alike."""

    def form(word: str) -> str:
        lower = word.lower()
        if word != lower and word[1:] == lower[1:]:
            return lower if inside.get(lower, 0) > inside.get(word, 0) else word
        return word if lower != word.upper() or word.isalpha() else re.sub(r"\d+", "0", word)

    return form


def _paradigms(lower: list[str], frequencies: Array) -> tuple[list[str], list[str]]:
    """Among the corpus's commonest endings: the one that each word most often takes on, and the one that it has."""
    counts: Counter[str] = Counter()
    for word, frequency in zip(lower, frequencies.tolist(), strict=True):
        counts[word] += frequency
    pairs = [(w[:-n], w[-n:]) for w in counts if w.isalpha() for n in (1, 2, 3) if len(w) - n > 2 and w[:-n] in counts]
    common = {ending for ending, _ in Counter(ending for _, ending in pairs).most_common(_PARADIGM_ENDINGS)}
    takes: dict[str, str] = {}
    has: dict[str, str] = {}
    for stem, ending in pairs:
        if ending in common:
            has[stem + ending] = ending
            if counts[stem + ending] > (counts[stem + takes[stem]] if stem in takes else counts[stem] / 50):
                takes[stem] = ending
    return [takes.get(word, "") for word in lower], [has.get(word, "") for word in lower]


def spelling_features(names: list[str], frequencies: Array, kinds: int = 6) -> Array:
    """For each form: its shape, its last one, two and three letters, and its paradigm.

    Each value has its own number.
    """
    lower = [name.lower() for name in names]
    columns = [list(map(shape, names)), *([word[-n:] for word in lower] for n in (1, 2, 3))][:kinds]
    columns += _paradigms(lower, frequencies) if kinds > 4 else ()
    numbers: dict[tuple[int, str], int] = {}
    coded = [
        [numbers.setdefault((kind, value), len(numbers)) for value in column] for kind, column in enumerate(columns)
    ]
    return np.ascontiguousarray(np.array(coded, np.int32).T)
