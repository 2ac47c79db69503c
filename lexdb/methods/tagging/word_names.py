"""The names of a word: itself, its shape, its affixes, and what the language's dictionary has of it.

The network has a vector for each name that its source had often enough. So a name that is added here does nothing until
the sources are rebuilt with `../build.py`, and one that is changed is lost to the models that users have stored.
"""

from collections import Counter, defaultdict

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.dictionary import dictionary_of
from lexdb.methods.shared.edits import differing_ends
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN, last_part, shape

NO_NAME = 0  # the number of a name that is missing, hidden or unknown to the source

_LONGEST_LENGTH = 8  # longer words have the name of this length
_PREFIX_LENGTH = 3
_SHORTEST_WITH_PREFIX = 5
_ENDING_LENGTHS = (1, 2, 3, 4, 5)
_LEMMA_ENDING_LENGTH = 2
_LONGEST_FORM_ENDING_LENGTH = 3
_SHORTEST_HEAD = 5  # of a compound that the dictionary lacks
_LONGEST_COMPOUND = 40
# What the source must have of a name to learn from it: tokens for a word's own name, and words for any other.
_LEAST_TOKENS = 2
_LEAST_WORDS = 3

# The columns of a word's names.
OWN_NAME = 0
SHAPE_NAMES = slice(1, 3)
AFFIX_NAMES = slice(3, 4 + len(_ENDING_LENGTHS))
DICTIONARY_NAMES = slice(AFFIX_NAMES.stop, None)
_DICTIONARY_NAME_COUNT = 5


class Namer:
    """Gives words their names, by a source and the dictionary of its language."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._dictionary = dictionary_of(source.language)
        self._numbers = {name: number for number, name in enumerate(source.features)}
        self._source_forms = defaultdict(list)  # the source's words in lower case, by their lemmas in the dictionary
        for word in source.lowered.rows:
            if lemma := self._dictionary.lemma(word):
                self._source_forms[lemma].append(word)

    def names(self, word: str) -> list[str]:
        """Return the names of a word, with "" for each that it lacks."""
        part = last_part(word).translate(PLAIN)
        lower = part.lower()
        length = min(len(part), _LONGEST_LENGTH)
        prefix = f"^{lower[:_PREFIX_LENGTH]}" if len(lower) >= _SHORTEST_WITH_PREFIX else ""
        endings = [f"-{lower[-size:]}" if len(lower) > size else "" for size in _ENDING_LENGTHS]
        return [f"={lower}", f":{shape(part)}", f"#{length}", prefix, *endings, *self._dictionary_names(lower)]

    def _listed_form(self, word: str) -> str | None:
        """Return the word if the dictionary has it, or else the longest end of it that it has, as of a compound."""
        starts = range(max(1, len(word) - _SHORTEST_HEAD + 1)) if len(word) <= _LONGEST_COMPOUND else []
        return next((word[start:] for start in starts if self._dictionary.lemma(word[start:])), None)

    def _dictionary_names(self, word: str) -> list[str]:
        """Return what the dictionary shows of a word in lower case. It has no tags, but its forms hint at them."""
        names = [""] * _DICTIONARY_NAME_COUNT
        if not self._dictionary or not word.isalpha():
            return names
        form = self._listed_form(word)
        if form is None:
            return ["?unlisted", *names[1:]]
        lemma = self._dictionary.lemma(form) or form
        size, longest_form = self._dictionary.paradigm(lemma)
        removed, added = differing_ends(form, lemma.lower())
        _, longest_ending = differing_ends(lemma.lower(), longest_form.lower())
        return [
            f"?{'whole' if form == word else 'head'} {self._cases(form)}",
            f">{removed}>{added}",
            f"*{size.bit_length()} {lemma[-_LEMMA_ENDING_LENGTH:]}",
            f"<{longest_ending[-_LONGEST_FORM_ENDING_LENGTH:]}",
            f"~{self._tags_of_other_forms(word, lemma)}",
        ]

    def _cases(self, form: str) -> str:
        """Return, for a form in lower case and then with a capital, the case of its lemma, or "-" if it has none."""
        lemmas = map(self._dictionary.lemma_as_written, [form, form.capitalize()])
        return "".join("-" if lemma is None else "a" if lemma.islower() else "A" for lemma in lemmas)

    def _tags_of_other_forms(self, word: str, lemma: str) -> str:
        """Return the commonest tag that the source gives a lemma's forms, apart from the word."""
        rows, counts = self._source.lowered
        others = [rows[form] for form in self._source_forms.get(lemma, []) if form != word]
        return self._source.tags[counts[others].sum(0).argmax()] if others else ""

    def numbered(self, words: list[str]) -> Array:
        """Return, as (words, names of a word), the place of each name among the source's `features`, or NO_NAME."""
        return np.array([[self._numbers.get(name, NO_NAME) for name in self.names(word)] for word in words], np.int32)

    def inventory(self) -> list[str]:
        """Return the names that the source has often enough to learn from.

        The first is "", for NO_NAME. The words' own names come next, in the order of the source's words.
        """
        token_counts: Counter[str] = Counter()
        word_counts: Counter[str] = Counter()
        for word, frequency in zip(self._source.words, self._source.frequencies.tolist(), strict=True):
            own_name, *other_names = self.names(word)
            token_counts[own_name] += frequency
            word_counts.update(other_names)
        words = [name for name, count in token_counts.items() if count >= _LEAST_TOKENS]
        others = [name for name, count in word_counts.items() if name and count >= _LEAST_WORDS]
        return ["", *words, *others]
