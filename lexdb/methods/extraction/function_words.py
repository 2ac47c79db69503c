"""Function words that the source lacks, as an encyclopedia lacks polite endings.

The language's rules exclude from the candidates whatever is written as function words are. The default lets such a
string back in if it is common here and all but absent from the source, many things stand on each side of it, its parts
keep to each other, and it holds no other such word.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.extraction.characters import CODE_BITS
from lexdb.methods.extraction.repeats import Level, pair_keys

LONGEST = 4  # in characters

# What a string needs. Raising a least, or lowering the most, lets fewer strings in.
_LEAST_FREQUENCY = 10
_MOST_CHARACTERS_APART = 10_000  # the text's length over the string's frequency
_LEAST_ENTROPY = 1.7  # of each side, in nats: that of five or six equally likely neighbours
_LEAST_NOVELTY = 8  # how many times commoner it is here than in the source
_LEAST_COHESION = 8  # how many times commoner it is than if its two parts met by chance, wherever it is cut

_SYMBOL_RADIX = 1 << CODE_BITS


def _branching_entropies(level: Level, neighbors: Array) -> Array:
    """Return, for each string, the entropy of the symbol on one side. `neighbors` has it for each occurrence.

    Symbol 0, such as punctuation, shows a boundary, so each occurrence of it counts as something new.
    """
    pairs, counts = np.unique(pair_keys(level.strings, neighbors, _SYMBOL_RADIX), return_counts=True)
    strings, symbols = np.divmod(pairs, _SYMBOL_RADIX)
    frequencies = level.frequencies[strings]
    surprisals = np.log(frequencies / np.where(symbols, counts, 1))
    return np.bincount(strings, counts / frequencies * surprisals, len(level.frequencies))


class FunctionWords:
    """The function words of a text that have been found so far. Shorter strings must be tried first.

    `symbols` is the text as `repeats.levels` was given it.
    """

    def __init__(self, text: str, symbols: Array, source_text: str) -> None:
        self.words: set[str] = set()
        self._text = text
        self._symbols = symbols
        self._source_text = source_text

    def admit(self, level: Level, words: list[str]) -> Array:
        """Tell which of a level's strings are function words, and add those to `self.words`. `words` spells them."""
        least_frequency = max(_LEAST_FREQUENCY, len(self._text) / _MOST_CHARACTERS_APART)
        left_entropies = _branching_entropies(level, self._symbols[level.starts - 1])
        right_entropies = _branching_entropies(level, self._symbols[level.stops])
        is_free = np.minimum(left_entropies, right_entropies) > _LEAST_ENTROPY
        is_admitted: Array = (level.frequencies >= least_frequency) & is_free

        frequency_of = cache(self._text.count)
        for string in np.flatnonzero(is_admitted):
            word = words[string]
            frequency = level.frequencies[string]
            is_admitted[string] = (
                self._is_novel(word, frequency)
                and self._holds_together(word, frequency, frequency_of)
                and not any(shorter in word for shorter in self.words)
            )
        self.words.update(words[string] for string in np.flatnonzero(is_admitted))
        return is_admitted

    def _is_novel(self, word: str, frequency: int) -> bool:
        """Tell whether the word is far commoner here than in the source, which is granted one more occurrence."""
        source_frequency = self._source_text.count(word) + 1
        return frequency / len(self._text) > _LEAST_NOVELTY * source_frequency / len(self._source_text)

    def _holds_together(self, word: str, frequency: int, frequency_of: Callable[[str], int]) -> bool:
        """Tell whether, at each cut, the two parts stand together far more often than by chance."""
        for cut in range(1, len(word)):
            head_frequency = frequency_of(word[:cut])
            tail_frequency = frequency_of(word[cut:])
            if frequency * len(self._text) <= _LEAST_COHESION * head_frequency * tail_frequency:
                return False
        return True
