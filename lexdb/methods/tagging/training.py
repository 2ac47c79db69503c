"""Training the network on tagged sentences: random batches, the noise that is put on them, and the loop of steps."""

from collections.abc import Iterator

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, concatenated_ranges
from lexdb.methods.shared.tagged_text import Tagged
from lexdb.methods.tagging.backpropagation import GAP, Batch, Dropout, label_gradients
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.network import DILATIONS, TAGS, UNIVERSAL_TAGS, WIDTH, Weights
from lexdb.methods.tagging.optimizer import Adam, learning_rate
from lexdb.methods.tagging.word_names import AFFIX_NAMES, NO_NAME, OWN_NAME

BATCH_TOKENS = 800  # roughly, since a batch is whole sentences

# How likely each of a token's names from its affixes or the dictionary is to be hidden. More are hidden with the word
# itself, so that the network must then rely on the evidence and the context.
_AFFIX_HIDING = 0.1
_AFFIX_HIDING_WITH_WORD = 0.3
_DROPOUT = 0.2  # the share of the units that are dropped, in the words' vectors and in each layer

# Drawing a random number for every unit is slow, so each step takes its masks from a random place in a pool.
_POOL_BATCHES = 8  # the size of a new pool, in batches like the one at hand
_LEAST_POOL_BATCHES = 2  # the pool is drawn anew for a batch that it cannot hold this many times
_POOL_STEPS = 50  # and also every so many steps


class _DropoutPool:
    """A supply of dropout masks."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._masks: Array = np.zeros((0, 0, 0), np.float32)  # (layers + 1, rows, WIDTH); the last is for the vectors

    def draw(self, step: int, lengths: Array) -> Dropout:
        """Return the masks for a step whose sentences have these lengths."""
        rows = int((lengths + GAP).sum())
        if self._masks.shape[1] < _LEAST_POOL_BATCHES * rows or step % _POOL_STEPS == 0:
            shape = (len(DILATIONS) + 1, _POOL_BATCHES * rows, WIDTH)
            is_kept = self._random.random(shape, np.float32) > _DROPOUT
            self._masks = is_kept / np.float32(1 - _DROPOUT)  # so that a unit keeps its mean
        first_row = self._random.integers(self._masks.shape[1] - rows)
        masks = self._masks[:, first_row:]
        return Dropout(vectors=masks[-1], layers=masks[:-1])


def sentence_batches(lengths: Array, random: np.random.Generator) -> Iterator[Array]:
    """Yield the numbers of each batch's sentences without end, in a new random order for each pass through them."""
    while True:
        order = random.permutation(len(lengths))
        batch_of_sentence = np.cumsum(lengths[order]) // BATCH_TOKENS
        cuts = np.flatnonzero(np.diff(batch_of_sentence)) + 1
        yield from reversed(np.split(order, cuts))


def hide_names(names: Array, word_hiding: Array, random: np.random.Generator) -> None:
    """Hide some of the tokens' names, in place. `word_hiding` has the probability for each token's own name."""
    is_hidden = random.random(len(names)) < word_hiding
    names[is_hidden, OWN_NAME] = NO_NAME
    affix_names = names[:, AFFIX_NAMES.start :]
    affix_hiding = np.where(is_hidden, _AFFIX_HIDING_WITH_WORD, _AFFIX_HIDING)
    affix_names[random.random(affix_names.shape) <= affix_hiding[:, None]] = NO_NAME


def train(
    weights: Weights, described: Described, text: Tagged, word_hiding: Array, steps: int, random: np.random.Generator
) -> None:
    """Train the weights, in place, for a number of steps of one batch each.

    `described` and `word_hiding` have a row for each word of `text`. The latter is the probability that the word's own
    name is hidden, so that the network learns to do without it.
    """
    labels = {TAGS: text.tags, UNIVERSAL_TAGS: text.universal_tags}
    outputs = [output for output in labels if output in weights]
    optimizer = Adam(weights)
    dropout_pool = _DropoutPool(random)
    sentence_lengths = np.diff(text.bounds)
    batches = sentence_batches(sentence_lengths, random)
    for step in progress.steps("Training the tagger", steps):
        sentences = next(batches)
        lengths = sentence_lengths[sentences]
        tokens = concatenated_ranges(text.bounds[sentences], lengths)
        words = text.words[tokens]
        inputs = described.take(words)
        hide_names(inputs.names, word_hiding[words], random)
        batch = Batch(inputs, lengths, dropout_pool.draw(step, lengths))
        _, gradients = label_gradients(weights, batch, {output: labels[output][tokens] for output in outputs})
        optimizer.step(gradients.values, gradients.rows, learning_rate(step, steps))
