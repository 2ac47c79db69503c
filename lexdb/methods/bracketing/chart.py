"""The best binary tree over each of many compounds of one length, and its share of the probability of all trees."""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from lexdb.base.arrays import Array

# The cost is cubic, so a longer run of nouns is bracketed in parts of this length, which are joined from the left.
LONGEST = 16
# From the first noun of a constituent, the last of its left part, and its own last: a log score for each compound.
Scorer = Callable[[int, int, int], Array]


def best_trees(words: list[list[str]], score: Scorer) -> tuple[list[str], Array, Array]:
    """The structures, whether each joins its first two nouns, and the confidences. A tie goes to the left."""
    count, length = len(words), len(words[0])
    best = {(at, at): np.zeros(count) for at in range(length)}
    inside, splits = dict(best), dict[tuple[int, int], list[int]]()
    for width in range(1, length):
        for first in range(length - width):
            last, cuts = first + width, range(first + width - 1, first - 1, -1)
            own = np.array([score(first, cut, last) for cut in cuts])
            totals = own + np.array([best[first, cut] + best[cut + 1, last] for cut in cuts])
            best[first, last] = totals.max(0)
            splits[first, last] = (last - 1 - (totals >= best[first, last] - 1e-9).argmax(0)).tolist()
            inside[first, last] = logsumexp(
                own + np.array([inside[first, cut] + inside[cut + 1, last] for cut in cuts]), 0
            )

    def written(row: int, first: int, last: int) -> str:
        if first == last:
            return words[row][first]
        cut = splits[first, last][row]
        return f"[{written(row, first, cut)} {written(row, cut + 1, last)}]"

    def is_left(row: int) -> bool:
        last = length - 1
        while last > 1:
            last = splits[0, last][row]
        return last == 1

    structures = [written(row, 0, length - 1) for row in range(count)]
    return (
        structures,
        np.array([is_left(row) for row in range(count)]),
        np.exp(best[0, length - 1] - inside[0, length - 1]),
    )
