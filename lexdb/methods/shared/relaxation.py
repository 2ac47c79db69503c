"""The relaxation cycle of Sekine, Carroll, Ananiadou and Tsujii (1992), and their own way of scoring inside it.

Instances that exclude each other form a group, whose rows are together, and share a credit of 1. Each cycle scores the
instances by the credits that they have, and shares out each group's credit anew by those scores.

Two arrays describe the instances throughout: `firsts` tells whether each begins its group, and `counts` has how many
like instances each stands for.
"""

from collections.abc import Callable

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Sparse
from lexdb.methods.shared import word_nearness
from lexdb.methods.shared.hypotheses import Coder, Hypotheses
from lexdb.methods.shared.word_nearness import Nearnesses
from lexdb.store.runs import Run

_LEAST_DOUBT = 1e-300  # stands for 1 − C where a credit is whole, since 0 has no logarithm


def relax(
    scores_from: Callable[[Array], Array],
    first_scores: Array,
    firsts: Array,
    counts: Array,
    *,
    cycles: int,
    tolerance: float,
    run: Run,
) -> Array:
    """Return each instance's credit after at most `cycles`, and record in `run` how far each cycle moved them.

    `scores_from` turns the instances' credits into their scores.
    """
    credits = shares(first_scores, firsts)
    competing = max(1.0, counts[has_competitors(firsts)].sum())

    def cycle() -> float:
        new_credits = shares(scores_from(credits), firsts)
        movement = (np.abs(new_credits - credits) * counts).sum()
        credits[:] = new_credits
        return float(movement / competing)

    repeat(cycle, cycles=cycles, tolerance=tolerance, run=run)
    return credits


def repeat(cycle: Callable[[], float], *, cycles: int, tolerance: float, run: Run) -> None:
    """Run a cycle, which returns how far competing credits moved on average, until that is under `tolerance`."""
    for number in progress.steps("Relaxing", cycles):
        change = cycle()
        run.record_step(number + 1, "change in credit", change)
        if change < tolerance:
            break


def has_competitors(firsts: Array) -> Array:
    """Tell, for each instance, whether its group has others."""
    lasts = np.roll(firsts, -1)
    return np.asarray(~(firsts & lasts))


@kernel
def shares(scores: Array, firsts: Array) -> Array:
    """Return each score over the sum in its group, or equal shares where that is 0."""
    credits = np.empty(len(scores), np.float32)
    start = 0
    for stop in range(1, len(scores) + 1):
        if stop == len(scores) or firsts[stop]:
            total = scores[start:stop].sum()
            for row in range(start, stop):
                credits[row] = scores[row] / total if total > 0 else 1 / (stop - start)
            start = stop
    return credits


class PaperModel:
    """The paper's scores. Each call of `scores` is one cycle, which brings `hypotheses` and `nearness` up to date.

    `keys` has each instance's tuple as `coder` packs it, and `fixed` is the nearness that the user gave.
    """

    def __init__(self, keys: Array, counts: Array, coder: Coder, fixed: Sparse, *, alpha: float, beta: float) -> None:
        self._seen_keys, self._hypothesis_of_instance = np.unique(keys, return_inverse=True)
        self._counts = counts
        self._coder = coder
        self._fixed = fixed
        self._alpha = alpha
        self._beta = beta
        self._compared = word_nearness.words_to_compare(coder.arguments(keys), counts)
        self.hypotheses = Hypotheses(self._seen_keys, np.zeros(len(self._seen_keys)))  # with their smoothed V
        self.nearness = fixed

    def scores(self, credits: Array) -> Array:
        """Return V^α for each instance, where V is smoothed by the distances that the cycle before learned."""
        unsmoothed = Hypotheses(self._seen_keys, self._plausibilities(credits))
        # Distances are learned from words as arguments, so that is where they apply.
        nearnesses = Nearnesses(heads=self._fixed, relations=self._fixed, arguments=self.nearness)
        self.hypotheses = word_nearness.smoothed(unsmoothed, nearnesses, self._coder)
        learned = word_nearness.learned_nearness(self.hypotheses, self._coder, self._compared, self._beta)
        self.nearness = word_nearness.with_fixed(learned, self._fixed)
        plausibilities = self.hypotheses.at(self._seen_keys)
        return np.asarray(plausibilities[self._hypothesis_of_instance] ** self._alpha)

    def _plausibilities(self, credits: Array) -> Array:
        """Return V = 1 − Π (1 − C) over the instances of each hypothesis that was seen."""
        log_doubts = np.log(np.maximum(1 - credits.astype(float), _LEAST_DOUBT))
        log_products = np.bincount(self._hypothesis_of_instance, self._counts * log_doubts, len(self._seen_keys))
        return np.asarray(-np.expm1(log_products))
