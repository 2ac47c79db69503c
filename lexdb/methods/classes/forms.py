"""The forms that are classed. Words that differ only in ways that say nothing of their class share one."""

import re
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array

_NUMBER = re.compile(r"[-+−]?(?P<whole>\d+(?:,\d{3})*)?(?P<fraction>\.\d+)?(?P<percent>%)?")
_SENSE_MARK = " #"


class Forms(NamedTuple):
    """The distinct forms of some words, commonest first."""

    names: list[str]
    frequencies: Array  # (forms,)
    of_word: Array  # (words,): the form of each word


def gather(name_of_word: list[str], word_frequencies: Array) -> Forms:
    """Return the forms of some words, given the name of each one's form. Equally common forms keep their order."""
    numbers: dict[str, int] = {}
    number_of_word = np.array([numbers.setdefault(name, len(numbers)) for name in name_of_word])
    names = list(numbers)
    frequencies = np.bincount(number_of_word, word_frequencies).astype(np.int64)
    commonest_first = np.argsort(-frequencies, kind="stable")
    rank_of_number = np.argsort(commonest_first)
    return Forms(
        names=[names[number] for number in commonest_first],
        frequencies=frequencies[commonest_first],
        of_word=rank_of_number[number_of_word].astype(np.int32),
    )


def paper_form(word: str) -> str:
    """Return a word's form in the paper: the word itself, unless it is an integer, a real or a percentage."""
    number = _NUMBER.fullmatch(word)
    if not number or not (number["whole"] or number["fraction"]):
        return word
    if number["percent"]:
        return "$pct$"
    return "$real$" if number["fraction"] else "$int$"


def default_form(word: str, inside_frequencies: dict[str, int]) -> str:
    """Return a word's form by default.

    A capitalised word is its lower-case twin where that is commoner inside sentences: `inside_frequencies` says how
    often each word follows another. Numbers are alike but for their punctuation, so "3.14" is "0.0".
    """
    lower = word.lower()
    is_capitalised = word != lower and word[1:] == lower[1:]
    if is_capitalised:
        return lower if inside_frequencies.get(lower, 0) > inside_frequencies.get(word, 0) else word
    has_case = lower != word.upper()
    if has_case or word.isalpha():
        return word
    return re.sub(r"\d+", "0", word)


def sense_name(form_name: str, cluster: int) -> str:
    """Return the name for a cluster of a form's occurrences: cluster 1 of "cloned" is "cloned #2"."""
    return f"{form_name}{_SENSE_MARK}{cluster + 1}"


def without_sense(name: str) -> str:
    """Return the name of the form that a sense was split from. Any other name stays as it is."""
    form_name, _, number = name.rpartition(_SENSE_MARK)
    return form_name if form_name and number.isdecimal() else name
