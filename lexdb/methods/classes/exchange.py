"""The default classes: many fine ones by exchange, which are then merged by how they behave.

Exchange alone, like Brown clustering, spends its classes on splitting the commonest kind of word. Merging fine classes
with little regard to their size puts nouns back together and leaves the small closed classes apart.
"""

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, normalized
from lexdb.base.kernels import float_kernel
from lexdb.base.sparse import summing_matrix
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.tree import Tree

# In the order of `spelling_features`.
_EXCHANGE_WEIGHTS = np.array([1.5, 1.0, 0.6, 0.25, 1.5, 1.0])
_MERGE_WEIGHTS = np.array([1.0, 0.5, 0.5, 0.0, 2.0, 1.0])
_POSITION_WEIGHTS = {-2: 0.6, -1: 1.3, 1: 1.0, 2: 0.6}
_SPELLING_WEIGHT = 0.65
_OPENNESS = 1.3
_THOROUGH_FORMS = 40_000


@float_kernel
def _xlogx(count: int, table: Array) -> float:
    return float(table[np.uint64(count)] if count < len(table) else count * np.log(count))


@float_kernel
def _sweep(
    classes: Array, first: int, stop: int, frequencies: Array, right: tuple[Array, Array, Array],
    left: tuple[Array, Array, Array], edges: Array, features: Array, weights: Array, bigrams: Array,
    spellings: Array, table: Array,
) -> int:  # fmt: skip
    """Move each of some forms to the class where it makes the text likeliest, and say how many moved.

    The likelihood is that of class bigrams, with each form's spelling drawn from its class (Clark 2003). The last two
    rows of `bigrams` are the sentence's edge and the forms that have no class yet.
    """
    k = len(bigrams) - 2
    backward, totals, sizes = bigrams.T.copy(), bigrams.sum(1), np.zeros(k + 2)
    for own in classes:
        sizes[own] += 1
    prior = 2 * spellings.sum(1) / len(classes)
    log_spellings, log_sizes = np.log(spellings + prior.reshape(-1, 1)), np.log(sizes + 2)
    log_openness, all_weights = np.log(sizes + 0.5), weights.sum()
    after, before, gain, moved = np.zeros(k + 2, np.int64), np.zeros(k + 2, np.int64), np.zeros(k), 0
    for form in range(first, stop):
        old, own_count, frequency = classes[form], 0, frequencies[form]
        if old < k and sizes[old] == 1:
            continue
        after[:], before[:] = 0, 0
        before[k], after[k] = edges[form, 0], edges[form, 1]
        for at in range(right[0][form], right[0][form + 1]):
            own_count += right[2][at] * (right[1][at] == form)
            after[classes[right[1][at]]] += right[2][at] * (right[1][at] != form)
        for at in range(left[0][form], left[0][form + 1]):
            before[classes[left[1][at]]] += left[2][at] * (left[1][at] != form)
        for sign in (-1, 1):
            if sign > 0:
                weight = frequency**0.55
                for c in range(k):
                    same = bigrams[c, c]
                    gain[c] = _xlogx(same + after[c] + before[c] + own_count, table) + _xlogx(same, table)
                    gain[c] -= _xlogx(same + after[c], table) + _xlogx(same + before[c], table)
                    gain[c] -= 2 * (_xlogx(totals[c] + frequency, table) - _xlogx(totals[c], table))
                    gain[c] += _OPENNESS * min(weight, 2.0) * log_openness[c] - weight * all_weights * log_sizes[c]
                for kind in range(len(weights)):
                    for c in range(k):
                        gain[c] += weight * weights[kind] * log_spellings[features[form, kind], c]
                for other in range(k + 2):
                    for c in range(k if after[other] else 0):
                        gain[c] += _xlogx(backward[other, c] + after[other], table) - _xlogx(backward[other, c], table)
                    for c in range(k if before[other] else 0):
                        gain[c] += _xlogx(bigrams[other, c] + before[other], table) - _xlogx(bigrams[other, c], table)
                classes[form] = gain.argmax()
            c = classes[form]
            for other in range(k + 2):
                if after[other] or before[other]:
                    bigrams[c, other] += sign * after[other]
                    bigrams[other, c] += sign * before[other]
                    backward[other, c], backward[c, other] = bigrams[c, other], bigrams[other, c]
            bigrams[c, c] += sign * own_count
            backward[c, c] = bigrams[c, c]
            totals[c] += sign * frequency
            sizes[c] += sign
            log_sizes[c], log_openness[c] = np.log(sizes[c] + 2), np.log(sizes[c] + 0.5)
            for value in features[form]:
                spellings[value, c] += sign
                log_spellings[value, c] = np.log(spellings[value, c] + prior[value])
        moved += classes[form] != old
    return moved


def class_counts(contexts: Contexts, classes: Array, k: int, distance: int) -> Array:
    """Classes by the classes at a distance; the last column is the sentence's edge."""
    columns = summing_matrix(np.append(classes, np.full(2 * contexts.window, k)), k + 1)
    return np.asarray((summing_matrix(classes, k) @ contexts.at(distance) @ columns.T).toarray())


def exchange(contexts: Contexts, features: Array, k: int) -> Array:
    """The k commonest forms each begin a class, and rarer ones are let in by stages. Nothing in it is random."""
    size, right = contexts.size, contexts.pairs[0].tocsr()
    left = right.T.tocsr()
    lists = [(m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data) for m in (right, left)]
    edges = np.maximum(0, contexts.frequencies[:, None] - np.column_stack([left.sum(1), right.sum(1)]))
    classes = np.where(np.arange(size) < k, np.arange(size), k + 1).astype(np.int32)
    by_class = summing_matrix(classes, k + 2)
    bigrams = (by_class @ right @ by_class.T).toarray()
    bigrams[k], bigrams[:, k] = by_class @ edges[:, 0], by_class @ edges[:, 1]
    spellings = np.zeros((features.max() + 1, k + 2))
    np.add.at(spellings, (features, classes[:, None]), 1)
    table = np.arange(1 << 20) * np.log(np.maximum(1, np.arange(1 << 20)))
    thorough = min(size, _THOROUGH_FORMS)
    stages = [(0, stop, 4) for stop in (2 * k * 3**power for power in range(8)) if stop < thorough] + [(0, thorough, 8)]
    stages += [(thorough, size, 1), (0, thorough, 2), (thorough, size, 1)] * (size > thorough)
    for stage in progress.steps("Exchanging words", len(stages)):
        first, stop, sweeps = stages[stage]
        for _ in range(sweeps):
            arguments = (
                contexts.frequencies,
                lists[0],
                lists[1],
                edges,
                features,
                _EXCHANGE_WEIGHTS,
                bigrams,
                spellings,
                table,
            )
            if _sweep(classes, first, stop, *arguments) < (stop - first) / 200:
                break
    return classes


def merge_classes(contexts: Contexts, features: Array, classes: Array, k: int) -> Tree:
    """Ward's criterion on Hellinger distances, with the square roots of frequencies for sizes.

    A class is described by the classes around it, as merged so far, and by the spelling of its forms.
    """
    around = {distance: class_counts(contexts, classes, k, distance).astype(float) for distance in _POSITION_WEIGHTS}
    values = np.outer(np.sqrt(contexts.frequencies), _MERGE_WEIGHTS).ravel()
    spelling = sp.coo_array((values, (np.repeat(classes, features.shape[1]), features.ravel()))).toarray()
    spelling, frequencies = spelling[:, spelling.any(0)], np.bincount(classes, contexts.frequencies, k)
    groups, nodes, children, similarities = np.arange(k), list(range(k)), [], []
    while (count := len(nodes)) > 1:
        rows, columns = summing_matrix(groups, count), summing_matrix(np.append(groups, count), count + 1).T
        parts = [weight * np.sqrt(normalized(rows @ around[d] @ columns)) for d, weight in _POSITION_WEIGHTS.items()]
        profiles = np.hstack([*parts, _SPELLING_WEIGHT * np.sqrt(normalized(rows @ spelling))])
        cosines = profiles @ profiles.T / max(1e-9, (profiles**2).sum(1).max())
        sizes = np.sqrt(np.maximum(1, rows @ frequencies))
        costs = (1 - cosines) * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
        costs[np.tril_indices(count)] = np.inf
        target = np.arange(count)
        # Among very many classes, several pairs are merged before the descriptions are made anew.
        for _ in range(1 + max(0, count - 256) // 8):
            a, b = map(int, np.unravel_index(costs.argmin(), costs.shape))
            children.append((nodes[a], nodes[b]))
            similarities.append(cosines[a, b])
            nodes[a], target[b] = k + len(children) - 1, a
            costs[[a, b]] = costs[:, [a, b]] = np.inf
        kept, renumbered = np.unique(target, return_inverse=True)
        nodes, groups = [nodes[at] for at in kept], renumbered[groups]
    return Tree(np.array(children, np.int64).reshape(-1, 2), np.array(similarities))
