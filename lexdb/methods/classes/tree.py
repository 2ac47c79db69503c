"""A binary tree over words: cutting it, and writing it for other tools."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from lexdb.base.arrays import Array


class Tree(NamedTuple):
    """The leaves are numbered from 0, and each merge makes the next node, as in SciPy."""

    children: Array
    similarities: Array

    @property
    def leaves(self) -> int:
        return len(self.children) + 1

    def sums(self, values: Array) -> Array:
        """For each node, the sum of its leaves' values."""
        sums = np.concatenate([values, np.zeros_like(values[1:])])
        for step, (a, b) in enumerate(self.children.tolist()):
            sums[self.leaves + step] = sums[a] + sums[b]
        return sums

    def cut(self, clusters: int) -> Array:
        """Each leaf's cluster before the last `clusters - 1` merges, numbered from 0."""
        top = np.arange(2 * self.leaves - 1)
        for step in reversed(range(max(0, self.leaves - clusters))):
            top[self.children[step]] = top[self.leaves + step]
        return np.unique(top[: self.leaves], return_inverse=True)[1]

    def clusters_above(self, similarity: float, most: int) -> int:
        """How many are left at the first merge that is less similar. Later ones may be more similar again."""
        most = min(most, self.leaves)
        below = np.flatnonzero(self.similarities[self.leaves - most :] < similarity)
        return most - int(below[0]) if len(below) else 1

    def knee(self, counts: Array, most: int) -> int:
        """The default cut, from the leaves' context counts.

        More clusters always tell more about contexts. The knee is where one more begins to tell less than the average
        one does: the point furthest above the straight line from one cluster to `most`.
        """
        most, sums = min(most, self.leaves), self.sums(counts.astype(float))
        fit = xlogy(sums, sums).sum(1) - xlogy(sums.sum(1), sums.sum(1))
        gains = (fit[self.children].sum(1) - fit[self.leaves :])[::-1][: most - 1]
        return int(np.cumsum(gains - gains.mean()).argmax()) + 2 if most > 2 else most

    def paths(self) -> list[str]:
        paths = [""] * (2 * self.leaves - 1)
        for step, (a, b) in reversed(list(enumerate(self.children.tolist()))):
            paths[a], paths[b] = paths[self.leaves + step] + "0", paths[self.leaves + step] + "1"
        return paths[: self.leaves]

    def linkage(self) -> Array:
        """SciPy's matrix. The height is 1 − similarity, raised where needed so that it never falls."""
        heights = np.maximum.accumulate(np.maximum(0, 1 - self.similarities))
        return np.column_stack([self.children, heights, self.sums(np.ones(self.leaves))[self.leaves :]])

    def newick(self, names: list[str]) -> str:
        heights = np.append(np.zeros(self.leaves), self.linkage()[:, 2])
        texts = {leaf: "'" + name.replace("'", "''") + "'" for leaf, name in enumerate(names)}
        for node, pair in enumerate(self.children.tolist(), self.leaves):
            texts[node] = (
                "(" + ",".join(f"{texts.pop(child)}:{heights[node] - heights[child]:.6f}" for child in pair) + ")"
            )
        return texts.popitem()[1] + ";\n"
