"""The evidence that an entry is a term, and the score that it adds up to.

An entry is of one of three sorts: a word, a phrase, or a name of any length. Each sort has its own evidence, and some
is common to several. The score is a logistic function of the weighted sum. tests/benchmarks/term_weights.py fits the
weights to the public term lists that docs/accuracy.md names.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lexdb.base.arrays import Array
from lexdb.methods.terms.entries import Entries
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.roles import CONJUNCTION, IS_CONTENT, IS_MODIFIER, NAME, PARTICIPLE, PREPOSITION
from lexdb.methods.terms.specialness import FITTED_TOKENS, Specialness, burstiness
from lexdb.methods.terms.usage import Signs, Usage
from lexdb.methods.terms.vocabulary import Vocabulary

WEIGHTS = {
    # Of any entry.
    "word measure": -1.20,
    "subtree": 1.11,
    "ends in a name": -1.33,
    "goes with a number": -2.37,
    "unusual joints": -0.97,
    "abbreviated": 1.13,
    "digits or signs": -0.90,
    # Of words and phrases.
    "seen once": -0.30,
    "defined": 1.07,
    "burstiness": 0.30,
    "before a preposition": -0.67,
    "head's company": 0.11,
    # Of words.
    "word": -4.26,
    "word's keyness": 0.43,
    "family's keyness": 0.33,
    "part's keyness": 0.18,
    "use as a noun": 1.39,
    "word's wholeness": 0.70,
    "conjoined": 0.73,
    "productivity": 0.18,
    "letters": -0.61,
    "hyphen": -1.36,
    # Of phrases.
    "phrase": -3.28,
    "whole occurrences": 0.82,
    "before a noun": -1.40,
    "cohesion": 0.19,
    "head's keyness": 0.10,
    "modifiers' company": 0.33,
    "modifiers' burstiness": 0.45,
    "first adjective": -0.78,
    "first adjective's keyness": 0.29,
    "modifiers' spread": 0.54,
    "modifiers as predicates": -2.32,
    "participles": -0.98,
    "function words": -1.38,
    # Of names.
    "name": -3.10,
    "name's frequency": 0.62,
    "name's wholeness": 1.62,
    "name's cohesion": 0.33,
    "name's length": -0.09,
    "proper nouns": 1.19,
}

# Counts are taken as in a text of the size that the weights were fitted on, but only part of the way. In a larger text,
# a phrase must be commoner for the same score, and yet may be a smaller share of it.
_SIZE_POWER = 0.5
_TELLING_COUNT = 20  # a higher one says no more


class Facts(NamedTuple):
    """All that is known of the entries of one language."""

    reader: Reader
    vocabulary: Vocabulary
    specialness: Specialness
    entries: Entries
    usage: Usage
    excess_measures: Array  # (entries,): Mori and Nagao's measure, as far as chance does not explain it

    @property
    def tokens(self) -> int:
        """The size of the text."""
        return int(self.vocabulary.frequencies.sum())

    @property
    def shares(self) -> Signs:
        """The share of each entry's occurrences that show each sign."""
        return Signs(*(sums / self.usage.frequencies for sums in self.usage.signs))

    def scaled(self, counts: Array) -> Array:
        """Return some counts as they would be in a text of the size that was fitted on."""
        return np.asarray(counts * min(1, FITTED_TOKENS / self.tokens) ** _SIZE_POWER)

    def log_count(self, counts: Array) -> Array:
        """Return the log of one more than each scaled count."""
        return np.asarray(np.log1p(np.minimum(self.scaled(counts), _TELLING_COUNT)))


def _productivity(facts: Facts) -> Array:
    """Return the log of the number of longer noun phrases that each entry is a part of."""
    entries = facts.entries
    is_plain = entries.sums(~IS_CONTENT[entries.roles]) == 0
    nestings = entries.nestings
    return facts.log_count(np.bincount(nestings.inner, is_plain[nestings.outer] & ~nestings.has_head, entries.size))


def _cohesion(facts: Facts) -> Array:
    """Return the log of the share that each entry has of its words' occurrences."""
    entries = facts.entries
    of_words = entries.means(facts.specialness.frequencies, IS_CONTENT[entries.roles])
    return np.asarray(np.minimum(0, np.log(facts.usage.frequencies / np.maximum(1, of_words))))


def _of_any(facts: Facts) -> dict[str, Array]:
    entries, shares = facts.entries, facts.shares
    is_usual_joint = np.isin(entries.words, facts.vocabulary.commonest_prepositions)
    return {
        "word measure": facts.excess_measures,
        "subtree": shares.is_subtree,
        "ends in a name": shares.ends_in_name,
        "goes with a number": shares.is_of_number,
        "unusual joints": entries.sums(np.isin(entries.roles, (PREPOSITION, CONJUNCTION)) & ~is_usual_joint),
        "abbreviated": entries.is_abbreviated,
        "digits or signs": entries.sums(facts.reader.spelt(r"[\d./]")[entries.words]) > 0,
    }


def _of_terms(facts: Facts) -> dict[str, Array]:
    usage = facts.usage
    return {
        "seen once": usage.frequencies == 1,
        "defined": np.minimum(1, facts.scaled(usage.signs.is_defined)),
        "burstiness": burstiness(usage.signs.is_return, usage.frequencies, facts.tokens),
        "before a preposition": facts.shares.is_before_preposition,
        "head's company": facts.specialness.company[facts.entries.heads],
    }


def _of_words(facts: Facts) -> dict[str, Array]:
    words = facts.entries.heads
    specialness, shares = facts.specialness, facts.shares
    return {
        "word": np.ones(len(words)),
        "word's keyness": specialness.keyness[words],
        "family's keyness": specialness.family_keyness[words],
        "part's keyness": specialness.part_keyness[words],
        "use as a noun": specialness.noun_shares[words],
        "word's wholeness": shares.is_whole,
        "conjoined": shares.is_conjoined,
        "productivity": _productivity(facts),
        "letters": np.log([len(facts.vocabulary.spellings[word]) for word in words.tolist()]),
        "hyphen": facts.reader.spelt(".-")[words],
    }


def _of_phrases(facts: Facts) -> dict[str, Array]:
    entries, specialness = facts.entries, facts.specialness
    roles = entries.roles
    begins_with_adjective = IS_MODIFIER[roles[entries.first_tokens]]
    return {
        "phrase": np.ones(entries.size),
        "whole occurrences": facts.log_count(facts.usage.signs.is_whole),
        "before a noun": facts.shares.is_before_noun,
        "cohesion": _cohesion(facts),
        "head's keyness": specialness.keyness[entries.heads],
        "modifiers' company": entries.means(specialness.company, entries.is_modifier),
        "modifiers' burstiness": entries.means(specialness.burstiness, entries.is_modifier),
        "first adjective": begins_with_adjective,
        "first adjective's keyness": begins_with_adjective * specialness.keyness[entries.words[entries.first_tokens]],
        "modifiers' spread": entries.means(specialness.spread, entries.is_modifier),
        "modifiers as predicates": entries.means(specialness.predicate_shares, entries.is_modifier),
        "participles": entries.sums(roles == PARTICIPLE),
        "function words": entries.sums(~IS_CONTENT[roles]),
    }


def _of_names(facts: Facts) -> dict[str, Array]:
    entries = facts.entries
    return {
        "name": np.ones(entries.size),
        "name's frequency": facts.log_count(facts.usage.frequencies),
        "name's wholeness": facts.shares.is_whole,
        "name's cohesion": _cohesion(facts) * (entries.lengths > 1),
        "name's length": entries.lengths,
        "proper nouns": entries.sums(entries.roles == NAME) / entries.lengths,
    }


def evidence_of(facts: Facts, has_capitals: Array) -> dict[str, Array]:
    """Return each piece of evidence, with an item for each entry. It is 0 for those of a sort that it is not about."""
    is_word = facts.entries.lengths == 1
    sorts = [
        (_of_any, np.ones(len(is_word), bool)),
        (_of_terms, ~has_capitals),
        (_of_words, ~has_capitals & is_word),
        (_of_phrases, ~has_capitals & ~is_word),
        (_of_names, has_capitals),
    ]
    return {
        name: np.where(is_of_sort, values, 0)
        for of_sort, is_of_sort in sorts
        for name, values in of_sort(facts).items()
    }


def probabilities(evidence: dict[str, Array]) -> Array:
    """Return how likely each entry is to be a term or a name of the field."""
    return np.asarray(expit(sum(WEIGHTS[name] * values for name, values in evidence.items())))
