"""Putting a term in the nominative, in a language that has cases."""

from functools import cached_property

import numpy as np

from lexdb.base.arrays import Array, index_in
from lexdb.methods.terms.reading import ADJECTIVE, IS_MODIFIER, IS_NOUN, Reader
from lexdb.methods.terms.rules import Gender, first_fitting
from lexdb.methods.terms.spans import Form
from lexdb.methods.terms.variants import head_of
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.text.folding import fold

# What speaks for a gender, against the one vote of an adjective's ending.
_DETERMINER_VOTES = 2
_NOUN_ENDING_VOTES = 1.5
_LONGEST_PLURAL_ENDING = 3  # letters more than the lemma has


def in_case_of(model: str, word: str) -> str:
    """Return a word with the capitals of another form of it, as far as the two are alike."""
    alike = next((n for n, (a, b) in enumerate(zip(model.lower(), word.lower(), strict=False)) if a != b), len(word))
    alike = min(alike, len(model))
    ending = word[alike:]
    return model[:alike] + (ending.upper() if model.isupper() else ending.lower())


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

    def _modifiers(self, form: Form) -> list[int]:
        """Return the places of the adjectives and participles before a form's head."""
        return [place for place in range(head_of(form, self._vocabulary)) if IS_MODIFIER[form.roles[place]]]

    def _head(self, form: Form) -> int:
        return form.words[head_of(form, self._vocabulary)]

    def _has_adjectives_of(self, gender: Gender, form: Form) -> bool:
        adjectives = (self._vocabulary.folded[form.words[place]] for place in self._modifiers(form))
        return any(map(gender.adjectives.search, adjectives))

    def _gender(self, lemma: str, forms: list[Form]) -> Gender:
        genders = self._rules.genders
        votes = np.array([sum(self._has_adjectives_of(gender, form) for form in forms) for gender in genders], float)
        ids = self._reader.index.values("word").equal(lemma)
        for word in ids.tolist():
            votes += _DETERMINER_VOTES * self._determiner_counts[:, self._vocabulary.fold_of[word]]
        endings = [gender.nouns.search(fold(lemma)) for gender in genders]
        ending_lengths = np.array([len(ending[0]) if ending else 0 for ending in endings])
        if ending_lengths.any():
            votes[ending_lengths.argmax()] += _NOUN_ENDING_VOTES
        return genders[int(votes.argmax())]

    def _plural_head(self, lemma: str, forms: list[Form]) -> str | None:
        """Return the head in the nominative plural, if the forms are all plural and one of them has it."""
        plural = self._rules.plural
        heads = [self._vocabulary.spellings[self._head(form)] for form in forms]
        if plural is None or fold(lemma) in map(fold, heads):
            return None
        if not all(self._has_adjectives_of(plural, form) for form in forms):
            return None
        shortest = min((head for head in heads if plural.nouns.search(fold(head))), key=len, default="")
        longest = len(lemma) + (1 if self._rules.inflects_lemmas else _LONGEST_PLURAL_ENDING)
        return shortest if 0 < len(shortest) <= longest else None

    def _agreeing(self, word: int, role: int, gender: Gender) -> str:
        vocabulary = self._vocabulary
        if not self._rules.inflects_lemmas:
            base = vocabulary.folded[word]
        elif role == ADJECTIVE and self._rules.participles.search(vocabulary.usual_lemma(word)):
            base = fold(vocabulary.usual_lemma(word))
        else:
            base = first_fitting(self._rules.participle_lemmas, vocabulary.folded[word])
        return first_fitting(gender.nominative, base)

    def inflected(self, spellings: list[str], form: Form, all_forms: list[Form], *, may_be_plural: bool) -> list[str]:
        """Return the words of a form, which are spelt as given, with its head and its adjectives in the nominative."""
        head = head_of(form, self._vocabulary)
        lemma = self._vocabulary.lemma(form.words[head])
        plural_head = self._plural_head(lemma, all_forms) if may_be_plural else None
        inflected = list(spellings)
        if not self._vocabulary.is_acronym(form.words[head]):
            inflected[head] = in_case_of(spellings[head], plural_head or lemma)
        for place in self._modifiers(form):
            gender = self._rules.plural if plural_head and self._rules.plural else self._gender(lemma, all_forms)
            inflected[place] = in_case_of(
                spellings[place], self._agreeing(form.words[place], form.roles[place], gender)
            )
        return inflected
