"""The default model: the sum of several kinds of evidence, each as the logarithm of a count.

Plain counts measured better than cosines or conditional probabilities: a pair that is common is a unit.
"""

from functools import partial

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import cells_at
from lexdb.methods.bracketing.chart import Scorer
from lexdb.methods.bracketing.evidence import Evidence

# The weights of two of the terms. All others have 1.
_DEPENDENCY_WEIGHT = 0.3  # of the count of a modifier with its head, which every constituent has, however wide
_RELATIONAL_WEIGHT = 0.5
_UNSEEN_PAIR = 0.5  # is added to the count of a pair, so that one that was never seen is not impossible

# A noun's choosiness is the logarithm of its uses as a modifier for each noun that it modifies. One that modifies many
# different nouns, such as "mouse" or "control", has little, and tends to stand outside.
_PRIOR_USES = 2  # with one noun, which every noun is taken to have had
_NEUTRAL_CHOOSINESS = 1.2  # above it, a noun is drawn to the next one

# A noun is as relational as the logarithm of the share of its tokens that "of" follows. One that is very relational
# tends to take the noun before it.
_PRIOR_TOKENS = 10  # with one "of" among them, which every noun is taken to have had
_NEUTRAL_RELATIONALITY = -2.5  # a share of about 8%; above it, a noun draws the one before


class Combined:
    """The model. Its nouns are numbers that index the arrays of the evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._choosiness = _choosiness(evidence) - _NEUTRAL_CHOOSINESS
        self._relationality = _relationality(evidence) - _NEUTRAL_RELATIONALITY

    def scorer(self, compounds: Array) -> Scorer:
        """Return the scorer for an array (compounds, length) of nouns."""
        return partial(self._score, compounds)

    def _score(self, compounds: Array, first: int, cut: int, last: int) -> Array:
        modifiers = compounds[:, cut]
        heads = compounds[:, last]
        endings = cells_at(self._evidence.ending, modifiers, heads)
        scores: Array = _DEPENDENCY_WEIGHT * np.log(endings + _UNSEEN_PAIR)
        noun_count = last - first + 1
        is_final = last == compounds.shape[1] - 1
        if noun_count == 2:
            scores += self._unity(modifiers, heads, is_final=is_final)
        if noun_count == 2 and not is_final:
            scores += self._choosiness[modifiers] + _RELATIONAL_WEIGHT * self._relationality[heads]
        if noun_count == 3:
            scores += self._paraphrasing(compounds[:, first : last + 1], is_left=cut > first)
        return scores

    def _unity(self, modifiers: Array, heads: Array, *, is_final: bool) -> Array:
        """Return the log score of each pair of neighboring nouns as a unit.

        The last two nouns of a compound end a phrase whatever its structure, so for them only standing alone counts.
        """
        phrases = self._evidence.alone if is_final else self._evidence.ending
        as_phrase = cells_at(phrases, modifiers, heads)
        as_word = cells_at(self._evidence.joined, modifiers, heads)
        return np.asarray(np.log(as_phrase + _UNSEEN_PAIR) + np.log1p(as_word))

    def _paraphrasing(self, triples: Array, *, is_left: bool) -> Array:
        """Return the log score from the paraphrases that show each row of three nouns to branch one way."""
        paraphrases = self._evidence.left_paraphrases if is_left else self._evidence.right_paraphrases
        counts = [paraphrases.get(tuple(nouns), 0) for nouns in triples.tolist()]
        return np.asarray(np.log1p(counts))


def _choosiness(evidence: Evidence) -> Array:
    uses = evidence.adjacent.sum(1)
    distinct_heads = np.diff(evidence.adjacent.indptr)
    return np.asarray(np.log((uses + _PRIOR_USES) / (distinct_heads + 1)))


def _relationality(evidence: Evidence) -> Array:
    return np.asarray(np.log((evidence.before_of + 1) / (evidence.frequencies + _PRIOR_TOKENS)))
