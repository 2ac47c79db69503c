"""The default score of a grammar's tuples. It counts credits where the paper saturates, and it backs off.

A head gives rise to each relation at its own rate, and then to an argument:

    score = weight · P(relation | head) · P(argument | head, relation)

The first factor backs off to the head's kind; the second to that kind and to the argument's class. A tuple's own
credit is left out of every count, so it is no evidence for itself.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, dense_numbers
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared.relaxation import has_competitors

# How many observations each estimate that is backed off to is worth. The more, the slower counts outweigh it.
_HEAD_PRIOR = 20  # the kind's rate of a relation, against the head's own
_CLASS_PRIOR = 10  # no preference, against the kind's for the argument's class
_KIND_PRIOR = 3  # the kind's preference for the class, against that for the argument itself
_TRIPLE_PRIOR = 100  # no further preference, against the head's own for the argument
# What is added to counts, so that nothing that was never seen is impossible.
_UNSEEN_RELATION = 0.01
_UNSEEN_ARGUMENT = 0.5
# The kind's preference and the head's are not independent evidence, so each counts for less than its whole.
_KIND_POWER = 0.9
_TRIPLE_POWER = 0.6
_ALPHA = 1.5  # sharpens the credits, as the paper's α does


class Words(NamedTuple):
    """What is known of each word, by its number in `Names`."""

    chances: Array  # (kinds, names): the tokens that could have been a head
    classes: Array  # (names,): each word's class, numbered from 0


class BackoffModel:
    """The scores of some tuples, as a function of their credits.

    Each way of counting is an array with a number for each tuple, which is the same for those that are counted
    together. A pair is a head and a relation, a triple has the argument too, and `kind_` puts the head's kind in place
    of the head.
    """

    def __init__(self, tuples: Tuples, words: Words) -> None:
        self._tuples = tuples
        # Only tuples in competition need a score, but all of them count.
        self._open = np.flatnonzero(has_competitors(tuples.firsts))
        name_count = words.chances.shape[1]

        def both(first: Array, second: Array) -> Array:
            """Return a number for each combination of two numbers."""
            return dense_numbers(first.astype(np.int64) * name_count + second)

        classes = words.classes[tuples.arguments]
        self._relation = dense_numbers(tuples.relations)
        self._kind_pair = both(tuples.kinds, tuples.relations)
        self._pair = both(self._kind_pair, tuples.heads)
        self._triple = both(self._pair, tuples.arguments)
        self._kind_triple = both(self._kind_pair, tuples.arguments)
        self._kind_class = both(self._kind_pair, classes)
        self._argument = both(self._relation, tuples.arguments)
        self._class = both(self._relation, classes)

        kinds = tuples.kinds[self._open]
        chances = words.chances.astype(np.float32)
        self._chances = chances[kinds, tuples.heads[self._open]]
        self._kind_chances = chances.sum(1)[kinds]

    def __call__(self, credits: Array, support: Array | None = None) -> Array:
        """Return each tuple's score. `support` has a further count for each, from the triples of similar words."""
        counted = credits * self._tuples.counts
        open_credits = credits[self._open]

        def others(index: Array, weights: Array | None = None) -> Array:
            """Return, for each open tuple, the credit of the other instances that have its number in `index`."""
            if weights is None:
                sums = np.bincount(index, counted).astype(np.float32)
                left_out = open_credits
            else:
                sums = np.bincount(index, counted * weights).astype(np.float32)
                left_out = open_credits * weights[self._open]
            return np.asarray(np.maximum(0, sums[index[self._open]] - left_out))

        # P(relation | head)
        pair = others(self._pair, self._tuples.evidence)
        kind_pair = others(self._kind_pair, self._tuples.evidence)
        kind_rate = (kind_pair + _UNSEEN_RELATION) / (self._kind_chances + 1)
        rate = (pair + _HEAD_PRIOR * kind_rate) / (np.maximum(pair, self._chances) + _HEAD_PRIOR)

        # How likely the argument, and its class, are in this relation whatever the head.
        relation = others(self._relation)
        base = (others(self._argument) + _UNSEEN_ARGUMENT) / (relation + 1)
        class_base = (others(self._class) + _UNSEEN_ARGUMENT) / (relation + 1)

        # P(argument | head, relation), as multiples of that.
        by_kind = (others(self._kind_class) + _CLASS_PRIOR) / (kind_pair * class_base + _CLASS_PRIOR)
        by_kind = (others(self._kind_triple) + _KIND_PRIOR * by_kind) / (kind_pair * base + _KIND_PRIOR)
        triple = others(self._triple)
        if support is not None:
            triple = triple + support[self._open]
        by_head = (triple / (base * by_kind) + _TRIPLE_PRIOR) / (others(self._pair) + _TRIPLE_PRIOR)

        product = self._tuples.weights[self._open] * rate * by_kind**_KIND_POWER * by_head**_TRIPLE_POWER
        scores = np.ones(len(credits), np.float32)
        scores[self._open] = product**_ALPHA
        return scores
