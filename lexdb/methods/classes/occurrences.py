"""Classes for single occurrences. `windows` holds the contexts around each, a column to a position."""

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized, slices, softmax
from lexdb.base.kernels import float_kernel
from lexdb.base.threads import parallel
from lexdb.methods.classes import paper
from lexdb.methods.classes.contexts import Contexts, distances
from lexdb.methods.classes.exchange import class_counts

# Only this many occurrences are compared with each other. The rest join the nearest cluster.
SAMPLE = 3000
_TEMPERATURE = 0.45


def _sample(count: int, seed: int) -> Array:
    return np.sort(np.random.default_rng(seed).permutation(count)[:SAMPLE])


def cluster_as_paper(windows: Array, expansion: Array, space: paper.Space, clusters: int, seed: int) -> Array:
    """`windows` holds rows of `expansion`, or -1 for a word that is no context."""
    spread = np.vstack([expansion, np.zeros(len(expansion))])

    def counts(rows: Array | slice) -> Array:
        return np.asarray(spread[windows[rows]].reshape(-1, windows.shape[1] * len(expansion)))

    sample = _sample(len(windows), seed)
    labels = paper.merge(counts(sample), np.ones(len(sample)), space).cut(clusters)
    members = np.eye(labels.max() + 1)[labels].T
    centers = space.vectors(members @ counts(sample), members.sum(1))
    found = np.concatenate(
        [(space.vectors(counts(part), np.ones(1)) @ centers.T).argmax(1) for part in slices(len(windows), 5000)]
    )
    found[sample] = labels
    return found


def context_likelihoods(contexts: Contexts, fine: Array, classes: Array) -> Array:
    """log P(the fine class at a position | class), by position, fine class and class.

    The edge is the last fine class.
    """
    members = np.eye(classes.max() + 1)[classes].T
    tables = []
    for distance in distances(2):
        counts = members @ class_counts(contexts, fine, len(classes), distance)
        tables.append(np.log(normalized(counts + 5 * normalized(counts.sum(0) + 1e-3))).T)
    return np.array(tables)


class Substitutes:
    """Which fine classes could stand in a place, from the two tokens on each side. The word there is not looked at.

    `triples` counts, for the left and the right: the fine class next to a token, the coarse class beyond that, and
    the token's own fine class. The last fine and coarse classes are the sentence's edge.
    """

    def __init__(self, triples: Array, coarse: Array) -> None:
        self._triples, self._coarse = triples, coarse
        self._prior = normalized(triples[0].sum((0, 1)) + 1e-3)
        self._next = normalized(triples.sum(2) + 5 * self._prior)
        self._far_left = normalized(triples[0].sum(0) + 5 * self._prior)

    def __call__(self, windows: Array) -> Array:
        """Roots of probabilities. `windows` has five fine classes; the middle one is taken out of the counts."""
        scores = np.log(self._prior) + 0.3 * np.log(self._far_left[self._coarse[windows[:, 0]]] / self._prior)
        for side, (near, far, weight) in enumerate([(1, 0, 1.0), (3, 4, 0.6)]):
            counts = self._triples[side, windows[:, near], self._coarse[windows[:, far]]].astype(float)
            counts[np.arange(len(windows)), windows[:, 2]] -= 1
            scores += weight * np.log(
                normalized(np.maximum(0, counts) + 30 * self._next[side, windows[:, near]]) / self._prior
            )
        return np.sqrt(softmax(_TEMPERATURE * scores))


def _k_means(points: Array, clusters: int, seed: int) -> Array:
    """The best centres of several starts."""
    random, best = np.random.default_rng(seed), (np.inf, points[:1])
    for _ in range(20 if clusters < 20 else 3):
        centers = points[random.choice(len(points), min(clusters, len(points)), replace=False)]
        for _ in range(25):
            costs = (centers**2).sum(1) - 2 * points @ centers.T
            members = np.eye(len(centers))[costs.argmin(1)].T
            centers = np.where(members.any(1, keepdims=True), normalized(members) @ points, centers)
        best = min(best, (costs.min(1).sum(), centers), key=lambda attempt: attempt[0])
    return best[1]


def cluster_by_substitutes(windows: Array, substitutes: Substitutes, clusters: int, seed: int) -> Array:
    centers = _k_means(substitutes(windows[_sample(len(windows), seed)]), clusters, seed)
    parts = (substitutes(windows[part]) for part in slices(len(windows), 20_000))
    return np.concatenate([((centers**2).sum(1) - 2 * part @ centers.T).argmin(1) for part in parts])


def spread_tags(labels: Array, known: Array, tags: list[str]) -> list[str | None]:
    """For each cluster, the commonest of the tags that are known for its members `known`."""
    names, codes = np.unique(np.array(tags, str), return_inverse=True)
    votes = sp.coo_array(
        (np.ones(len(known)), (labels[known], codes)), (labels.max() + 1, max(1, len(names)))
    ).toarray()
    return [str(names[row.argmax()]) if row.any() else None for row in votes]


def class_priors(classes: Array, features: Array, k: int) -> Array:
    """For each form, its own class, and a little of those that its spelling suggests."""
    own = np.eye(k, dtype=np.float32)[classes]
    scores = np.zeros_like(own)
    for column, weight in zip(features.T[:3], (0.5, 0.25, 0.25), strict=True):
        counts = sp.coo_array((np.ones(len(classes), np.float32), (column, classes)), (column.max() + 1, k)).toarray()
        scores += weight * np.log(normalized(counts + 0.01))[column]
    return np.asarray(0.92 * own + 0.08 * softmax(scores), np.float32)


@float_kernel
def _likeliest(forms: Array, windows: Array, priors: Array, factors: Array) -> Array:
    found = np.empty(len(forms), np.int32)
    for at, form in enumerate(forms):
        a, b, c, d = (
            factors[0, windows[at, 0]],
            factors[1, windows[at, 1]],
            factors[2, windows[at, 2]],
            factors[3, windows[at, 3]],
        )
        best = -1.0
        for candidate in range(priors.shape[1]):
            score = priors[form, candidate] * a[candidate] * b[candidate] * c[candidate] * d[candidate]
            if score > best:
                best, found[at] = score, candidate
    return found


def class_tokens(forms: Array, windows: Array, priors: Array, likelihoods: Array) -> Array:
    """A token leaves its form's class only where its context speaks strongly for another."""
    factors = np.exp(likelihoods * np.array([0.3, 0.8, 0.8, 0.3])[:, None, None]).astype(np.float32, order="C")
    return np.concatenate(
        parallel(lambda part: _likeliest(forms[part], windows[part], priors, factors), slices(len(forms), 1 << 17))
    )
