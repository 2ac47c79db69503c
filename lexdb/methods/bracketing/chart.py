"""The best binary tree over each of many compounds of one length, and its share of the probability of all trees.

A constituent covers the nouns from the place `first` to the place `last`, both included. Its left part ends at `cut`.
The head of each part is its last noun, so to join the two is to let the noun at `cut` modify the one at `last`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from lexdb.base.arrays import Array

# The cost is cubic, so a longer run of nouns is bracketed in parts of this length, which are joined from the left.
LONGEST = 16
_TIE_MARGIN = 1e-9  # log scores closer than this are equal

# From `first`, `cut` and `last`: the log score of that constituent in each compound.
Scorer = Callable[[int, int, int], Array]
# From the array (compounds, length) of the numbers of some compounds' nouns: their scorer.
Model = Callable[[Array], Scorer]
# By a constituent's `first` and `last`: its best `cut` in each compound.
_Cuts = dict[tuple[int, int], list[int]]


class Trees(NamedTuple):
    """The best tree of each of some compounds."""

    structures: list[str]  # as in "[[amino acid] sequence]"
    is_left: Array  # (compounds,): whether the tree joins the first two nouns
    confidences: Array  # (compounds,): the tree's share of the probability of all trees


def best_trees(compounds: list[list[str]], score: Scorer) -> Trees:
    """Return the best trees over the words of some compounds, which are of one length. A tie goes to the left."""
    length = len(compounds[0])
    best_cuts, confidences = _fill_chart(len(compounds), length, score)

    def written(row: int, first: int, last: int) -> str:
        if first == last:
            return compounds[row][first]
        cut = best_cuts[first, last][row]
        return f"[{written(row, first, cut)} {written(row, cut + 1, last)}]"

    def joins_first_two(row: int) -> bool:
        last = length - 1
        while last > 1:
            last = best_cuts[0, last][row]
        return last == 1

    rows = range(len(compounds))
    structures = [written(row, 0, length - 1) for row in rows]
    is_left = np.array([joins_first_two(row) for row in rows])
    return Trees(structures, is_left, confidences)


def _fill_chart(compound_count: int, length: int, score: Scorer) -> tuple[_Cuts, Array]:
    """Return the best cuts of all constituents, and each compound's confidence, working up from the narrowest."""
    # By constituent, for each compound: the log score of the best tree over it, and that of all trees together.
    best = {(place, place): np.zeros(compound_count) for place in range(length)}
    inside = dict(best)
    best_cuts: _Cuts = {}
    for width in range(1, length):
        for first in range(length - width):
            last = first + width
            cuts = np.arange(first, last)[::-1]  # the longest left part is first, and so wins a tie
            joins = np.array([score(first, cut, last) for cut in cuts.tolist()])  # (cuts, compounds)
            totals = joins + _sums_of_parts(best, first, cuts, last)
            best[first, last] = totals.max(0)
            is_best = totals >= best[first, last] - _TIE_MARGIN
            best_cuts[first, last] = cuts[is_best.argmax(0)].tolist()
            inside[first, last] = logsumexp(joins + _sums_of_parts(inside, first, cuts, last), 0)
    whole = (0, length - 1)
    return best_cuts, np.exp(best[whole] - inside[whole])


def _sums_of_parts(scores: dict[tuple[int, int], Array], first: int, cuts: Array, last: int) -> Array:
    """Return the array (cuts, compounds) of the left part's score plus the right part's."""
    return np.array([scores[first, cut] + scores[cut + 1, last] for cut in cuts.tolist()])
