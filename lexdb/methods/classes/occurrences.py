"""Clustering single occurrences of words, by the paper's way or by the default.

`windows` has the forms and markers around each occurrence, as `corpus_contexts.windows_at` gives them.
"""

import numpy as np

from lexdb.base.arrays import Array, normalized, slices
from lexdb.methods.classes import paper
from lexdb.methods.classes.clusters import membership
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.settings import ClassSettings, DisambiguationSettings
from lexdb.methods.classes.substitutes import Substitutes

# Only this many occurrences are compared with each other. The rest join the nearest cluster.
SAMPLE = 3000
# They do so this many at a time, which bounds the memory for their vectors.
_PAPER_BATCH = 5000
_SUBSTITUTES_BATCH = 20_000

# k-means keeps the best of several random starts. With many clusters a start takes longer, and there are fewer.
_K_MEANS_STARTS = 20
_MANY_CLUSTERS = 20
_K_MEANS_STARTS_FOR_MANY = 3
_K_MEANS_ROUNDS = 25


def _sample(count: int, seed: int) -> Array:
    """Return at most SAMPLE random numbers below `count`, in order."""
    return np.sort(np.random.default_rng(seed).permutation(count)[:SAMPLE])


def _context_similarities(contexts: Contexts, column_of: Array, space: paper.Space) -> Array:
    """Return the cosines (columns, columns) of the context words, as targets. A marker is like nothing but itself."""
    context_forms = np.flatnonzero(column_of[: contexts.size] >= 0)
    counts = contexts.profiles(column_of)[context_forms].toarray()
    vectors = space.vectors(counts, contexts.frequencies[context_forms])
    columns = column_of[context_forms]
    similarities = np.eye(len(space.context_frequencies))
    similarities[np.ix_(columns, columns)] = vectors @ vectors.T
    return similarities


def _cluster_by_merging(columns: Array, expansion: Array, space: paper.Space, cluster_count: int, seed: int) -> Array:
    """Merge a sample of the occurrences as the paper merges words, and give each other one the nearest cluster.

    `columns` (occurrences, positions) has the column of each context word, or -1 for a word that has none. A context
    adds its row of `expansion` to the occurrence's profile.
    """
    block_of_column = np.vstack([expansion, np.zeros(len(expansion))])  # the last row serves -1
    profile_length = columns.shape[1] * len(expansion)

    def profiles(occurrences: Array | slice) -> Array:
        return np.asarray(block_of_column[columns[occurrences]].reshape(-1, profile_length))

    sample = _sample(len(columns), seed)
    sample_labels = paper.merge(profiles(sample), np.ones(len(sample)), space).cut(cluster_count)
    members = membership(sample_labels, sample_labels.max() + 1)
    centers = space.vectors(members @ profiles(sample), members.sum(1))

    labels = np.empty(len(columns), np.int64)
    for batch in slices(len(columns), _PAPER_BATCH):
        cosines = space.vectors(profiles(batch), np.ones(1)) @ centers.T
        labels[batch] = cosines.argmax(1)
    labels[sample] = sample_labels
    return labels


def cluster_as_paper(
    contexts: Contexts,
    windows: Array,
    cluster_count: int,
    settings: ClassSettings | DisambiguationSettings,
    *,
    expand: bool,
) -> Array:
    """Return the cluster of each occurrence, by its context words. With `expand`, each stands for its simset."""
    column_of, space = paper.context_columns(contexts, settings.contexts, settings.formula or paper.OCCURRENCE_FORMULA)
    if expand:
        word_space = space._replace(formula=settings.formula or paper.WORD_FORMULA)
        expansion = paper.expansion(_context_similarities(contexts, column_of, word_space), space.context_frequencies)
    else:
        expansion = np.eye(len(space.context_frequencies))
    columns = column_of[np.delete(windows, contexts.window, axis=1)]
    return _cluster_by_merging(columns, expansion, space, cluster_count, settings.seed)


def _costs(points: Array, centers: Array) -> Array:
    """Return the squared distances (points, centres), each less its point's squared length, which no centre changes."""
    return np.asarray((centers**2).sum(1) - 2 * points @ centers.T)


def _k_means(points: Array, cluster_count: int, seed: int) -> Array:
    """Return the best centres of several starts. A centre that loses all its points stays where it is."""
    random = np.random.default_rng(seed)
    starts = _K_MEANS_STARTS if cluster_count < _MANY_CLUSTERS else _K_MEANS_STARTS_FOR_MANY
    center_count = min(cluster_count, len(points))
    best_cost = np.inf
    best_centers = points[:1]
    for _ in range(starts):
        centers = points[random.choice(len(points), center_count, replace=False)]
        for _ in range(_K_MEANS_ROUNDS):
            costs = _costs(points, centers)
            members = membership(costs.argmin(1), center_count)
            centers = np.where(members.any(1, keepdims=True), normalized(members) @ points, centers)
        cost = costs.min(1).sum()
        if cost < best_cost:
            best_cost = cost
            best_centers = centers
    return best_centers


def cluster_by_substitutes(substitutes: Substitutes, windows: Array, cluster_count: int, seed: int) -> Array:
    """Return the cluster of each occurrence, by k-means on the fine classes that could stand in its place."""
    sample = _sample(len(windows), seed)
    centers = _k_means(substitutes.describe(windows[sample]), cluster_count, seed)
    labels = np.empty(len(windows), np.int64)
    for batch in slices(len(windows), _SUBSTITUTES_BATCH):
        labels[batch] = _costs(substitutes.describe(windows[batch]), centers).argmin(1)
    return labels
