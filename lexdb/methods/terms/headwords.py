"""The citation form of each entry: singular, in the nominative, and with no capital that is not its own.

It is the best of the forms that the text has, changed as little as may be. A noun that the text never has in the
singular stays plural, since nothing tells "side effects" from "human rights".
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of
from lexdb.methods.terms.evidence import Facts
from lexdb.methods.terms.nominative import Nominatives, in_case_of
from lexdb.methods.terms.roles import ADJECTIVE, IS_NOUN, PREPOSITION
from lexdb.text.folding import fold

_STRAY_RATIO = 20  # a singular that is this many times rarer than the whole entry may be a slip


def spaced(words: Sequence[str], spaces: list[int]) -> str:
    """Return some words as text. `spaces` tells which have one after them."""
    return "".join(word + " " * space for word, space in zip(words, spaces, strict=True)).rstrip()


class Headwords:
    """Makes the headwords of one language's entries."""

    def __init__(self, facts: Facts) -> None:
        self._entries = facts.entries
        self._usage = facts.usage
        self._vocabulary = facts.vocabulary
        self._rules = facts.vocabulary.rules
        self._nominatives = Nominatives(facts.reader, facts.vocabulary)
        forms = facts.entries.forms
        lengths = np.array([len(form.words) for form in forms], int)
        positions = concatenated_ranges(np.array([form.start for form in forms], int), lengths)
        self._first_spaces = offsets_of(lengths)
        self._spaces: Array = facts.reader.index.at("space", positions)

    def _text(self, number: int, words: list[str]) -> str:
        """Return some words, spaced as the form of a number is where it first stands."""
        spaces = self._spaces[self._first_spaces[number] : self._first_spaces[number + 1]].tolist()
        return spaced(words, spaces)

    def as_written(self, number: int) -> str:
        """Return the form of a number as the text has it."""
        return self._text(number, [self._vocabulary.spellings[word] for word in self._entries.forms[number].words])

    def _is_uninflected(self, word: int) -> bool:
        vocabulary = self._vocabulary
        if vocabulary.is_acronym(word):
            return not vocabulary.spellings[word].endswith("s")
        return vocabulary.folded[word] == vocabulary.uninflected(word)

    def _of_commonest_build(self, numbers: range) -> list[int]:
        """Return those of some forms of the commonest build: "interest rate" and not "rate of interest".

        Where nothing agrees with the head, a build is all the letters but those of its ending.
        """
        by_build = defaultdict(list)
        for number in numbers:
            form, head = self._entries.forms[number], self._entries.head_of_form[number]
            words = [self._vocabulary.folded[word] for word in form.words]
            words[head] = self._vocabulary.uninflected(form.words[head])
            letters = "".join(filter(str.isalnum, "".join(words)))
            by_build[form.roles.count(PREPOSITION) if self._rules.adjectives_agree else letters].append(number)
        return max(by_build.values(), key=lambda own: self._usage.form_frequencies[own].sum())

    def _best_form(self, numbers: list[int], *, is_name: bool) -> int:
        """Return the form that is nearest to a citation form. Of those that are as near, the commonest wins."""
        forms, usage = self._entries.forms, self._usage
        folds = {number: tuple(self._vocabulary.folded[word] for word in forms[number].words) for number in numbers}
        in_any_case: Counter[tuple[str, ...]] = Counter()
        for number in numbers:
            in_any_case[folds[number]] += usage.form_frequencies[number]

        def merit(number: int) -> tuple[float, ...]:
            form, head = forms[number], self._entries.head_of_form[number]
            frequency = in_any_case[folds[number]]
            may_be_preferred = not is_name and frequency * _STRAY_RATIO >= in_any_case.total()
            adjectives = [word for word, role in zip(form.words[:head], form.roles, strict=False) if role == ADJECTIVE]
            return (
                may_be_preferred and self._is_uninflected(form.words[head]),
                may_be_preferred and all(map(self._is_uninflected, adjectives)),
                frequency,
                *self._case_merit(number),
            )

        return max(numbers, key=merit)

    def _case_merit(self, number: int) -> tuple[float, ...]:
        """Return how surely the capitals of a form are its own."""
        usage = self._usage
        return usage.case_free_frequencies[number], usage.in_sentences[number], usage.form_frequencies[number]

    def _in_own_case(self, word: int, role: int) -> str:
        """Return a word that begins a sentence or stands in a heading, as it would be elsewhere."""
        vocabulary = self._vocabulary
        spelling = vocabulary.spellings[word]
        if vocabulary.is_acronym(word):
            return spelling
        if vocabulary.usual_spellings[word] >= 0:
            return vocabulary.spellings[int(vocabulary.usual_spellings[word])]
        if self._rules.capitalises_nouns and IS_NOUN[role]:
            return spelling.capitalize() if spelling.isupper() else spelling
        return spelling.lower() if spelling.istitle() or spelling.isupper() or spelling[1:].islower() else spelling

    def _spellings(self, number: int, *, is_name: bool) -> list[str]:
        """Return the words of a form with no capital but their own."""
        form = self._entries.forms[number]
        spellings = [self._vocabulary.spellings[word] for word in form.words]
        if not is_name and not self._usage.case_free_frequencies[number]:
            for place in range(1 if self._usage.in_sentences[number] else len(spellings)):
                spellings[place] = self._in_own_case(form.words[place], form.roles[place])
        return spellings

    def of(self, entry_number: int, *, is_name: bool) -> str:
        """Return an entry's headword."""
        entry = self._entries.entries[entry_number]
        first = self._entries.first_forms[entry_number]
        numbers = self._of_commonest_build(range(first, first + len(entry.forms)))
        number = self._best_form(numbers, is_name=is_name)
        form = self._entries.forms[number]
        # The capitals are the commonest form's, since the singular may be a part of names, as "Railroad Company" is.
        alike = [other for other in numbers if len(self._entries.forms[other].words) == len(form.words)]
        models = self._spellings(max(alike, key=self._case_merit), is_name=is_name)
        words = [
            in_case_of(model, self._vocabulary.spellings[word]) for model, word in zip(models, form.words, strict=True)
        ]
        if not IS_NOUN[self._entries.word_classes[entry_number]]:
            word = form.words[0]
            lemma = fold(self._vocabulary.usual_lemma(word)) if entry.is_verb else self._vocabulary.uninflected(word)
            words = [in_case_of(words[0], lemma), *words[1:]]
        elif self._rules.genders:
            words = self._nominatives.inflected(words, form, entry.forms)
        return self._text(number, words)
