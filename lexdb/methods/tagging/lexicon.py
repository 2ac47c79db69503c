"""The paper's lexicon for a field: entries kept from the source, entries from neighbours, and coded words."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN, last_part
from lexdb.text import languages

OFTEN_IN_SOURCE = 20
RARE = 5


def suffix_code(word: str, suffixes: list[str]) -> str:
    """`suffixes` has the longest first."""
    lower = word.lower()
    suffix = next((suffix for suffix in suffixes if lower.endswith(suffix) and len(lower) > len(suffix) + 2), None)
    kind = "" if word.islower() else "Capital " if word[:1].isupper() else "sign " if not word.isalpha() else ""
    return f"<{kind}{f'SFX-{suffix}' if suffix else 'unknown'}>"


def closed_words(source: Source) -> set[str]:
    """Those whose tags no suffix predicts."""
    rows, counts = source.lowered
    closed = np.isin(source.tags, languages.data(source.language, "tagging").get("closed", "").split())
    is_closed = counts[:, closed].sum(1) > counts.sum(1) / 2
    return {word for word, row in rows.items() if is_closed[row] or not any(map(str.isalnum, word))}


def kept_words(source: Source) -> set[str]:
    rows, counts = source.lowered
    return closed_words(source) | {word for word, row in rows.items() if counts[row].sum() >= OFTEN_IN_SOURCE}


def entry_finder(
    source: Source, suffixes: list[str], by_neighbors: dict[str, Array]
) -> Callable[[str], tuple[str, str, Array]]:
    """A function from a word to its symbol in the model, where its entry came from, and P(tag | symbol)."""
    (rows, counts), kept = source.lowered, kept_words(source)
    coded: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(source.tags)))
    rare = np.flatnonzero(source.frequencies < max(RARE, source.frequencies.min() + 1))
    for word, row in zip(rare.tolist(), source.counts[rare].toarray(), strict=True):
        for key in suffix_code(source.words[word], suffixes), "":
            coded[key] += row

    def entry(word: str) -> tuple[str, str, Array]:
        part = last_part(word).translate(PLAIN)
        lower = part.lower()
        if code := source.code(word):
            return f"<{code[0]}>", "code", code[1]
        if lower in kept:
            return lower, "source", normalized(counts[rows[lower]])
        if lower in by_neighbors:
            return lower, "neighbors", by_neighbors[lower]
        name = suffix_code(part, suffixes)
        return name, "code", normalized(coded.get(name, coded[""]))

    return entry
