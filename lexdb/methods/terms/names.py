"""Telling names from terms, by the capitals that are a word's own."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.terms.evidence import Facts
from lexdb.methods.terms.reading import TITLE_CASE
from lexdb.methods.terms.roles import IS_CONTENT

_PRIOR_USES = 0.5  # what a head's capitals elsewhere weigh against those that it has in the entry


def have_capitals(facts: Facts) -> Array:
    """Tell which entries mostly begin with a capital and have one on their head, wherever that is their own."""
    entries, signs = facts.entries, facts.usage.signs
    elsewhere = facts.vocabulary.name_shares[entries.heads]
    shares = (signs.has_capital_head + _PRIOR_USES * elsewhere) / (signs.shows_case + _PRIOR_USES)
    return np.asarray((shares > 1 / 2) & facts.reader.is_capitalised[entries.words[entries.first_tokens]])


def are_names(facts: Facts, has_capitals: Array) -> Array:
    """Tell which of the entries that have capitals are names.

    One of nothing but acronyms may be DNA or NATO. It is of the kind that most of the text's defined ones are.
    """
    entries = facts.entries
    has_title_case = entries.sums(facts.reader.spelt(TITLE_CASE)[entries.words] & IS_CONTENT[entries.roles]) > 0
    is_spelt_as_name = has_capitals & has_title_case
    acronyms_are_names = (entries.is_abbreviated & is_spelt_as_name).sum() > entries.is_abbreviated.sum() / 2
    return np.asarray(has_capitals if acronyms_are_names else is_spelt_as_name)
