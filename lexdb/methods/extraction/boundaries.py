"""How likely a word boundary is before each character: a logistic model on the characters and scripts around it.

A place's features are the n-grams of characters, and of their classes, in a window around it. Each is hashed to a
*slot*, and the model is an array with a weight for each slot.
"""

import zlib

import numpy as np

from lexdb.base.arrays import Array, slices
from lexdb.base.kernels import kernel
from lexdb.base.threads import parallel
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.characters import BREAK, SPACE
from lexdb.methods.extraction.guide import Morphemes

_REACH = 3  # the characters that the window has on each side of the boundary
_WINDOW = 2 * _REACH
_LONGEST_NGRAM = 3
_LAYERS = 2  # the characters, and their classes
_FEATURES = _LAYERS * sum(_WINDOW - length + 1 for length in range(1, _LONGEST_NGRAM + 1))

_SLOTS = 1 << 21  # a power of two; with fewer, more features share a weight
_SEEDS_PER_LAYER = 8  # at least _WINDOW, so that the hashes from each place of each layer begin differently
# Any large odd multipliers would mix as well. The shift brings the high bits down to those that choose the slot.
_HASH_BASE = 1_000_003
_HASH_MULTIPLIER = 0x1E3779B97F4A7C15
_HASH_SHIFT = 31
_CLASS_SHIFT = 8  # makes the checksum of a class's name fit a signed 32-bit number

_EPOCHS = 5
_EXAMPLES_PER_EPOCH = 1_000_000  # bounds the time that a large source takes
_LEARNING_RATE = 0.3  # AdaGrad divides it, for each weight, by the size of that weight's gradients so far

_CERTAIN = 20  # the log odds of a certain boundary, and the limit either way of the model's own
_PLACES_AT_ONCE = 1 << 19  # a thread's share


def _layers(codes: Array) -> Array:
    """Return the characters and their classes as (layers, places + _WINDOW). A place's window begins at its index."""
    padded = characters.with_margins(codes, _REACH)
    class_numbers = {
        character: zlib.crc32(characters.character_class(character).encode()) >> _CLASS_SHIFT
        for character in characters.alphabet(padded)
    }
    return np.array([padded, characters.mapped(padded, class_numbers)])


@kernel
def _hash_features(layers: Array, place: int, slots: Array) -> None:
    """Fill `slots`, of shape (_FEATURES,), with the slot of each of the place's features."""
    feature = 0
    for layer in range(_LAYERS):
        for first in range(_WINDOW):
            hashed = 1 + layer * _SEEDS_PER_LAYER + first
            for last in range(first, min(first + _LONGEST_NGRAM, _WINDOW)):
                hashed = (hashed * _HASH_BASE + layers[layer, place + last]) * _HASH_MULTIPLIER
                hashed ^= hashed >> _HASH_SHIFT
                slots[feature] = hashed & (_SLOTS - 1)
                feature += 1


@kernel
def _fit(layers: Array, is_boundary: Array, examples: Array) -> Array:
    """Return the weights after one step of AdaGrad on the log loss at each of the places in `examples`, in order."""
    weights = np.zeros(_SLOTS, np.float32)
    squared_gradients = np.ones(_SLOTS, np.float32)
    slots = np.zeros(_FEATURES, np.int64)
    for place in examples:
        _hash_features(layers, place, slots)
        score = 0.0
        for slot in slots:
            score += weights[slot]
        probability = 1 / (1 + np.exp(-score))
        gradient = probability - is_boundary[place]
        for slot in slots:
            squared_gradients[slot] += gradient * gradient
            weights[slot] -= _LEARNING_RATE * gradient / np.sqrt(squared_gradients[slot])
    return weights


@kernel
def _scores(layers: Array, weights: Array, start: int, stop: int) -> Array:
    """Return the sum of the features' weights at each place from `start` to `stop`."""
    scores = np.zeros(stop - start, np.float32)
    slots = np.zeros(_FEATURES, np.int64)
    for place in range(start, stop):
        _hash_features(layers, place, slots)
        for slot in slots:
            scores[place - start] += weights[slot]
    return scores


def train(source: Morphemes) -> Array:
    """Return the weights, of shape (slots,), that tell the edges of the source's morphemes from their insides."""
    is_boundary = np.zeros(len(source.codes), np.int8)
    is_boundary[source.starts] = 1
    is_boundary[source.stops] = 1
    layers = _layers(source.codes)
    places = np.flatnonzero(source.codes != BREAK)
    random = np.random.default_rng(0)
    examples = np.concatenate([random.permutation(places)[:_EXAMPLES_PER_EPOCH] for _ in range(_EPOCHS)])
    return _fit(layers, is_boundary, examples)


def log_odds(weights: Array, codes: Array) -> Array:
    """Return the log odds of a boundary before each place. One is certain at a space and at the edge of a sentence."""
    layers = _layers(codes)
    parts = slices(len(codes), _PLACES_AT_ONCE)
    scores = np.concatenate(parallel(lambda part: _scores(layers, weights, part.start, part.stop), parts))
    is_blank = (codes == BREAK) | (codes == SPACE)
    follows_blank = np.roll(is_blank, 1)
    return np.where(is_blank | follows_blank, _CERTAIN, scores.clip(-_CERTAIN, _CERTAIN))
