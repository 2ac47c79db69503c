"""Choosing one tuple of each group from the credits that relaxation gave."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import kernel


@kernel
def _decide(credits: Array, firsts: Array, places: Array, reach: Array, order: Array) -> Array:
    """For each row 1 if it is chosen, 2 if it is tied for the best, else 0. The surest groups, by `order`, go first.

    A link that crosses one already made is passed over while another is left, so that a compound comes out as a tree.
    """
    starts = np.append(np.flatnonzero(firsts), len(firsts))
    status, chosen = np.zeros(len(credits), np.int8), np.full(len(starts) - 1, -1)
    for group in order:
        start, stop = starts[group], starts[group + 1]
        merits = credits[start:stop].astype(np.float64)
        for row in range(start, stop if stop - start > 1 and places[start] >= 0 else 0):
            a, b = min(places[row], places[row] + reach[row]), max(places[row], places[row] + reach[row])
            for other in chosen[max(0, group - 12) : group + 13]:
                if other >= 0 and places[other] >= 0:
                    c, d = (
                        min(places[other], places[other] + reach[other]),
                        max(places[other], places[other] + reach[other]),
                    )
                    if a < c < b < d or c < a < d < b:
                        merits[row - start] = credits[row] - 2
        best = np.flatnonzero(merits >= merits.max() - 1e-6)
        status[start + best] = 1 if len(best) == 1 else 2
        chosen[group] = start + best[0] if len(best) == 1 else -1
    return status


def decide(credits: Array, firsts: Array, places: Array, reach: Array) -> Array:
    sureness = np.maximum.reduceat(credits, np.flatnonzero(firsts)) if len(credits) else credits
    return _decide(credits, firsts, places, reach, np.argsort(-np.rint(100 * sureness).astype(np.int8), kind="stable"))
