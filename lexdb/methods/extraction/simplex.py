"""The word measure: the least ‖D(string) − Σ pₖ·D(posₖ)‖² over the simplex, exactly, for all strings together.

D is an environment, and the *mixture* p has a share for each part of speech. The square expands to
‖D(string)‖² + p·G·p − 2·b·p, where the Gram matrix G has the products of the parts of speech's environments with each
other, and b has their products with the string's. So a string's problem has only as many numbers as there are parts of
speech, however many contexts there are.

It is solved by an active set. A *face* of the simplex is where only some shares, the free ones, may be above 0.
"""

import numpy as np

from lexdb.base.arrays import Array, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Sparse
from lexdb.base.threads import parallel

_RIDGE = 1e-13  # on G's diagonal, so that a face can be solved where two parts of speech have the same environment
_SLOPE_TOLERANCE = 1e-12  # a gain in slope that is under this is taken for rounding
_MOST_ROUNDS_PER_POS = 10  # ends the search if rounding should make it go in a circle
_STRINGS_AT_ONCE = 20_000  # a thread's share
_CHANCE_MEASURE = 2  # with few occurrences the measure is high by chance alone, by about this over the frequency


@kernel
def _face_minimum(gram: Array, products: Array, face: Array) -> Array:
    """Return the best shares that sum to 1 for the parts of speech in `face`, and then the Lagrange multiplier.

    `products` is b. A share may be negative.
    """
    size = len(face) + 1  # the last equation, and the last unknown, are for the sum
    system = np.ones((size, size))
    right_side = np.ones(size)
    for row, pos in enumerate(face):
        right_side[row] = products[pos]
        for column, other_pos in enumerate(face):
            system[row, column] = gram[pos, other_pos]
        system[row, row] += _RIDGE
    system[-1, -1] = 0
    return np.linalg.solve(system, right_side)


@kernel
def _descend(gram: Array, products: Array, mixture: Array, is_free: Array) -> None:
    """Move the mixture to the best point of its face. A share that reaches 0 on the way is no longer free."""
    while True:
        face = np.flatnonzero(is_free)
        target = _face_minimum(gram, products, face)
        step = 1.0  # how much of the way to the target is inside the simplex
        leaving = -1
        for row, pos in enumerate(face):
            if target[row] < 0:
                step_to_zero = mixture[pos] / (mixture[pos] - target[row])
                if step_to_zero < step:
                    step = step_to_zero
                    leaving = int(pos)
        for row, pos in enumerate(face):
            mixture[pos] += step * (target[row] - mixture[pos])
        if leaving < 0:
            return
        mixture[leaving] = 0
        is_free[leaving] = False


@kernel
def _best_mixtures(gram: Array, products: Array) -> Array:
    """Return, for each row b of `products`, the p that minimises p·G·p − 2·b·p.

    It begins at the best corner, and frees the share with the steepest slope until none would gain.
    """
    pos_count = len(gram)
    mixtures = np.zeros((len(products), pos_count))
    for string in range(len(products)):
        b = products[string]
        p = mixtures[string]
        is_free = np.zeros(pos_count, np.bool_)
        entering = (np.diag(gram) - 2 * b).argmin()
        p[entering] = 1.0
        for _ in range(_MOST_ROUNDS_PER_POS * pos_count):
            is_free[entering] = True
            _descend(gram, b, p, is_free)
            slopes = gram @ p - b
            entering = slopes.argmin()
            if is_free[entering] or slopes[entering] > slopes @ p - _SLOPE_TOLERANCE:
                break
    return mixtures


def word_measures(environments: Sparse, pos_environments: Array) -> tuple[Array, Array]:
    """Return each string's measure, and its mixture as (strings, parts of speech).

    The arguments have a row for each string and for each part of speech, and the same columns.
    """
    gram = pos_environments @ pos_environments.T
    products = np.ascontiguousarray(environments @ pos_environments.T)
    parts = slices(len(products), _STRINGS_AT_ONCE)
    no_mixtures = products[:0]  # gives the shape where there are no strings
    mixtures = np.vstack([no_mixtures, *parallel(lambda part: _best_mixtures(gram, products[part]), parts)])
    squared_lengths = environments.power(2).sum(1)
    measures = squared_lengths + ((mixtures @ gram - 2 * products) * mixtures).sum(1)
    return np.maximum(measures, 0), mixtures


def beyond_chance(measures: Array, frequencies: Array) -> Array:
    """Return how much of each string's measure is not explained by its having few occurrences."""
    return np.asarray(np.maximum(0, measures - _CHANCE_MEASURE / frequencies))
