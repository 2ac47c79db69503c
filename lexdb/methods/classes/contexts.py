"""The counts of forms beside forms, with the edges of sentences as contexts."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, summing_matrix

# The positions on each side of a word under the default preset. Its models have a weight for each of the four.
DEFAULT_WINDOW = 2


def distances(window: int) -> list[int]:
    """Return the positions around a word, from left to right: -2, -1, 1 and 2 for a window of 2."""
    return [*range(-window, 0), *range(1, window + 1)]


def root_shares(counts: Sparse) -> Sparse:
    """Return the root of each count's share of its row. Two such rows multiply to their Bhattacharyya coefficient."""
    shares = sp.diags_array(1 / np.maximum(1, counts.sum(1))) @ counts
    return shares.sqrt()


@dataclass(frozen=True)
class Contexts:
    """How often each form stands at each distance from each other one in a sentence.

    Sentences count as padded with markers: for each of `distances`, one that stands that far outside the sentence.
    Markers are contexts and are never classed. They are numbered after the forms, from left to right.
    """

    names: list[str]  # of the forms
    frequencies: Array  # (forms,)
    pairs: list[Sparse]  # for distances 1, 2, ..., (forms, forms): how often the column's form follows the row's

    @property
    def window(self) -> int:
        """The number of positions on each side of a word."""
        return len(self.pairs)

    @property
    def size(self) -> int:
        """The number of forms."""
        return len(self.names)

    @property
    def tokens(self) -> float:
        """The number of tokens that were counted."""
        return float(self.frequencies.sum())

    def with_markers(self, form_values: Array, marker_value: int) -> Array:
        """Return a value for each form and marker, given those of the forms and the one that all markers have."""
        return np.append(form_values, np.full(2 * self.window, marker_value))

    def frequencies_with_markers(self) -> Array:
        """Return the frequency of each form and marker. A marker occurs once for each sentence."""
        sentences = self.frequencies.sum() - self.pairs[0].sum()
        return self.with_markers(self.frequencies, sentences)

    def _form_counts(self, distance: int) -> Sparse:
        """Return the matrix (forms, forms) of how often the column's form is at `distance` from the row's."""
        pairs = self.pairs[abs(distance) - 1]
        return pairs if distance > 0 else pairs.T

    def _marker_counts(self, distance: int) -> Array:
        """Return the matrix (forms, markers) of how often the column's marker is at `distance` from the row's form.

        A token with n others between it and the edge sees the marker that is n less than `distance` outside.
        """
        side = 1 if distance > 0 else -1
        markers = distances(self.window)
        counts = np.zeros((self.size, len(markers)), np.int64)
        nearer_to_edge = np.zeros(self.size, np.int64)
        for between in range(abs(distance)):
            # The tokens that have no form one step further on have at most `between` before the edge.
            this_near_to_edge = self.frequencies - self._form_counts(side * (between + 1)).sum(1)
            marker = markers.index(distance - side * between)
            counts[:, marker] = np.maximum(0, this_near_to_edge - nearer_to_edge)
            nearer_to_edge = this_near_to_edge
        return counts

    def at(self, distance: int) -> Sparse:
        """Return the matrix (forms, forms + markers) of what stands at `distance` from each form."""
        return sp.hstack([self._form_counts(distance), sp.csr_array(self._marker_counts(distance))], "csr")

    def profiles(self, column_of: Array) -> Sparse:
        """Return each form's context counts as a row, with a block of columns for each of `distances`.

        `column_of` has, for each form and marker, the column of a block that it is counted in, or -1 for none.
        """
        into_columns = summing_matrix(column_of, column_of.max() + 1).T
        return sp.hstack([self.at(distance) @ into_columns for distance in distances(self.window)], "csr")

    def class_counts(self, class_of_form: Array, class_count: int, distance: int) -> Array:
        """Return the matrix (classes, classes + 1) of what stands at `distance` from each class.

        The last column is the sentence's edge, which stands for all markers.
        """
        rows = summing_matrix(class_of_form, class_count)
        columns = summing_matrix(self.with_markers(class_of_form, class_count), class_count + 1).T
        return np.asarray((rows @ self.at(distance) @ columns).toarray())
