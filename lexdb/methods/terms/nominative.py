"""Putting a term in the nominative, in a language that has cases."""

from functools import cached_property
from itertools import takewhile
from os.path import commonprefix

import numpy as np

from lexdb.base.arrays import Array, index_in
from lexdb.methods.shared.dictionary import dictionary_of
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.roles import IS_MODIFIER, IS_NOUN, NAME
from lexdb.methods.terms.rules import Gender, first_fitting
from lexdb.methods.terms.spans import Form
from lexdb.methods.terms.variants import head_of
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.text.folding import fold

# What each sign of a gender counts for. The dictionary also lists the first parts of compounds, so it may mislead.
_VOTES = {"determiner": 2, "adjective": 2, "dictionary": 1.4, "letter of the ending": 1.5}
_SHORTEST_LAST_PART = 4  # letters, of the noun that a compound has its gender from


def in_case_of(model: str, word: str) -> str:
    """Return a word with the capitals of another form of it, as far as the two are alike."""
    alike = len(commonprefix([model.lower(), word.lower()]))
    ending = word[alike:]
    return model[:alike] + (ending.upper() if model.isupper() else ending.lower() if alike else ending)


class Nominatives:
    """Inflects the terms of one text."""

    def __init__(self, reader: Reader, vocabulary: Vocabulary) -> None:
        self._reader = reader
        self._vocabulary = vocabulary
        self._rules = vocabulary.rules

    @cached_property
    def _determiner_counts(self) -> Array:
        """How often each word is a noun after a determiner of each gender, as (genders, words in any case)."""
        vocabulary = self._vocabulary
        counts = np.zeros((len(self._rules.genders), len(vocabulary.folded)))
        if not any(gender.determiners for gender in self._rules.genders):
            return counts
        fits = [index_in(vocabulary.folded, sorted(gender.determiners)) >= 0 for gender in self._rules.genders]
        for stretch in self._reader.stretches("Telling genders"):
            others = np.flatnonzero(~IS_MODIFIER[stretch.roles])
            is_noun = IS_NOUN[stretch.roles[others[1:]]]
            before = stretch.words[others[:-1][is_noun]]
            nouns = vocabulary.fold_of[stretch.words[others[1:][is_noun]]]
            counts += [np.bincount(nouns, is_own[before], counts.shape[1]) for is_own in fits]
        return counts

    def _lemma(self, word: int) -> str:
        """Return a noun's lemma, spelt as the noun is: the dictionary has "Prozeß" for "Prozesse"."""
        lemma = self._vocabulary.lemma(word)
        for pattern, replacement in self._rules.spellings:
            if not pattern.search(self._vocabulary.spellings[word]):
                lemma = pattern.sub(replacement, lemma)
        return lemma

    def _modifiers(self, form: Form) -> list[int]:
        """Return the places of the adjectives and participles before a form's head."""
        return [place for place in range(head_of(form, self._vocabulary)) if IS_MODIFIER[form.roles[place]]]

    def _head(self, form: Form) -> int:
        return form.words[head_of(form, self._vocabulary)]

    def _has_adjectives_of(self, gender: Gender, form: Form) -> bool:
        adjectives = (self._vocabulary.folded[form.words[place]] for place in self._modifiers(form))
        return any(map(gender.adjectives.search, adjectives))

    def _nouns_in(self, lemma: str) -> list[str]:
        """Return a noun and, where nouns make compounds of one word, all the last parts that it may have."""
        starts = range(1, len(lemma) - _SHORTEST_LAST_PART + 1) if self._rules.linking_letters else ()
        return [lemma, *(lemma[start:].capitalize() for start in starts)]

    def _votes_of_noun(self, lemma: str) -> Array:
        """Return what speaks for each gender in a noun: its determiners, its forms in a dictionary, and its ending."""
        genders = self._rules.genders
        votes = np.zeros(len(genders))
        words = self._reader.index.values("word")
        nouns = self._nouns_in(lemma)
        counts = (self._determiner_counts[:, self._vocabulary.fold_of[words.equal(noun)]].sum(1) for noun in nouns)
        votes += _VOTES["determiner"] * next((of_noun for of_noun in counts if of_noun.any()), 0)
        dictionary = dictionary_of(self._rules.language)
        if listed := next(filter(dictionary.lemma_as_written, nouns), None):
            has_forms = [any(dictionary.lemma_as_written(listed + end) for end in gender.forms) for gender in genders]
            fits = has_forms if any(has_forms) else [not gender.forms for gender in genders]
            votes += _VOTES["dictionary"] * np.array(fits)
        endings = [gender.nouns.search(fold(lemma)) for gender in genders]
        ending_lengths = np.array([len(ending[0]) if ending else 0 for ending in endings])
        votes[ending_lengths.argmax()] += _VOTES["letter of the ending"] * ending_lengths.max()
        return votes

    def _gender(self, lemma: str, forms: list[Form]) -> Gender:
        genders = self._rules.genders
        with_adjectives = np.array([sum(self._has_adjectives_of(gender, form) for form in forms) for gender in genders])
        return genders[int((self._votes_of_noun(lemma) + _VOTES["adjective"] * with_adjectives).argmax())]

    def _plural_head(self, lemma: str, forms: list[Form]) -> str | None:
        """Return the head in the nominative plural, if the forms are all plural and one of them has it."""
        plural = self._rules.plural
        heads = [self._vocabulary.spellings[self._head(form)] for form in forms]
        if plural is None or fold(lemma) in map(fold, heads):
            return None
        if not all(self._has_adjectives_of(plural, form) for form in forms):
            return None
        shortest = min((head for head in heads if plural.nouns.search(fold(head))), key=len, default="")
        if self._rules.inflects_lemmas:
            return shortest if 0 < len(shortest) <= len(lemma) + 1 else None
        # "Bezirken" is a dative of "Bezirke", but "Staaten" is none of "Staate". Only the text can tell which it is.
        shorter = shortest[:-1]
        if shorter == lemma:  # "Speichern" is a dative too, but "Kammern" and "Namen" are not
            is_dative = not lemma.endswith("e") and bool(self._gender(lemma, forms).forms)
            return lemma if is_dative else shortest
        if dictionary_of(self._rules.language).lemma_as_written(shorter) != lemma:
            return shortest or None
        if self._vocabulary.spellings[forms[0].words[0]].istitle():  # a name
            return shortest
        return shorter if self._reader.index.has_word(shorter) else None

    def _uninflected_nouns(self, form: Form, head: int) -> range:
        """Return the places of the nouns that take their lemmas. All the parts of a Russian name have its case."""
        vocabulary = self._vocabulary
        if vocabulary.is_acronym(form.words[head]):
            return range(0)
        if form.roles[head] != NAME or len(form.words) == 1:
            return range(head, head + 1)
        names = takewhile(lambda role: role == NAME and self._rules.inflects_lemmas, form.roles[head:])
        return range(head, head + len(list(names)))

    def inflected(self, spellings: list[str], form: Form, all_forms: list[Form]) -> list[str]:
        """Return the words of a form, which are spelt as given, with its head and its adjectives in the nominative."""
        vocabulary = self._vocabulary
        head = head_of(form, vocabulary)
        lemma = self._lemma(form.words[head])
        plural_head = self._plural_head(lemma, all_forms)
        inflected = list(spellings)
        for place in self._uninflected_nouns(form, head):
            inflected[place] = in_case_of(spellings[place], self._lemma(form.words[place]))
        if plural_head:
            inflected[head] = in_case_of(spellings[head], plural_head)
        for place in self._modifiers(form):
            gender = self._rules.plural if plural_head and self._rules.plural else self._gender(lemma, all_forms)
            base = vocabulary.uninflected(form.words[place]) if self._rules.inflects_lemmas else spellings[place]
            inflected[place] = in_case_of(spellings[place], first_fitting(gender.nominative, base))
        return inflected
