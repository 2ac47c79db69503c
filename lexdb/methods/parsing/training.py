"""Training the parser's network on sentences with trees."""

from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, concatenated_ranges, offsets_of
from lexdb.methods.parsing.backpropagation import UNKNOWN, Batch, gradients
from lexdb.methods.tagging import network as encoder
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.network import Weights
from lexdb.methods.tagging.optimizer import Adam, learning_rate
from lexdb.methods.tagging.training import hide_names, sentence_batches

_POOL_UNITS = 1 << 21


class Parsed(NamedTuple):
    """Sentences to learn from."""

    words: Array  # (tokens,)
    distances: Array  # (tokens,): to each one's head, and 0 at a root
    labels: Array  # (tokens,): UNKNOWN where the head is not to be learned either
    bounds: Array  # (sentences + 1,)


class _MaskPool:
    """A supply of dropout masks. Drawing a number for every unit is slow, so each is cut from a pool at random."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._pools: dict[float, Array] = {}

    def __call__(self, shape: tuple[int, ...], dropout: float) -> Array:
        if dropout not in self._pools:
            is_kept = self._random.random(_POOL_UNITS, np.float32) >= dropout
            self._pools[dropout] = is_kept / np.float32(1 - dropout)
        size = int(np.prod(shape))
        start = self._random.integers(_POOL_UNITS - size)
        return self._pools[dropout][start : start + size].reshape(shape)


def train(
    weights: Weights,
    encoder_weights: Weights,
    described: Described,
    text: Parsed,
    word_hiding: Array,
    steps: int,
    random: np.random.Generator,
    *,
    pace: float = 1.0,
) -> None:
    """Train the weights, in place, for a number of steps of one batch each. `pace` scales the rate of learning.

    `described` and `word_hiding` are as for the tagger. The names are hidden from the encoder too, so that the parser
    does not come to trust vectors that are surer than a new text will give.
    """
    optimizer = Adam(weights)
    masks = _MaskPool(random)
    sentence_lengths = np.diff(text.bounds)
    batches = sentence_batches(sentence_lengths, random)
    for step in progress.steps("Training the parser", steps):
        sentences = next(batches)
        bounds = offsets_of(sentence_lengths[sentences])
        tokens = concatenated_ranges(text.bounds[sentences], sentence_lengths[sentences])
        places = np.arange(len(tokens))
        inputs = described.take(text.words[tokens])
        hide_names(inputs.names, word_hiding[text.words[tokens]], random)
        vectors = encoder.embed(encoder_weights, inputs)
        labels = text.labels[tokens]
        heads = np.where(labels == UNKNOWN, UNKNOWN, places + text.distances[tokens])
        _, of_weights = gradients(weights, Batch(inputs.names, vectors, bounds, heads, labels), masks)
        optimizer.step(of_weights.values, of_weights.rows, pace * learning_rate(step, steps))
