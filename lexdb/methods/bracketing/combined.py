"""The default model: the sum of several kinds of evidence, each as the logarithm of a count.

Plain counts measured better than cosines or conditional probabilities: a pair that is common is a unit.
"""

from collections import Counter
from functools import partial

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import cells_at
from lexdb.methods.bracketing.chart import Scorer
from lexdb.methods.bracketing.evidence import Evidence
from lexdb.methods.bracketing.noun_counts import Nouns

# The weights of some of the terms. All others have 1.
_DEPENDENCY_WEIGHT = 0.3  # of the count of a modifier with its head, which every constituent has, however wide
_ACTION_WEIGHT = 2.0  # a noun such as "formation" takes all before it as its argument, and is seldom a modifier itself
_ABBREVIATION_WEIGHT = 2.0
_TREE_WEIGHT = 0.3  # of the share of the parser's trees, which know little of compounds
_USUAL_ACTIONS = 0.75  # among the last two of three nouns, less the first
_UNSEEN_PAIR = 0.5  # is added to the count of a pair, so that one that was never seen is not impossible

# A noun's choosiness is the logarithm of its uses as a modifier for each noun that it modifies. One that modifies many
# different nouns, such as "mouse" or "control", has little, and tends to stand outside.
_PRIOR_USES = 2  # with one noun, which every noun is taken to have had
_NEUTRAL_CHOOSINESS = 1.2  # above it, a noun is drawn to the next one

# A noun is as independent as the logarithm of the share of its tokens that are bare. One that is not, such as "factor",
# holds on to the noun before it.
_NEUTRAL_INDEPENDENCE = -2.0  # a share of about 14%
_PRIOR_TOKENS = 10  # which every noun is taken to have had
_PRIOR_BARE_TOKENS = 2  # of those


class Combined:
    """The model. Its nouns are numbers that index the arrays of the evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._choosiness = _choosiness(evidence) - _NEUTRAL_CHOOSINESS
        self._independence = _independence(evidence) - _NEUTRAL_INDEPENDENCE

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
            scores += self._choosiness[modifiers]
        if noun_count == 3:
            scores += self._branching(compounds[:, first : last + 1], "left" if cut > first else "right")
        return np.asarray(scores + self._wholeness(compounds[:, first : last + 1]))

    def _wholeness(self, constituents: Array) -> Array:
        """Return the log score of each row of nouns as a name or a compound by itself, and by its abbreviation."""
        whole = _counts_of(constituents, self._evidence.whole)
        abbreviated = _counts_of(constituents, self._evidence.abbreviated)
        return np.asarray(np.log1p(whole) + _ABBREVIATION_WEIGHT * np.log1p(abbreviated))

    def _unity(self, modifiers: Array, heads: Array, *, is_final: bool) -> Array:
        """Return the log score of each pair of neighboring nouns as a unit.

        The last two nouns of a compound end a phrase whatever its structure, so for them only standing alone counts.
        """
        phrases = self._evidence.alone if is_final else self._evidence.ending
        as_phrase = cells_at(phrases, modifiers, heads)
        as_word = cells_at(self._evidence.joined, modifiers, heads)
        return np.asarray(np.log(as_phrase + _UNSEEN_PAIR) + np.log1p(as_word))

    def _branching(self, triples: Array, branching: str) -> Array:
        """Return the log score of each row of three nouns' branching one way: by paraphrases, trees and endings."""
        counts = {pattern: _counts_of(triples, counter) for pattern, counter in self._evidence.triples.items()}
        tree_share = counts[f"{branching} tree"] / np.maximum(1, counts["left tree"] + counts["right tree"])
        scores = np.log1p(counts[branching]) + _TREE_WEIGHT * tree_share
        if branching == "left":
            first, second, third = self._evidence.is_action[triples].T.astype(int)
            scores += _ACTION_WEIGHT * (second + third - first - _USUAL_ACTIONS)
            scores += self._independence[triples[:, -1]]
        return np.asarray(scores)


def _counts_of(rows: Array, counts: Counter[Nouns]) -> Array:
    return np.array([counts.get(tuple(nouns), 0) for nouns in rows.tolist()])


def _choosiness(evidence: Evidence) -> Array:
    return np.asarray(np.log((evidence.as_modifier + _PRIOR_USES) / (evidence.distinct_heads + 1)))


def _independence(evidence: Evidence) -> Array:
    return np.asarray(np.log((evidence.bare + _PRIOR_BARE_TOKENS) / (evidence.frequencies + _PRIOR_TOKENS)))
