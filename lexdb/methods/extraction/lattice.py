"""The likeliest words and tags of unspaced text under a `markov.Model`, by Viterbi's algorithm.

A sentence's lattice has a node for each offset in the sentence and each state. The node holds the best path whose last
word has that state and stops at that offset. From each offset in turn, the search works out the best way into each
state, and then extends those paths by each word that can start there: one of the dictionary, or an unknown one.

A *place* counts from the start of the text, and an *offset* from the start of the sentence.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, offsets_of
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Compressed
from lexdb.methods.extraction import characters, unknown_words
from lexdb.methods.extraction.characters import BREAK, SPACE
from lexdb.methods.extraction.markov import Model
from lexdb.methods.extraction.unknown_words import Spelling, UnknownWords

# Limits of the search. Raising one tries more paths, and takes longer.
_BEAM = 15  # a path is dropped once its log probability is this far below the best at its offset
_MOST_CLASS_CHANGES = 2  # between neighbouring characters of an unknown word
_LONGEST_MIXED = 6  # the characters of an unknown word that has more than one class


class Segments(NamedTuple):
    """The words of a text, in order."""

    starts: Array  # (words,): places
    stops: Array  # (words,): places
    tags: Array  # (words,): indices into the source's tags


class _Matches(NamedTuple):
    """The occurrences of the dictionary's words in a text, by where they start."""

    bounds: Array  # (places + 1,): those at place n are from bounds[n] to bounds[n + 1]
    lengths: Array  # (matches,)
    words: Array  # (matches,): indices into the dictionary


class _Lattice(NamedTuple):
    """The best path to each node of the sentence in hand. Each array is (offsets, states + 1)."""

    scores: Array  # its log probability, or -inf if there is none
    starts: Array  # the offset where its last word starts
    previous_states: Array  # the state of the word before that


class _Entrances(NamedTuple):
    """The best way to begin a word in each state, at the offset in hand. Each array is (states + 1,)."""

    scores: Array  # the log probability of the path so far and of the transition
    previous_states: Array  # the state that it comes from


def segment(model: Model, codes: Array, bonuses: Array) -> Segments:
    """Return the likeliest words of a text, without its spaces.

    `bonuses` has, for each place, what is added to the log probability of a path that begins a word there.
    """
    spelling = unknown_words.spelling_of(codes, model.alphabet)
    matches = _matches(codes, model.words)
    backward_path = _best_path(
        codes, spelling, bonuses.astype(float), matches, model.emissions, model.transitions, model.unknown
    )
    starts, stops, states = backward_path[::-1].T
    is_word = codes[starts] != SPACE
    return Segments(starts=starts[is_word], stops=stops[is_word], tags=model.tag_of_state[states[is_word]])


def _matches(codes: Array, dictionary: list[str]) -> _Matches:
    by_length = list(characters.occurrences(codes, dictionary))
    starts = np.concatenate([part.starts for part in by_length])
    lengths = np.concatenate([np.full(len(part.starts), part.length) for part in by_length])
    words = np.concatenate([part.words for part in by_length])
    order = np.argsort(starts, kind="stable")
    bounds = offsets_of(np.bincount(starts, minlength=len(codes)))
    return _Matches(bounds=bounds, lengths=lengths[order], words=words[order])


@kernel
def _best_path(
    codes: Array,
    spelling: Spelling,
    bonuses: Array,
    matches: _Matches,
    emissions: Compressed,
    transitions: Array,
    unknown: UnknownWords,
) -> Array:
    """Return the best path through each sentence as rows of start, stop and state, from the text's last word back."""
    state_count = len(transitions)
    edge = state_count - 1
    longest_modelled = unknown.beginnings.shape[2] - 1
    breaks = np.flatnonzero(codes == BREAK)
    shape = (np.diff(breaks).max() + 1, state_count)  # room for the longest sentence
    lattice = _Lattice(np.empty(shape, np.float32), np.empty(shape, np.int32), np.empty(shape, np.int32))
    entrances = _Entrances(np.empty(state_count), np.empty(state_count, np.int64))
    path = np.zeros((len(codes), 3), np.int64)
    word_count = 0

    for sentence in range(len(breaks) - 2, -1, -1):
        sentence_start = breaks[sentence] + 1
        sentence_length = breaks[sentence + 1] - sentence_start
        lattice.scores[: sentence_length + 1] = -np.inf
        lattice.scores[0, edge] = 0
        for offset in range(sentence_length):
            place = sentence_start + offset
            _find_entrances(entrances, lattice, offset, transitions)
            for state in range(state_count):
                entrances.scores[state] += bonuses[place]
            _add_known_words(lattice, entrances, offset, place, matches, emissions)
            room = min(longest_modelled, sentence_length - offset)
            longest = _longest_unknown_word(codes, spelling.classes, place, room)
            _add_unknown_words(lattice, entrances, offset, place, longest, spelling, unknown)
        _find_entrances(entrances, lattice, sentence_length, transitions)
        last_state = entrances.previous_states[edge]
        word_count += _trace_back(lattice, sentence_start, sentence_length, last_state, path[word_count:])
    return path[:word_count]


@kernel
def _find_entrances(entrances: _Entrances, lattice: _Lattice, offset: int, transitions: Array) -> None:
    """Fill `entrances` from the paths that stop at `offset` and are within the beam."""
    entrances.scores[:] = -np.inf
    floor = lattice.scores[offset].max() - _BEAM
    for previous_state in range(len(transitions)):
        path_score = lattice.scores[offset, previous_state]
        if path_score > floor:
            for state in range(len(transitions)):
                score = path_score + transitions[previous_state, state]
                if score > entrances.scores[state]:
                    entrances.scores[state] = score
                    entrances.previous_states[state] = previous_state


@kernel
def _add_known_words(
    lattice: _Lattice, entrances: _Entrances, offset: int, place: int, matches: _Matches, emissions: Compressed
) -> None:
    """Extend the paths by each word of the dictionary that starts at the place, in each of its states."""
    for match in range(matches.bounds[place], matches.bounds[place + 1]):
        stop = offset + matches.lengths[match]
        word = matches.words[match]
        for cell in range(emissions.offsets[word], emissions.offsets[word + 1]):
            state = emissions.indices[cell]
            score = entrances.scores[state] + emissions.values[cell]
            if score > lattice.scores[stop, state]:
                lattice.scores[stop, state] = score
                lattice.starts[stop, state] = offset
                lattice.previous_states[stop, state] = entrances.previous_states[state]


@kernel
def _longest_unknown_word(codes: Array, classes: Array, place: int, room: int) -> int:
    """Return how many characters an unknown word may have that starts at the place, up to `room`.

    A space is always a word by itself.
    """
    if codes[place] == SPACE:
        return 1
    class_changes = 0
    for length in range(2, room + 1):
        last = place + length - 1
        if classes[last] != classes[last - 1]:
            class_changes += 1
        is_too_mixed = class_changes > _MOST_CLASS_CHANGES or (class_changes > 0 and length > _LONGEST_MIXED)
        if is_too_mixed or codes[last] == SPACE:
            return length - 1
    return room


@kernel
def _add_unknown_words(
    lattice: _Lattice,
    entrances: _Entrances,
    offset: int,
    place: int,
    longest: int,
    spelling: Spelling,
    unknown: UnknownWords,
) -> None:
    """Extend the paths by an unknown word of each length up to `longest`, in each open state."""
    classes = spelling.classes
    for row, state in enumerate(unknown.states):
        spelling_score = 0.0
        for length in range(1, longest + 1):
            last = place + length - 1
            if length > 1:
                spelling_score += unknown.steps[row, classes[last - 1], classes[last]]
            spelling_score += spelling.log_probabilities[last]
            score = entrances.scores[state] + spelling_score + unknown.beginnings[row, classes[place], length]
            stop = offset + length
            if score > lattice.scores[stop, state]:
                lattice.scores[stop, state] = score
                lattice.starts[stop, state] = offset
                lattice.previous_states[stop, state] = entrances.previous_states[state]


@kernel
def _trace_back(lattice: _Lattice, sentence_start: int, stop: int, state: int, path: Array) -> int:
    """Write the words of the best path to a node into the first rows of `path`, last first, and return their number."""
    word_count = 0
    while stop > 0:
        start = lattice.starts[stop, state]
        path[word_count, 0] = sentence_start + start
        path[word_count, 1] = sentence_start + stop
        path[word_count, 2] = state
        word_count += 1
        state = lattice.previous_states[stop, state]
        stop = start
    return word_count
