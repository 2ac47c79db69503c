"""The association measures of collocates, for arrays.

queries/definitions/2_measures.sql has the same for users' SQL, and a test holds the two together. To plan a query with
those macros takes DuckDB several times as long as all the rest of finding collocates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array

_HIGHEST_LOG_DICE = 14
_IN_PLACE_OF_ZERO = 0.5


class Counts(NamedTuple):
    """The counts of some words, as floats. Each word is in the sample at least once."""

    f: Array  # the word in the sample, which is the windows around the hits
    f1: float  # the tokens in the sample
    f2: Array  # the word in the whole
    n: float  # the tokens in the whole
    hits: float

    @property
    def expected(self) -> Array:
        """E, the frequency in the sample that independence predicts."""
        return self.f1 * self.f2 / self.n


def dice(counts: Counts) -> Array:
    """Return 2f / (hits + f2) (Dice 1945). It compares the two words' own frequencies, so it has no use for f1."""
    return np.asarray(2 * counts.f / (counts.hits + counts.f2))


def log_dice(counts: Counts) -> Array:
    """Return 14 + log2(Dice) (Rychlý 2008)."""
    return np.asarray(_HIGHEST_LOG_DICE + np.log2(dice(counts)))


def mi(counts: Counts) -> Array:
    """Return log2(f / E), the pointwise mutual information (Church and Hanks 1990)."""
    return np.asarray(np.log2(counts.f / counts.expected))


def mi3(counts: Counts) -> Array:
    """Return log2(f³ / E) (Daille 1994)."""
    return np.asarray(np.log2(counts.f**3 / counts.expected))


def t_score(counts: Counts) -> Array:
    """Return (f − E) / √f (Church, Gale, Hanks and Hindle 1991)."""
    return np.asarray((counts.f - counts.expected) / np.sqrt(counts.f))


def z_score(counts: Counts) -> Array:
    """Return (f − E) / √E (Berry-Rogghe 1973)."""
    return np.asarray((counts.f - counts.expected) / np.sqrt(counts.expected))


def _cell(observed: Array, expected: Array) -> Array:
    """Return one cell's part of the log-likelihood, which tends to zero with the cell."""
    has_value = (observed > 0) & (expected > 0)
    ratios = np.divide(observed, expected, out=np.ones(len(observed)), where=has_value)
    return np.asarray(observed * np.log(ratios))


def log_likelihood(counts: Counts) -> Array:
    """Return 2 Σ O ln(O / E) over the four cells, negative where f is under E (Dunning 1993)."""
    f, f1, f2, n, _ = counts
    in_sample = _cell(f, counts.expected) + _cell(f1 - f, f1 * (n - f2) / n)
    outside = _cell(f2 - f, (n - f1) * f2 / n) + _cell(n - f1 - f2 + f, (n - f1) * (n - f2) / n)
    return np.asarray(np.where(f < counts.expected, -2, 2) * (in_sample + outside))


def log_ratio(counts: Counts) -> Array:
    """Return log2 of the rate inside the sample over that outside it (Hardie 2014), or NaN if nothing is outside."""
    f, f1, f2, n, _ = counts
    if n == f1:
        return np.full(len(f), np.nan)
    outside = np.where(f2 == f, _IN_PLACE_OF_ZERO, f2 - f)
    return np.asarray(np.log2((f / f1) / (outside / (n - f1))))


# In the order of their columns.
MEASURES: dict[str, Callable[[Counts], Array]] = {
    measure.__name__: measure for measure in (log_dice, mi, mi3, t_score, z_score, log_likelihood, dice, log_ratio)
}
