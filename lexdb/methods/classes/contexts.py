"""The counts of forms beside forms, with the edges of sentences as contexts."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse


def distances(window: int) -> list[int]:
    return [*range(-window, 0), *range(1, window + 1)]


@dataclass(frozen=True)
class Contexts:
    """After the forms come the markers that pad sentences: for each of `distances`, the one that far from the edge."""

    names: list[str]
    frequencies: Array
    pairs: list[Sparse]  # at distances 1, 2, ...

    @property
    def window(self) -> int:
        return len(self.pairs)

    @property
    def size(self) -> int:
        return len(self.names)

    def marker(self, distance: int) -> int:
        return self.size + distances(self.window).index(distance)

    @property
    def with_markers(self) -> Array:
        """The frequencies of the forms and the markers."""
        sentences = self.frequencies.sum() - self.pairs[0].sum()
        return np.append(self.frequencies, np.full(2 * self.window, sentences))

    def _beyond(self, distance: int) -> Array:
        """For each form, the tokens whose sentence ends before `distance`."""
        if not distance:
            return np.zeros(self.size, np.int64)
        return np.asarray(self.frequencies - self.pairs[abs(distance) - 1].sum(1 if distance > 0 else 0))

    def at(self, distance: int) -> Sparse:
        """Forms by the forms and markers at a distance.

        A token `n` from the edge sees the marker `distance - n` out.
        """
        side, markers = np.sign(distance), np.zeros((self.size, 2 * self.window), np.int64)
        for step in range(1, abs(distance) + 1):
            column = self.marker(distance - side * (step - 1)) - self.size
            markers[:, column] = np.maximum(0, self._beyond(side * step) - self._beyond(side * (step - 1)))
        inside = self.pairs[abs(distance) - 1]
        return sp.hstack([inside if distance > 0 else inside.T, sp.csr_array(markers)], "csr")

    def relabelled(self, positions: Array, windows: Array, labels: Array, names: list[str]) -> "Contexts":
        """With some occurrences counted as new forms. `windows` has the forms around each, itself in the middle."""
        size, middle = self.size + len(names), self.window
        new = self.size + labels
        frequencies = np.append(self.frequencies, np.zeros(len(names), np.int64))
        frequencies += np.bincount(new, minlength=size) - np.bincount(windows[:, middle], minlength=size)
        pairs = [
            sp.csr_array(sp.block_diag([pair, sp.csr_array((len(names),) * 2, dtype=np.int64)])) for pair in self.pairs
        ]
        for distance in distances(self.window):
            old, found = (
                windows[:, middle + distance],
                np.minimum(positions.searchsorted(positions + distance), len(positions) - 1),
            )
            is_split = positions[found] == positions + distance
            # A pair of two such occurrences is seen from both ends, and moved from the left one.
            rows = (old < self.size) & ~(is_split & (distance < 0))
            for sign, own, other in (-1, windows[:, middle], old), (1, new, np.where(is_split, new[found], old)):
                cells = (own[rows], other[rows])[:: np.sign(distance)]
                pairs[abs(distance) - 1] += sp.csr_array((np.full(rows.sum(), sign), cells), (size, size))
        return replace(self, names=self.names + names, frequencies=frequencies, pairs=pairs)
