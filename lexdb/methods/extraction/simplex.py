"""The word measure: the least ‖D(string) − Σ pₖ·D(posₖ)‖² over the simplex, exactly, for all strings together."""

import numpy as np

from lexdb.base.arrays import Array, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Sparse
from lexdb.base.threads import parallel


@kernel
def _solve(gram: Array, products: Array) -> Array:
    """Minimise p·G·p − 2·b·p for each row b, by an active set: solve on a face, step back to its edge, widen it."""
    size = len(gram)
    found = np.zeros((len(products), size))
    for row in range(len(products)):
        b, p, free = products[row], found[row], np.zeros(size, np.bool_)
        entering = (np.diag(gram) - 2 * b).argmin()
        p[entering] = 1.0
        for _ in range(10 * size):
            free[entering] = True
            while True:
                face = np.flatnonzero(free)
                system, right = np.ones((len(face) + 1, len(face) + 1)), np.ones(len(face) + 1)
                for i, k in enumerate(face):
                    right[i] = b[k]
                    for j, other in enumerate(face):
                        system[i, j] = gram[k, other] + 1e-13 * (i == j)
                system[-1, -1] = 0
                target, step, leaving = np.linalg.solve(system, right), 1.0, -1
                for i, k in enumerate(face):
                    if target[i] < 0 and p[k] / (p[k] - target[i]) < step:
                        step, leaving = p[k] / (p[k] - target[i]), int(k)
                for i, k in enumerate(face):
                    p[k] += step * (target[i] - p[k])
                if leaving < 0:
                    break
                p[leaving], free[leaving] = 0, False
            slopes = gram @ p - b
            entering = slopes.argmin()
            if free[entering] or slopes[entering] > slopes @ p - 1e-12:
                break
    return found


def word_measures(environments: Sparse, pos_environments: Array) -> tuple[Array, Array]:
    """Each string's measure, and its mixture of parts of speech. Through the Gram matrix, only k numbers vary."""
    gram, products = pos_environments @ pos_environments.T, np.ascontiguousarray(environments @ pos_environments.T)
    mixtures = np.vstack(
        [products[:0], *parallel(lambda part: _solve(gram, products[part]), slices(len(products), 20_000))]
    )
    measures = environments.power(2).sum(1) + ((mixtures @ gram - 2 * products) * mixtures).sum(1)
    return np.maximum(measures, 0), mixtures
