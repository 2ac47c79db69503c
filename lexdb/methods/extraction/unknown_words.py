"""A model of the words that the dictionary lacks, by the classes of their characters, learned from the rare words.

P(word | state) is the product of
- the probability that the state has a new word, which begins with this class and has this length;
- for each further character, the probability of its class after the one before;
- for each character, its probability within its class.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.guide import Morphemes

_LONGEST = 40  # in characters; a longer rare word counts as this long
_OPEN_STATE_RARITY = 500  # a state takes new words if it has at least one in so many of the rare ones

# Counts that are added to those seen. Larger ones trust the source's rare words less.
_FIRST_CLASS_PRIOR = 0.02  # for each class that a state's words may begin with
_STEP_PRIOR = 0.01  # for each step from a class to a class; a step within one class gets 1 more
_LENGTH_PRIOR_WEIGHT = 3  # in all, for a state's lengths: they are spread as the lengths of all states are
# For the lengths of all states, each length gets decay ** length / divisor, so that none is impossible.
_LENGTH_DECAY = 0.8
_LENGTH_PRIOR_DIVISOR = 10
_CHARACTER_PRIOR = 0.5  # for each character of the source or the text
_CLASS_PRIOR = 5.0  # for each class, on behalf of its characters that neither has

_OTHER_CLASS = "OTHER"  # for the characters of any class that the source lacks


class Alphabet(NamedTuple):
    """The characters of a source."""

    classes: list[str]  # the names of their classes, and _OTHER_CLASS
    frequencies: Counter[str]  # of each character in the source's distinct words


class UnknownWords(NamedTuple):
    """The log probabilities of new words' classes and lengths, for the *open* states, which take such words."""

    states: Array  # (open states,): the number of each among all states
    beginnings: Array  # (open states, classes, longest + 1): log P(a new word, its first class, its length | state)
    steps: Array  # (open states, classes, classes): log P(next class | state, class)


def alphabet_of(source: Morphemes) -> Alphabet:
    """Return the characters of the source's words."""
    frequencies = Counter("".join(source.words))
    classes = sorted({*map(characters.character_class, frequencies), _OTHER_CLASS})
    return Alphabet(classes, frequencies)


def train(source: Morphemes, state_of: Array, state_count: int, classes: list[str]) -> UnknownWords:
    """Learn from the source's rare words, or from all if none is rare. `state_of` has each morpheme's state."""
    examples = np.flatnonzero(source.is_rare)
    if not len(examples):
        examples = np.arange(len(state_of))
    example_states = state_of[examples]

    beginning_counts = np.zeros((state_count, len(classes), _LONGEST + 1))
    step_counts = np.zeros((state_count, len(classes), len(classes)))
    for state, word in zip(example_states.tolist(), source.word_of[examples].tolist(), strict=True):
        word_classes = [classes.index(characters.character_class(character)) for character in source.words[word]]
        length = min(len(word_classes), _LONGEST)
        beginning_counts[state, word_classes[0], length] += 1
        np.add.at(step_counts[state], (word_classes[:-1], word_classes[1:]), 1)

    example_counts = np.bincount(example_states, minlength=state_count)
    new_word_rates = example_counts / np.maximum(1, np.bincount(state_of, minlength=state_count))
    beginnings = _beginning_probabilities(beginning_counts, new_word_rates)
    steps = normalized(step_counts + _STEP_PRIOR + np.eye(len(classes)))
    open_states = np.flatnonzero(example_counts >= max(1, len(examples) / _OPEN_STATE_RARITY))
    return UnknownWords(
        states=open_states, beginnings=np.log(beginnings[open_states]), steps=np.log(steps[open_states])
    )


def _beginning_probabilities(counts: Array, new_word_rates: Array) -> Array:
    """Return P(a new word, its first class, its length | state) from `counts`, both as (states, classes, lengths).

    `new_word_rates` has P(a new word | state).
    """
    length_prior = _LENGTH_DECAY ** np.arange(_LONGEST + 1) / _LENGTH_PRIOR_DIVISOR
    usual_lengths = normalized(counts.sum(0) + length_prior)
    lengths = normalized(counts + _LENGTH_PRIOR_WEIGHT * usual_lengths)
    first_classes = normalized(counts.sum(2) + _FIRST_CLASS_PRIOR) * new_word_rates[:, None]
    return np.asarray(first_classes[..., None] * lengths)


class Spelling(NamedTuple):
    """A text as the model sees it."""

    classes: Array  # (places,): indices into `Alphabet.classes`
    log_probabilities: Array  # (places,): log P(character | its class)


def spelling_of(codes: Array, alphabet: Alphabet) -> Spelling:
    """Return the class of each character of a text, and its probability within that class."""
    text_characters = characters.alphabet(codes)
    class_of = {}
    counts = {}
    class_totals = [_CLASS_PRIOR] * len(alphabet.classes)
    for character in {*text_characters, *alphabet.frequencies}:
        name = characters.character_class(character)
        number = alphabet.classes.index(name if name in alphabet.classes else _OTHER_CLASS)
        class_of[character] = number
        counts[character] = alphabet.frequencies[character] + _CHARACTER_PRIOR
        class_totals[number] += counts[character]

    probabilities = [counts[character] / class_totals[class_of[character]] for character in text_characters]
    rows = {character: row for row, character in enumerate(text_characters)}
    return Spelling(
        classes=characters.mapped(codes, class_of),
        log_probabilities=np.log(probabilities)[characters.mapped(codes, rows)],
    )
