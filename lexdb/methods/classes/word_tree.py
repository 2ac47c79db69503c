"""The tree whose leaves are words: building the default's, and writing that of either preset."""

from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from lexdb.base.arrays import Array, unit_rows
from lexdb.methods.classes.model import Model
from lexdb.methods.classes.tree import Tree
from lexdb.store.database import Database


class _InnerMerge(NamedTuple):
    """A merge inside a fine class. Its two nodes are numbered as in a tree of that class's leaves alone."""

    height: float
    fine_class: int
    left: int
    right: int


def choose_leaves(model: Model, count: int) -> Array:
    """Return the forms that are the default's leaves, commonest first.

    They are the `count` commonest, and the commonest of each fine class, so that any cut classes every word.
    """
    commonest_first = np.argsort(-model.contexts.frequencies, kind="stable")
    common_ranks = np.arange(min(count, model.contexts.size))
    _, first_rank_of_class = np.unique(model.unit_of_form[commonest_first], return_index=True)
    return commonest_first[np.union1d(common_ranks, first_rank_of_class)]


def _inner_merges(leaves_of_class: list[list[int]], leaf_vectors: Array) -> list[_InnerMerge]:
    """Return the merges of Ward's linkage inside each fine class, all together and the lowest first."""
    merges = []
    for fine_class, leaves in enumerate(leaves_of_class):
        if len(leaves) > 1:
            for left, right, height, _ in hierarchy.linkage(leaf_vectors[leaves], "ward"):
                merges.append(_InnerMerge(height, fine_class, int(left), int(right)))
    return sorted(merges, key=lambda merge: merge.height)


def hang_words(class_tree: Tree, fine_of_leaf: Array, leaf_vectors: Array) -> Tree:
    """Return the tree that first merges the leaves of each fine class by their vectors, and then is `class_tree`."""
    # A class's list begins with its leaves and gains a node with each merge, so the merge's own numbers index it.
    nodes_of_class = [
        np.flatnonzero(fine_of_leaf == fine_class).tolist() for fine_class in range(class_tree.leaf_count)
    ]
    node_vectors = list(leaf_vectors)
    children = []
    similarities = []
    for merge in _inner_merges(nodes_of_class, leaf_vectors):
        nodes = nodes_of_class[merge.fine_class]
        left = nodes[merge.left]
        right = nodes[merge.right]
        children.append((left, right))
        similarities.append(float(unit_rows(node_vectors[left]) @ unit_rows(node_vectors[right])))
        nodes.append(len(node_vectors))
        node_vectors.append(node_vectors[left] + node_vectors[right])

    class_roots = [nodes[-1] for nodes in nodes_of_class]
    upper_nodes = len(node_vectors) + np.arange(len(class_tree.children))
    renumbered = np.append(class_roots, upper_nodes)  # for each node of `class_tree`
    inner_children = np.array(children, np.int64).reshape(-1, 2)
    return Tree(
        children=np.concatenate([inner_children, renumbered[class_tree.children]]),
        similarities=np.append(similarities, class_tree.similarities),
    )


def write(db: Database, tree: Tree, names: list[str], frequencies: Array, leaves: Array) -> None:
    """Fill `_tree_leaves` and `_word_merges`. `leaves` has the form at each leaf, and the other two are by form."""
    leaf_rows = {
        "node": np.arange(tree.leaf_count),
        "word": [names[form] for form in leaves],
        "frequency": frequencies[leaves],
        "path": tree.paths(),
    }
    db.replace("_tree_leaves", leaf_rows)
    left_nodes, right_nodes = tree.children.T
    merge_rows = {
        "node": np.arange(tree.leaf_count, tree.node_count),
        "left_node": left_nodes,
        "right_node": right_nodes,
        "similarity": tree.similarities,
        "size": tree.merge_sizes(),
    }
    db.replace("_word_merges", merge_rows)
