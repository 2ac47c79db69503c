"""The entries of one language's text, and the same as arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of
from lexdb.methods.terms import abbreviations, variants
from lexdb.methods.terms.reading import Reader, Stretch
from lexdb.methods.terms.roles import IS_CONTENT, NOUN
from lexdb.methods.terms.spans import Form
from lexdb.methods.terms.variants import Entry
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.search.phrase_list import Occurrences, PhraseList


class Nestings(NamedTuple):
    """Pairs of entries, of which one stands inside the main form of the other. Each array has an item for each."""

    inner: Array
    outer: Array
    has_head: Array  # whether the inner one has the outer one's head
    distances: Array  # how many words shorter it is


class Entries:
    """Some entries, numbered. Their forms are numbered too, entry by entry, and the first is an entry's *main* form.

    The *tokens* are the words of all the main forms, one after another.
    """

    def __init__(self, entries: Sequence[Entry], vocabulary: Vocabulary) -> None:
        self.entries = entries
        self.size = len(entries)
        self._vocabulary = vocabulary
        self.forms = [form for entry in entries for form in entry.all_forms]
        form_counts = np.array([len(entry.all_forms) for entry in entries], int)
        self.first_forms = offsets_of(form_counts)  # (entries + 1,)
        self.entry_of_form = np.repeat(np.arange(self.size), form_counts)
        first_abbreviations = self.first_forms[:-1] + np.array([len(entry.forms) for entry in entries], int)
        self.is_abbreviation = np.arange(len(self.forms)) >= first_abbreviations[self.entry_of_form]  # (forms,)
        is_short_form = self.is_abbreviation & np.array([len(form.words) == 1 for form in self.forms], bool)
        self.is_abbreviated = np.bincount(self.entry_of_form, is_short_form, self.size) > 0  # (entries,)
        self.head_of_form = np.array([variants.head_of(form, vocabulary) for form in self.forms], int)
        self.phrases = PhraseList([form.words for form in self.forms])

        mains = [entry.forms[0] for entry in entries]
        self.lengths = np.array([len(form.words) for form in mains], int)
        self.first_tokens = offsets_of(self.lengths)[:-1]
        self.head_tokens = self.first_tokens + self.head_of_form[self.first_forms[:-1]]
        self.entry_of_token = np.repeat(np.arange(self.size), self.lengths)
        self.words = np.array([word for form in mains for word in form.words], int)  # (tokens,)
        self.roles = np.array([role for form in mains for role in form.roles], int)  # (tokens,)
        self.heads = self.words[self.head_tokens]

    def only(self, chosen: Array) -> "Entries":
        """Return the entries of some numbers, numbered anew."""
        return Entries([self.entries[number] for number in chosen.tolist()], self._vocabulary)

    def forms_of(self, chosen: Array) -> Array:
        """Return the numbers of the forms of some entries, in the order in which `only` has them."""
        return concatenated_ranges(self.first_forms[chosen], np.diff(self.first_forms)[chosen])

    def sums(self, of_tokens: Array) -> Array:
        """Return each entry's sum of something that its tokens have."""
        return np.bincount(self.entry_of_token, of_tokens, self.size)

    def means(self, of_words: Array, is_counted: Array) -> Array:
        """Return each entry's mean, over some of its tokens, of something by the id of a word. It is 0 with none."""
        return np.asarray(self.sums(of_words[self.words] * is_counted) / np.maximum(1, self.sums(is_counted)))

    @cached_property
    def is_modifier(self) -> Array:
        """Which tokens are words of content, but not the head."""
        is_modifier = IS_CONTENT[self.roles]
        is_modifier[self.head_tokens] = False
        return np.asarray(is_modifier)

    @cached_property
    def word_classes(self) -> Array:
        """The role of each entry as a whole: a word's usual one, and that of a noun for a phrase."""
        return np.where(self.lengths == 1, self._vocabulary.roles[self.heads], NOUN)

    @cached_property
    def nestings(self) -> Nestings:
        """All the pairs of an entry and a longer one that has it."""
        limits = (self.first_tokens + self.lengths)[self.entry_of_token]
        found = self.phrases.find(np.arange(len(self.words)), limits, self.words.take)
        found = found.take(self.entry_of_form[found.phrases] != self.entry_of_token[found.starts])
        outer = self.entry_of_token[found.starts]
        has_head = (found.starts <= self.head_tokens[outer]) & (self.head_tokens[outer] < found.stops)
        distances = self.lengths[outer] - (found.stops - found.starts)
        return Nestings(self.entry_of_form[found.phrases], outer, has_head, distances)

    def occurrences_in(self, stretch: Stretch) -> tuple[Occurrences, Array]:
        """Return all the places of the forms in a stretch, whatever their tags there, and the entry of each."""
        found = stretch.find(self.phrases)
        return found, self.entry_of_form[found.phrases]


def has_inside(outer: Sequence[object], inner: Sequence[object]) -> bool:
    """Tell whether some words stand together among others, which are more."""
    length = len(inner)
    starts = range(len(outer) - length + 1)
    return length < len(outer) and any(outer[start : start + length] == inner for start in starts)


def _without_nested_forms(entry: Entry) -> Entry:
    """Return an entry with no form that has another inside it, since a search would find the two as one hit."""
    all_forms = entry.all_forms

    def kept(forms: list[Form]) -> list[Form]:
        return [form for form in forms if not any(has_inside(form.words, other.words) for other in all_forms)]

    return Entry(entry.key, kept(entry.forms), kept(entry.abbreviations))


def gather(reader: Reader, vocabulary: Vocabulary, forms: list[Form], lengths: range, min_frequency: int) -> Entries:
    """Return the entries that some forms make with the text's abbreviations, but for those that are too rare.

    What an abbreviation stands for is a form too, however it is built, if it has one of `lengths`.
    """
    finder = abbreviations.DefinitionFinder(reader, vocabulary)
    stretches = reader.stretches("Finding abbreviations")
    definitions = [definition for stretch in stretches for definition in finder.definitions_in(stretch)]
    long_forms = [long for _, long in reversed(definitions) if len(long.words) in lengths]
    by_words = {form.words: form for form in [*long_forms, *forms]}
    by_key = variants.gathered(by_words.values(), vocabulary)
    abbreviations.join(by_key, abbreviations.meanings(reader.index.db, definitions, vocabulary), vocabulary)
    entries = map(_without_nested_forms, variants.distinct(by_key))
    common = [
        entry for entry in entries if entry.forms and sum(form.frequency for form in entry.all_forms) >= min_frequency
    ]
    return Entries(common, vocabulary)
