"""A lexicon of P(tag | symbol) for a field, and the paper's way to make one.

The paper's has entries kept from the source, entries from the nearest source words, and codes for all other words.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN, last_part
from lexdb.methods.tagging.field import Field

# A source word that is less frequent than this is no one's neighbour, and serves to give the suffix codes their tags.
# It is the frequency from which the paper describes a word by its related forms.
COMMON_IN_SOURCE = 5
# A source word this frequent keeps its entry. A higher value leaves more words to their neighbours.
_OFTEN_IN_SOURCE = 20
_SHORTEST_STEM = 3  # before the suffix of a code
# A space ends the symbol of a fixed word. A fix for "rays" then leaves alone "X-rays", whose symbol is "rays" too.
_FIX_MARK = " "

# Where an entry came from. "context" is for those that are read off the tagged text.
Origin = Literal["fix", "source", "neighbors", "code", "context"]


class Entry(NamedTuple):
    """What a word stands as in the model."""

    symbol: str  # a word, or a code such as "<number>" or "<SFX-ing>"
    origin: Origin
    probabilities: Array  # (tags,): P(tag | symbol)


class Lexicon(NamedTuple):
    """The entries of distinct symbols, as columns."""

    symbols: list[str]
    origins: list[Origin]
    probabilities: Array  # (symbols, tags): P(tag | symbol)


def field_lexicon(field: Field, entry_of: Callable[[str], Entry]) -> tuple[Lexicon, Array]:
    """Return the entries of the field's words, and for each word the number of its symbol among them.

    A word's entry is the user's fix where it has one, and else what `entry_of` gives.
    """
    entries: list[Entry] = []
    numbers: dict[str, int] = {}
    symbol_of_word = np.zeros(len(field.vocabulary.words), np.int64)
    for place, word in enumerate(field.vocabulary.words):
        fixed = field.fixes.key_of(word)
        if fixed is None:
            entry = entry_of(word)
        else:
            entry = Entry(fixed + _FIX_MARK, "fix", normalized(field.fixes.allowed[fixed]))
        if entry.symbol not in numbers:
            numbers[entry.symbol] = len(entries)
            entries.append(entry)
        symbol_of_word[place] = numbers[entry.symbol]
    origins = [entry.origin for entry in entries]
    probabilities = np.array([entry.probabilities for entry in entries])
    return Lexicon(list(numbers), origins, probabilities), symbol_of_word


def closed_words(source: Source) -> set[str]:
    """Return the source's words, in lower case, whose tags no suffix predicts.

    They are punctuation, and the words most of whose tokens have a tag that the language lists as closed.
    """
    rows, counts = source.lowered
    closed_tokens = counts[:, np.isin(source.tags, source.closed_tags)].sum(1)
    is_closed = closed_tokens > counts.sum(1) / 2
    return {word for word, row in rows.items() if is_closed[row] or not any(map(str.isalnum, word))}


def _kept_words(source: Source) -> set[str]:
    """Return the source's words, in lower case, whose entries hold in any field."""
    rows, counts = source.lowered
    frequent_words = {word for word, row in rows.items() if counts[row].sum() >= _OFTEN_IN_SOURCE}
    return closed_words(source) | frequent_words


def _spelling_kind(word: str) -> str:
    """Return the part of a suffix code that sets words with a capital or with signs apart from plain ones."""
    if word.islower():
        return ""
    if word[:1].isupper():
        return "Capital "
    return "" if word.isalpha() else "sign "


def _suffix_code(word: str, suffixes: list[str]) -> str:
    """Return a code such as "<Capital SFX-ing>" or "<unknown>", by the first of the suffixes that the word has."""
    lower = word.lower()
    for suffix in suffixes:
        if lower.endswith(suffix) and len(lower) - len(suffix) >= _SHORTEST_STEM:
            return f"<{_spelling_kind(word)}SFX-{suffix}>"
    return f"<{_spelling_kind(word)}unknown>"


def _suffix_code_counts(source: Source, suffixes: list[str]) -> dict[str, Array]:
    """Return the tokens of the source's rare words with each suffix code, counted by tag. The key "" has them all."""
    counts: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(source.tags)))
    least_common = max(COMMON_IN_SOURCE, source.frequencies.min() + 1)  # so that some word is always rare
    rare = np.flatnonzero(source.frequencies < least_common)
    for word, word_counts in zip(rare.tolist(), source.counts[rare].toarray(), strict=True):
        counts[_suffix_code(source.words[word], suffixes)] += word_counts
        counts[""] += word_counts
    return counts


def paper_entries(source: Source, suffixes: list[str], by_neighbors: dict[str, Array]) -> Callable[[str], Entry]:
    """Return a function from a word to its entry in the paper's lexicon.

    `suffixes` has the longest first. `by_neighbors` has P(tag | word) for the field's common words, in lower case.
    """
    rows, counts = source.lowered
    kept_words = _kept_words(source)
    code_counts = _suffix_code_counts(source, suffixes)

    def entry_of(word: str) -> Entry:
        if code := source.spelling_code(word):
            return Entry(f"<{code.name}>", "code", code.probabilities)
        part = last_part(word).translate(PLAIN)
        lower = part.lower()
        if lower in kept_words:
            return Entry(lower, "source", normalized(counts[rows[lower]]))
        if lower in by_neighbors:
            return Entry(lower, "neighbors", by_neighbors[lower])
        symbol = _suffix_code(part, suffixes)
        return Entry(symbol, "code", normalized(code_counts.get(symbol, code_counts[""])))

    return entry_of


def cut_off(probabilities: Array, least: float) -> Array:
    """Drop from each row the tags that are less likely than `least`, but never the likeliest, and scale it to 1."""
    floors = np.minimum(least, probabilities.max(-1, keepdims=True))
    return normalized(probabilities * (probabilities >= floors))


def square_root_smoothing(probabilities: Array) -> Array:
    """Flatten each row, so that of its n possible tags the i-th likeliest gets a share of √(n + 1 − i)."""
    ranks = np.argsort(np.argsort(-probabilities, kind="stable"))  # from 0
    possible_tags = (probabilities > 0).sum(-1, keepdims=True)
    return normalized(np.sqrt(np.maximum(0, possible_tags - ranks)))
