"""The default score inside the paper's cycle. It counts credits where the paper saturates, and it backs off.

A head gives rise to each relation at its own rate, and then to an argument:

    score = weight · P(relation | head) · P(argument | head, relation)

The first factor backs off to the head's kind; the second to that kind and to the argument's class. A tuple's own
credit is left out of every count, so it is no evidence for itself.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, dense_numbers
from lexdb.methods.attachment.tuples import Tuples

# How many observations each estimate that is backed off to is worth.
_HEAD_PRIOR, _CLASS_PRIOR, _KIND_PRIOR, _TRIPLE_PRIOR = 20, 10, 3, 100
# The two are not independent evidence, so each counts for less than its whole.
_KIND_POWER, _TRIPLE_POWER = 0.9, 0.6
_ALPHA = 1.5


class Words(NamedTuple):
    """By the numbers of the names."""

    chances: Array  # by kind and name: the tokens that could have been a head
    classes: Array


class Counter:
    def __init__(self, tuples: Tuples, words: Words) -> None:
        # Only tuples in competition need a score, but all of them count.
        self._open = np.flatnonzero(~(tuples.firsts & np.append(tuples.firsts[1:], True)))
        self._tuples, self._relation, size = tuples, dense_numbers(tuples.relations), words.chances.shape[1]

        def both(first: Array, second: Array) -> Array:
            return dense_numbers(first.astype(np.int64) * size + second)

        self._kind_pair, classes = both(tuples.kinds, tuples.relations), words.classes[tuples.arguments]
        self._pair = both(self._kind_pair, tuples.heads)
        self._triple = both(self._pair, tuples.arguments)
        self._kind_triple, self._kind_class = both(self._kind_pair, tuples.arguments), both(self._kind_pair, classes)
        self._argument, self._class = both(self._relation, tuples.arguments), both(self._relation, classes)
        kinds, chances = tuples.kinds[self._open], words.chances.astype(np.float32)
        self._chances, self._kind_chances = chances[kinds, tuples.heads[self._open]], chances.sum(1)[kinds]

    def __call__(self, credits: Array, support: Array | None = None) -> Array:
        """`support` has further counts for each triple, from similar words."""
        counted, own, evidence = credits * self._tuples.counts, credits[self._open], self._tuples.evidence

        def others(index: Array, weights: Array | None = None) -> Array:
            sums = np.bincount(index, counted if weights is None else counted * weights).astype(np.float32)
            return np.asarray(
                np.maximum(0, sums[index[self._open]] - (own if weights is None else own * weights[self._open]))
            )

        pair, kind_pair, relation = (
            others(self._pair, evidence),
            others(self._kind_pair, evidence),
            others(self._relation),
        )
        usual = (kind_pair + 0.01) / (self._kind_chances + 1)
        rate = (pair + _HEAD_PRIOR * usual) / (np.maximum(pair, self._chances) + _HEAD_PRIOR)
        # These are multiples of how likely the argument is in this relation whatever the head.
        base, class_base = (others(self._argument) + 0.5) / (relation + 1), (others(self._class) + 0.5) / (relation + 1)
        by_kind = (others(self._kind_class) + _CLASS_PRIOR) / (kind_pair * class_base + _CLASS_PRIOR)
        by_kind = (others(self._kind_triple) + _KIND_PRIOR * by_kind) / (kind_pair * base + _KIND_PRIOR)
        triple = others(self._triple) + (0 if support is None else support[self._open])
        by_head = (triple / (base * by_kind) + _TRIPLE_PRIOR) / (others(self._pair) + _TRIPLE_PRIOR)
        scores = np.ones(len(credits), np.float32)
        scores[self._open] = (
            self._tuples.weights[self._open] * rate * by_kind**_KIND_POWER * by_head**_TRIPLE_POWER
        ) ** _ALPHA
        return scores
