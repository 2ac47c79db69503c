"""Abbreviations that the text defines, as "long form (LF)" or "LF (long form)", after Schwartz and Hearst (2003)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, string_array
from lexdb.methods.terms.reading import Reader, Stretch
from lexdb.methods.terms.roles import IS_CONTENT, IS_NOUN, LINK, NUMBER, among
from lexdb.methods.terms.spans import Form, form_at
from lexdb.methods.terms.variants import Entry, distinct, joined_stems, key_of
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.search.values import without_marks
from lexdb.store.database import Database

_SHORT_FORM = r"^[\pL\d][\pL\d./&-]{1,9}$"
_TWO_CAPITALS = r"\p{Lu}.*\p{Lu}|^\p{Ll}\p{Lu}"
LONGEST = 12  # tokens in a long form
_MOST_DEFINITIONS = 30  # of one short form in a stretch, which are enough to tell what it stands for
_ENOUGH_DEFINITIONS = 300  # and in all the text
_LEAST_AGREEMENT = 0.85  # the share of a short form's definitions that must be of one term
_ENDING_LETTERS = 5  # definitions that end alike are taken to agree, since one may be cut short
_DOCUMENTS_PER_DEFINITION = 20  # the most that may use a short form
_MAY_BEGIN_OR_END = IS_CONTENT | among(NUMBER)


class Definition(NamedTuple):
    """A short form, and what it is said to stand for."""

    short: int  # the id of the word
    long: Form


def long_form_start(short: str, words: list[str]) -> int | None:
    """Return the last of some words from which they have a short form's letters in order, the first of them leading.

    All are in lower case. Initials are tried first, so that "acute anxiety attack" is not cut short.
    """
    letters = [letter for letter in short if letter.isalnum()]
    if [word[0] for word in words[-len(letters) :]] == letters:
        return len(words) - len(letters)
    text = " ".join(word.replace(" ", "-") for word in words)  # a token may have a space
    place = len(text)
    for letter in reversed(letters[1:]):
        place = text.rfind(letter, 0, place)
        if place < 0:
            return None
    while (place := text.rfind(letters[0], 0, place)) > 0 and text[place - 1].isalnum():
        pass
    return None if place < 0 else text.count(" ", 0, place)


def _first_few(shorts: Array) -> Array:
    """Tell which of some short forms are among the first of their kind."""
    order = np.argsort(shorts, kind="stable")
    ranks = np.arange(len(order)) - shorts[order].searchsorted(shorts[order])
    return np.asarray(ranks[np.argsort(order)] < _MOST_DEFINITIONS)


class DefinitionFinder:
    """Finds the definitions in the stretches of one text."""

    def __init__(self, reader: Reader, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._is_short = reader.spelt(_SHORT_FORM) & reader.spelt(_TWO_CAPITALS)
        self._opens = reader.spelt(r"^[(\[]$")
        self._closes = reader.spelt(r"^[)\];,]$")
        self._tries = np.zeros(len(self._opens), np.int64)  # so far, by the id of the short form
        self._is_word = reader.spelt(r"[\pL\d]")

    def definitions_in(self, stretch: Stretch) -> Iterator[Definition]:
        """Yield the definitions of a stretch."""
        words = stretch.words
        is_break = ~self._is_word[words] & (stretch.roles != LINK)
        breaks = np.flatnonzero(is_break)
        brackets = np.flatnonzero(self._opens[words])
        numbers = breaks.searchsorted(brackets)
        before, after = breaks[numbers - 1] + 1, breaks[numbers + 1]
        is_closed = self._closes[words[after]]

        has_short_inside = is_closed & (after == brackets + 2) & self._is_short[words[brackets + 1]]
        has_short_before = is_closed & ~has_short_inside & self._is_short[words[brackets - 1]]
        shorts = np.where(has_short_inside, words[brackets + 1], words[brackets - 1])
        starts = np.where(has_short_inside, np.maximum(before, brackets - LONGEST), brackets + 1)
        stops = np.where(has_short_inside, brackets, after)
        is_tried = (has_short_inside | has_short_before) & (stops > starts) & (stops - starts <= LONGEST)
        tried = np.flatnonzero(is_tried & (self._tries[shorts] < _ENOUGH_DEFINITIONS))
        tried = tried[_first_few(shorts[tried])]
        np.add.at(self._tries, shorts[tried], 1)
        for row in tried.tolist():
            form = form_at(stretch, starts[row], stops[row], frequency=1)
            long = self._long_form(int(shorts[row]), form)
            if long and (has_short_inside[row] or long == form):
                yield Definition(int(shorts[row]), long)

    def _long_form(self, short: int, window: Form) -> Form | None:
        folded = self._vocabulary.folded
        letters = _singular(short, self._vocabulary).lower()
        # Without accents, since "pompe à chaleur" is PAC.
        start = long_form_start(without_marks(letters), [without_marks(folded[word]) for word in window.words])
        if start is None:
            return None
        long = window.part(start)
        is_phrase = _MAY_BEGIN_OR_END[long.roles[0]] and _MAY_BEGIN_OR_END[long.roles[-1]]
        is_phrase &= any(IS_NOUN[role] for role in long.roles)
        is_longer = sum(len(folded[word]) for word in long.words) > len(letters) + 1
        is_concise = sum(IS_CONTENT[role] for role in long.roles) <= 2 * len(letters)
        return long if is_phrase and is_longer and is_concise and short not in long.words else None


def _singular(short: int, vocabulary: Vocabulary) -> str:
    return vocabulary.spellings[short].removesuffix("s")


def meanings(db: Database, definitions: list[Definition], vocabulary: Vocabulary) -> dict[str, str]:
    """Return the key of the term that each short form stands for, by its singular.

    One is left out if it stands for several, or if it is so seldom defined that its other uses may mean anything.
    """
    long_keys: dict[str, Counter[str]] = defaultdict(Counter)
    for definition in definitions:
        long_keys[_singular(definition.short, vocabulary)][key_of(definition.long, vocabulary)] += 1
    query = "SELECT word, documents FROM _vocabulary SEMI JOIN shorts USING (word)"
    documents = dict(db.rows(query, shorts={"word": string_array(long_keys)}))
    settled = {}
    for short, keys in long_keys.items():
        [(key, _)] = keys.most_common(1)
        agreeing = sum(count for other, count in keys.items() if other[-_ENDING_LETTERS:] == key[-_ENDING_LETTERS:])
        is_agreed = agreeing >= _LEAST_AGREEMENT * keys.total()
        is_often_defined = agreeing >= min(_MOST_DEFINITIONS, documents.get(short, 0) / _DOCUMENTS_PER_DEFINITION)
        if is_agreed and is_often_defined:
            settled[short] = key
    return settled


def _key_written_out(form: Form, key_of_short: dict[str, str], vocabulary: Vocabulary) -> str | None:
    """Return the key that a form would have with its short forms written out, or None if it has none."""
    long_keys = [key_of_short.get(_singular(word, vocabulary)) for word in form.words]
    if not any(long_keys):
        return None
    return "".join(key or joined_stems(form.part(place, place + 1), vocabulary) for place, key in enumerate(long_keys))


def join(entries: dict[str, Entry], key_of_short: dict[str, str], vocabulary: Vocabulary) -> None:
    """Move each form that has a short form, as "ACE inhibitors" has, to the entry that has it written out.

    Its own entry may be left with no form.
    """
    for entry in distinct(entries):
        for form in list(entry.forms):
            long_entry = entries.get(_key_written_out(form, key_of_short, vocabulary) or "")
            if long_entry and long_entry is not entry:
                entry.forms.remove(form)
                long_entry.abbreviations.append(form)
