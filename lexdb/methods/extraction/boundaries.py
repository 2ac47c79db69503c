"""How likely a word boundary is before each character: a logistic model on the characters and scripts around it."""

import zlib

import numpy as np

from lexdb.base.arrays import Array, slices
from lexdb.base.kernels import kernel
from lexdb.base.threads import parallel
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.characters import BREAK, Tagged

_SLOTS = 1 << 21
_REACH = 3
_FEATURES = 2 * 15
_MOST_EXAMPLES = 1_000_000


def _padded(codes: Array) -> Array:
    """The characters and their classes."""
    codes = np.concatenate([np.full(_REACH, BREAK, np.int32), codes, np.full(_REACH, BREAK, np.int32)])
    classes = {c: zlib.crc32(characters.character_class(c).encode()) >> 8 for c in characters.alphabet(codes)}
    return np.array([codes, characters.mapped(codes, classes)])


@kernel
def _slots(text: Array, place: int, found: Array) -> None:
    """The one-, two- and three-grams of characters and of classes within reach, hashed."""
    count = 0
    for row in range(2):
        for first in range(2 * _REACH):
            hashed = 1 + row * 8 + first
            for at in range(first, min(first + 3, 2 * _REACH)):
                hashed = (hashed * 1_000_003 + text[row, place + at]) * 0x1E3779B97F4A7C15
                hashed ^= hashed >> 31
                found[count] = hashed & (_SLOTS - 1)
                count += 1


@kernel
def _fit(text: Array, is_boundary: Array, order: Array) -> Array:
    """By AdaGrad."""
    weights, squares, slots = np.zeros(_SLOTS, np.float32), np.ones(_SLOTS, np.float32), np.zeros(_FEATURES, np.int64)
    for place in order:
        _slots(text, place, slots)
        score = 0.0
        for slot in slots:
            score += weights[slot]
        error = 1 / (1 + np.exp(-score)) - is_boundary[place]
        for slot in slots:
            squares[slot] += error * error
            weights[slot] -= 0.3 * error / np.sqrt(squares[slot])
    return weights


@kernel
def _scores(text: Array, weights: Array, start: int, stop: int) -> Array:
    found, slots = np.zeros(stop - start, np.float32), np.zeros(_FEATURES, np.int64)
    for place in range(start, stop):
        _slots(text, place, slots)
        for slot in slots:
            found[place - start] += weights[slot]
    return found


def train(source: Tagged) -> Array:
    is_boundary = np.zeros(len(source.codes), np.int8)
    is_boundary[source.starts] = is_boundary[source.stops] = 1
    places, random = np.flatnonzero(source.codes != BREAK), np.random.default_rng(0)
    return _fit(
        _padded(source.codes),
        is_boundary,
        np.concatenate([random.permutation(places)[:_MOST_EXAMPLES] for _ in range(5)]),
    )


def log_odds(weights: Array, codes: Array) -> Array:
    """A boundary is certain at a space and at the edge of a sentence."""
    text = _padded(codes)
    found = np.concatenate(
        parallel(lambda part: _scores(text, weights, part.start, part.stop), slices(len(codes), 1 << 19))
    )
    blank = (codes == BREAK) | (codes == ord(" "))
    return np.where(blank | np.roll(blank, 1), 20, found.clip(-20, 20))
