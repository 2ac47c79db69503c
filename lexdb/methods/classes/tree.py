"""A binary tree over words or classes: cutting it, and writing it for other tools."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from lexdb.base.arrays import Array


def _log_likelihoods(counts: Array) -> Array:
    """Return, for each row of counts n, their log likelihood under the row's own distribution: Σ n·log(n / Σn)."""
    totals = counts.sum(1)
    return np.asarray(xlogy(counts, counts).sum(1) - xlogy(totals, totals))


def _newick_label(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


class Tree(NamedTuple):
    """A series of merges. The leaves are numbered from 0 and each merge makes the next node, as in SciPy."""

    children: Array  # (merges, 2): the two nodes that each merge joins
    similarities: Array  # (merges,): how alike those two are. A later merge may be more similar than an earlier one.

    @property
    def leaf_count(self) -> int:
        """The number of leaves, which is also the number of the node that the first merge makes."""
        return len(self.children) + 1

    @property
    def node_count(self) -> int:
        """The number of leaves and merges together. The last node is the root."""
        return self.leaf_count + len(self.children)

    def sums(self, leaf_values: Array) -> Array:
        """Return, for each node, the sum of its leaves' values. A leaf's value may be a row."""
        sums = np.concatenate([leaf_values, np.zeros_like(leaf_values[1:])])
        for node, (left, right) in enumerate(self.children.tolist(), self.leaf_count):
            sums[node] = sums[left] + sums[right]
        return sums

    def merge_sizes(self) -> Array:
        """Return the number of leaves under each merge."""
        return self.sums(np.ones(self.leaf_count, int))[self.leaf_count :]

    def cut(self, clusters: int) -> Array:
        """Return each leaf's cluster, numbered from 0, as they are before the last `clusters - 1` merges."""
        merges_below_cut = max(0, self.leaf_count - clusters)
        ancestors = np.arange(self.node_count)
        for merge in reversed(range(merges_below_cut)):
            ancestors[self.children[merge]] = ancestors[self.leaf_count + merge]
        return np.unique(ancestors[: self.leaf_count], return_inverse=True)[1]

    def clusters_above(self, similarity: float) -> int:
        """Return how many clusters are left when the first merge comes that is less similar than `similarity`."""
        weak_merges = np.flatnonzero(self.similarities < similarity)
        return self.leaf_count - int(weak_merges[0]) if len(weak_merges) else 1

    def knee(self, leaf_counts: Array) -> int:
        """Return the number of clusters for the default cut. `leaf_counts` has a row of context counts for each leaf.

        More clusters always tell more about contexts. The knee is where one more begins to tell less than the average
        one does: the point furthest above the straight line from one cluster to a cluster for each leaf.
        """
        if self.leaf_count <= 2:
            return self.leaf_count
        fits = _log_likelihoods(self.sums(leaf_counts.astype(float)))
        loss_of_merge = fits[self.children].sum(1) - fits[self.leaf_count :]
        gain_of_split = loss_of_merge[::-1]
        above_line = np.cumsum(gain_of_split - gain_of_split.mean())
        splits = int(above_line.argmax()) + 1
        return splits + 1

    def paths(self) -> list[str]:
        """Return the way from the root to each leaf, with 0 for a left child and 1 for a right one."""
        paths = [""] * self.node_count
        merges = list(enumerate(self.children.tolist(), self.leaf_count))
        for node, (left, right) in reversed(merges):
            paths[left] = paths[node] + "0"
            paths[right] = paths[node] + "1"
        return paths[: self.leaf_count]

    def _heights(self) -> Array:
        """Return 1 − similarity for each merge, raised where needed so that it never falls."""
        return np.maximum.accumulate(np.maximum(0, 1 - self.similarities))

    def linkage(self) -> Array:
        """Return SciPy's linkage matrix, which has a row for each merge: its two children, its height and its size."""
        return np.column_stack([self.children, self._heights(), self.merge_sizes()])

    def newick(self, names: list[str]) -> str:
        """Return the tree in Newick's format, with `names` for its leaves."""
        heights = np.append(np.zeros(self.leaf_count), self._heights())
        subtrees = dict(enumerate(map(_newick_label, names)))
        for node, children in enumerate(self.children.tolist(), self.leaf_count):
            branches = [f"{subtrees.pop(child)}:{heights[node] - heights[child]:.6f}" for child in children]
            subtrees[node] = f"({','.join(branches)})"
        [whole_tree] = subtrees.values()
        return whole_tree + ";\n"
