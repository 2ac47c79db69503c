"""The default's tree over the fine classes, which are merged by how they behave.

Exchange alone, like Brown clustering, spends its classes on splitting the commonest kind of word. Merging fine classes
with little regard to their size puts nouns back together and leaves the small closed classes apart.
"""

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import summing_matrix
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.features import by_feature
from lexdb.methods.classes.tree import Tree

# The parts of a group's description: the groups at each distance from it, and the spelling of its forms. Each part is
# a vector of length 1 times its weight.
_POSITION_WEIGHTS = {-2: 0.6, -1: 1.3, 1: 1.0, 2: 0.6}
_SPELLING_WEIGHT = 0.65
# Each feature's share of the part for spelling.
_FEATURE_WEIGHTS = by_feature(
    shape=1.0, last_letter=0.5, last_two=0.5, last_three=0.0, takes_ending=2.0, has_ending=1.0
)
_LEAST_SQUARED_LENGTH = 1e-9  # keeps empty descriptions from dividing by zero

# The descriptions are made anew after each merge. Among very many groups that is slow, so several pairs are merged at
# once: one more for each _GROUPS_PER_EXTRA_MERGE above _MOST_GROUPS_MERGED_SINGLY.
_MOST_GROUPS_MERGED_SINGLY = 256
_GROUPS_PER_EXTRA_MERGE = 8


def _spelling_counts(features: Array, frequencies: Array, fine_of_form: Array) -> Array:
    """Return the matrix (fine classes, values of features), in which a form counts as the root of its frequency."""
    weights = np.outer(np.sqrt(frequencies), _FEATURE_WEIGHTS)
    rows = np.repeat(fine_of_form, features.shape[1])
    counts: Array = sp.coo_array((weights.ravel(), (rows, features.ravel()))).toarray()
    return counts[:, counts.any(0)]


def _similarities(around: dict[int, Array], spellings: Array, group_of_fine: Array, group_count: int) -> Array:
    """Return the cosines (groups, groups) of the descriptions of some groups of fine classes.

    `around` has `Contexts.class_counts` for each distance, and `spellings` is from `_spelling_counts`. A part of a
    description holds the roots of a distribution, so 1 − cosine is a weighted mean of squared Hellinger distances.
    """
    rows = summing_matrix(group_of_fine, group_count)
    edge = group_count
    columns = summing_matrix(np.append(group_of_fine, edge), group_count + 1).T
    parts = []
    for distance, weight in _POSITION_WEIGHTS.items():
        parts.append(weight * np.sqrt(normalized(rows @ around[distance] @ columns)))
    parts.append(_SPELLING_WEIGHT * np.sqrt(normalized(rows @ spellings)))
    descriptions = np.hstack(parts)
    squared_length = max(_LEAST_SQUARED_LENGTH, (descriptions**2).sum(1).max())
    return np.asarray(descriptions @ descriptions.T / squared_length)


def _ward_costs(cosines: Array, frequencies: Array) -> Array:
    """Return Ward's cost of merging each two groups, with the square roots of their frequencies for their sizes."""
    sizes = np.sqrt(np.maximum(1, frequencies))
    return np.asarray((1 - cosines) * np.outer(sizes, sizes) / np.add.outer(sizes, sizes))


def _cheapest_pairs(costs: Array) -> list[tuple[int, int]]:
    """Return the pairs of groups to merge next, the earlier group first. No group is in two. `costs` is overwritten."""
    group_count = len(costs)
    extra_merges = max(0, group_count - _MOST_GROUPS_MERGED_SINGLY) // _GROUPS_PER_EXTRA_MERGE
    costs[np.tril_indices(group_count)] = np.inf
    pairs = []
    for _ in range(1 + extra_merges):
        first, second = divmod(int(costs.argmin()), group_count)
        pairs.append((first, second))
        costs[[first, second]] = np.inf
        costs[:, [first, second]] = np.inf
    return pairs


def merge_classes(contexts: Contexts, features: Array, fine_of_form: Array) -> Tree:
    """Return a tree whose leaves are the fine classes, by Ward's criterion on Hellinger distances.

    A group of classes is described by the groups around it, as merged so far, and by the spelling of its forms.
    """
    fine_count = int(fine_of_form.max()) + 1
    around = {
        distance: contexts.class_counts(fine_of_form, fine_count, distance).astype(float)
        for distance in _POSITION_WEIGHTS
    }
    spellings = _spelling_counts(features, contexts.frequencies, fine_of_form)
    fine_frequencies = np.bincount(fine_of_form, contexts.frequencies, fine_count)

    group_of_fine = np.arange(fine_count)
    node_of_group = np.arange(fine_count)
    children: list[tuple[int, int]] = []
    similarities = []
    while len(node_of_group) > 1:
        group_count = len(node_of_group)
        cosines = _similarities(around, spellings, group_of_fine, group_count)
        costs = _ward_costs(cosines, np.bincount(group_of_fine, fine_frequencies))
        merged_into = np.arange(group_count)
        for kept, dropped in _cheapest_pairs(costs):
            new_node = fine_count + len(children)
            children.append((node_of_group[kept], node_of_group[dropped]))
            similarities.append(cosines[kept, dropped])
            node_of_group[kept] = new_node
            merged_into[dropped] = kept
        groups_left, renumbered = np.unique(merged_into, return_inverse=True)
        node_of_group = node_of_group[groups_left]
        group_of_fine = renumbered[group_of_fine]
    return Tree(np.array(children, np.int64).reshape(-1, 2), np.array(similarities))
