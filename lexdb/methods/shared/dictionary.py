"""A language's dictionary of word forms, from Adrien Barbaresi's simplemma. A form has one lemma, and no tag."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

from lexdb.text import languages
from lexdb.text.folding import small_letters

# The languages that simplemma calls by another code.
_CODES = {"no": "nb", "hr": "hbs", "sr": "hbs", "bs": "hbs"}
PART_SEPARATOR = "_"  # in a lemma such as the Dutch "op_nemen", which is an analysis and no word
_DICTIONARIES_KEPT = 1  # the largest take 200 MB


class Paradigm(NamedTuple):
    """What a lemma's forms show of its kind of word."""

    size: int
    longest_form: str


class Dictionary:
    """The forms of a language's words, each with its lemma. It is empty for a language that simplemma lacks."""

    def __init__(self, lemmas: Mapping[str, str], *, dotless_i: bool = False) -> None:
        self._lemmas = lemmas
        self._dotless_i = dotless_i

    def __bool__(self) -> bool:
        return len(self._lemmas) > 0

    def small(self, word: str) -> str:
        """Return a word in the language's small letters."""
        return small_letters(word, dotless_i=self._dotless_i)

    def lemma_as_written(self, form: str) -> str | None:
        """Return the lemma of a form in exactly its case, or None."""
        lemma = self._lemmas.get(form)
        return self._as_word(lemma) if lemma and PART_SEPARATOR in lemma else lemma

    def _as_word(self, analysis: str) -> str | None:
        """Return a lemma that is given in parts as one word, or None if the parts make none."""
        joined = analysis.replace(PART_SEPARATOR, "")
        return joined if joined in self._lemmas else None

    def _spellings(self, word: str, *, capital_first: bool) -> list[str]:
        small = self.small(word)
        capitalized = word[:1].upper() + small[1:]
        in_order = [capitalized, small] if capital_first else [small, capitalized]
        return in_order if word in in_order else [word, *in_order]

    def lemma(self, word: str, *, capital_first: bool = False) -> str | None:
        """Return the lemma of a word in any case, or None. `capital_first` prefers "Essen" to "essen"."""
        spellings = self._spellings(word, capital_first=capital_first)
        return next(filter(None, map(self.lemma_as_written, spellings)), None)

    @cached_property
    def _forms(self) -> tuple[Counter[str], dict[str, str]]:
        """The number of each lemma's forms, and the longest of them."""
        sizes: Counter[str] = Counter()
        longest: dict[str, str] = {}
        for form, listed in self._lemmas.items():
            lemma = (self._as_word(listed) or listed) if PART_SEPARATOR in listed else listed
            sizes[lemma] += 1
            if len(form) > len(longest.get(lemma, "")):
                longest[lemma] = form
        return sizes, longest

    def paradigm(self, lemma: str) -> Paradigm:
        """Return the paradigm of a lemma that the dictionary has given."""
        sizes, longest = self._forms
        return Paradigm(sizes[lemma], longest[lemma])

    def is_lemma(self, word: str) -> bool:
        """Tell whether a word, in any case, is the lemma of any form."""
        sizes, _ = self._forms
        return any(spelling in sizes for spelling in self._spellings(word, capital_first=False))

    def has(self, word: str) -> bool:
        """Tell whether a word, in any case, is a form or a lemma."""
        return self.lemma(word) is not None or self.is_lemma(word)


NO_DICTIONARY = Dictionary({})


@lru_cache(_DICTIONARIES_KEPT)
def dictionary_of(language: str) -> Dictionary:
    """Return a language's dictionary."""
    from simplemma.strategies import DefaultDictionaryFactory

    code = languages.base_code(language)
    try:
        lemmas = DefaultDictionaryFactory().get_dictionary(_CODES.get(code, code))
    except ValueError:
        lemmas = {}
    return Dictionary(lemmas, dotless_i=languages.language(code).dotless_i)
