"""What the field's own text says of a tuple: how much more often than by chance it is found elsewhere.

There are four ratios, each of what was found to what was expected:

    rate        the head's kind of word has this relation, against the kinds that mostly do
    habit       the head has it, against other heads of its kind
    fit         the argument fills it under such a kind of head, against under any
    attraction  the argument fills it under this very head, against under any

A tuple's own credit is left out of every count, so it is no evidence for itself.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges
from lexdb.base.sparse import Sparse
from lexdb.methods.attachment.tally import Tally
from lexdb.methods.shared.hypotheses import NO_WORD
from lexdb.stats.word_kinds import KINDS

# Each count has room for a key for each token, within limits that 25M tokens of an encyclopedia do not reach.
_LEAST_KEYS = 50_000
_MOST_TRIPLES = 12_000_000
_MOST_OTHER_KEYS = 3_000_000

# Each of these is added to what was found and to what was expected, so that a small count says little.
_RATE_PRIOR = 0.1
_HABIT_PRIOR = 1.0
_FIT_PRIOR = 3.0
_ATTRACTION_PRIOR = 0.3
_DICE_PRIOR = 10  # is added to the two frequencies, for the same reason


class Counted(NamedTuple):
    """What is counted of some tuples."""

    heads: Array  # numbers of `Names`, as relations and arguments are
    kinds: Array  # of the heads, as `word_kinds` numbers them
    relations: Array
    arguments: Array

    def take(self, rows: Array) -> "Counted":
        """Return some of the tuples."""
        return Counted(*(column[rows] for column in self))


class Ratios(NamedTuple):
    """The four ratios of some tuples, or the power that each is raised to."""

    rate: Array | float
    habit: Array | float
    fit: Array | float
    attraction: Array | float


class FieldCounts:
    """The summed credits of the tuples in a text of `token_count` tokens.

    `nearness` has the distances that the user gave, as `user_tables.fixed_nearness` returns them.
    """

    def __init__(self, token_count: int, nearness: Sparse) -> None:
        capacity = max(token_count, _LEAST_KEYS)
        self._nearness = nearness
        self._kind_sizes = np.ones(len(KINDS))
        self._words = Tally(min(capacity, _MOST_OTHER_KEYS))  # by word, and by word and kind
        self._triples = Tally(min(capacity, _MOST_TRIPLES))
        self._pairs = Tally(min(capacity, _MOST_OTHER_KEYS))  # by head and relation
        self._kind_triples = Tally(min(capacity, _MOST_OTHER_KEYS))  # with the head's kind in its place
        self._arguments = Tally(min(capacity, _MOST_OTHER_KEYS))  # by relation and argument
        self._totals = Tally(_LEAST_KEYS)  # by relation, and by kind and relation

    def add_tokens(self, words: Array, kinds: Array, frequencies: Array) -> None:
        """Count some tokens, each of which could have been a head."""
        self._words.add(frequencies, words, kinds)
        self._words.add(frequencies, words)
        self._kind_sizes += np.bincount(kinds, frequencies, len(KINDS))

    def add(self, tuples: Counted, credits: Array) -> None:
        """Add to the credits of some tuples."""
        heads, kinds, relations, arguments = tuples
        self._triples.add(credits, heads, kinds, relations, arguments)
        self._pairs.add(credits, heads, kinds, relations)
        self._kind_triples.add(credits, kinds, relations, arguments)
        self._arguments.add(credits, relations, arguments)
        self._totals.add(credits, kinds, relations)
        self._totals.add(credits, relations)

    def ratios(self, tuples: Counted, credits: Array) -> Ratios:
        """Return the ratios of some tuples, which have been counted with `credits`."""
        heads, kinds, relations, arguments = tuples

        def others(tally: Tally, *columns: Array) -> Array:
            return np.asarray(np.maximum(0, tally.at(*columns) - credits))

        pairs = others(self._pairs, heads, kinds, relations)
        kind_pairs = others(self._totals, kinds, relations)
        kind_triples = others(self._kind_triples, kinds, relations, arguments)
        triples = others(self._triples, heads, kinds, relations, arguments) + self._support(tuples)
        head_share = self._words.at(heads, kinds) / self._kind_sizes[kinds]
        argument_share = others(self._arguments, relations, arguments) / (others(self._totals, relations) + 1)
        return Ratios(
            rate=(kind_pairs + _RATE_PRIOR) / self._kind_sizes[kinds] / self._usual_rates(relations),
            habit=(pairs + _HABIT_PRIOR) / (kind_pairs * head_share + _HABIT_PRIOR),
            fit=(kind_triples + _FIT_PRIOR) / (kind_pairs * argument_share + _FIT_PRIOR),
            attraction=(triples + _ATTRACTION_PRIOR) / (pairs * argument_share + _ATTRACTION_PRIOR),
        )

    def factors(self, tuples: Counted, credits: Array, powers: Ratios) -> Array:
        """Return the product of each tuple's ratios, each to its power. It is 1 where a token has no lemma."""
        ratios = self.ratios(tuples, credits)
        product = np.prod([ratio**power for ratio, power in zip(ratios, powers, strict=True)], axis=0)
        return np.where((tuples.heads == NO_WORD) | (tuples.arguments == NO_WORD), 1, product)

    def dice(self, tuples: Counted) -> Array:
        """Return how far each tuple's head and argument keep to each other, from 0 to 1. One use says nothing."""
        heads, kinds, relations, arguments = tuples
        together = np.maximum(0, self._triples.at(*tuples) - 1)
        apart = self._pairs.at(heads, kinds, relations) + self._arguments.at(relations, arguments)
        return np.asarray(2 * together / (apart + _DICE_PRIOR))

    def is_mostly(self, words: Array, kind: int) -> Array:
        """Tell, for each of some words, whether most of its tokens are of a kind."""
        return np.asarray(2 * self._words.at(words, np.full(len(words), kind)) > self._words.at(words))

    def _usual_rates(self, relations: Array) -> Array:
        """Return, for each relation, the mean over its tuples of how often their heads' kind has it."""
        distinct, places = np.unique(relations, return_inverse=True)
        by_kind = np.array([self._totals.at(np.full(len(distinct), kind), distinct) for kind in range(len(KINDS))])
        rates = (by_kind + _RATE_PRIOR) / self._kind_sizes[:, None]
        shares = by_kind + _RATE_PRIOR * self._kind_sizes[:, None] / self._kind_sizes.sum()
        return np.asarray(np.average(rates, axis=0, weights=shares)[places])

    def _support(self, tuples: Counted) -> Array:
        """Return max count · (1 − D)² over the triples that differ from each tuple by a near word in one place."""
        support = np.zeros(len(tuples.heads))
        nearness = self._nearness
        for place in ("heads", "relations", "arguments") if nearness.nnz else ():
            words = getattr(tuples, place)
            rows = np.flatnonzero(words < nearness.shape[0])  # a preposition may have got its number since
            variant_counts = np.diff(nearness.indptr)[words[rows]]
            cells = concatenated_ranges(nearness.indptr[words[rows]], variant_counts)
            rows = np.repeat(rows, variant_counts)
            variants = tuples.take(rows)._replace(**{place: nearness.indices[cells]})
            np.maximum.at(support, rows, self._triples.at(*variants) * nearness.data[cells] ** 2)
        return support
