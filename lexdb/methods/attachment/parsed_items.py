"""Answering items of verb, noun, preposition and object by the counts of the field's trees.

The parser itself is not asked, since it makes nothing more of four words without their sentence.
"""

import re

import numpy as np
from scipy.special import expit

from lexdb.base.arrays import Array
from lexdb.methods.attachment.decisions import CHOSEN, REJECTED
from lexdb.methods.attachment.field_counts import Counted, FieldCounts, Ratios
from lexdb.methods.attachment.relaxing import Decided
from lexdb.methods.attachment.user_tables import ITEM_COLUMNS
from lexdb.methods.shared.lemma_lookup import lemma_finder
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.stats import relations
from lexdb.stats.word_kinds import KINDS
from lexdb.text import languages
from lexdb.text.tables import Sheet

_POWERS = Ratios(rate=0.5, habit=0.5, fit=0.55, attraction=0.28)
# These are added to the log odds for the verb.
_FARTHER = -0.6  # always, since the noun is nearer
_OF = -2.8  # for the language's word for "of"
_NUMBER = 1.0  # where a number stands for the noun, as those seldom take a phrase
_PRONOUN = 2.0  # and the same for a pronoun
_SET_PHRASE = 6.0  # times the Dice coefficient of verb and object: in "play a role in" the two take the phrase as one
_DIGITS = re.compile(r"\W*\d[\W\d]*")


def decide(index: Index, names: Names, language: str, counts: FieldCounts, sheet: Sheet) -> Decided:
    """Return the outcome for two tuples of each item: one with the verb as its head, and then one with the noun."""
    lemma = lemma_finder(index, names.attribute, language)
    verbs, nouns, prepositions, objects = (
        names.numbers(lemma(word, kind) for word in sheet.columns[column])
        for column, kind in zip(ITEM_COLUMNS, ("verb", "noun", "preposition", "noun"), strict=True)
    )

    def with_heads(heads: Array, kind: str) -> Counted:
        return Counted(heads, np.full(len(heads), KINDS.index(kind)), prepositions, objects)

    of_verbs = with_heads(verbs, "verb")
    no_credits = np.zeros(len(verbs))
    for_verb = counts.factors(of_verbs, no_credits, _POWERS)
    for_noun = counts.factors(with_heads(nouns, "noun"), no_credits, _POWERS)
    is_of = prepositions == names.numbers([languages.data(language, "language").get("of", "")])
    is_number = np.array([bool(_DIGITS.fullmatch(noun)) for noun in sheet.columns["noun"]], bool)
    is_pronoun = counts.is_mostly(nouns, KINDS.index("pronoun"))
    as_objects = of_verbs._replace(relations=names.numbers([relations.OBJECT.name]).repeat(len(verbs)), arguments=nouns)
    log_odds = np.log(for_verb / for_noun) + _FARTHER + _OF * is_of + _NUMBER * is_number + _PRONOUN * is_pronoun
    log_odds += _SET_PHRASE * counts.dice(as_objects)

    credits = expit(np.column_stack([log_odds, -log_odds]))
    is_chosen = np.column_stack([log_odds > 0, log_odds <= 0])
    return Decided(credits.ravel(), np.where(is_chosen, CHOSEN, REJECTED).ravel())
