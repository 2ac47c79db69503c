"""Contexts, which stand beside occurrences, and environments, which are their distributions.

A matrix of environments has a row for each string or part of speech, and two columns for each context: first all the
contexts on the left, then all on the right.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse

# The edges of a sentence are the first two contexts of any text.
EDGE_NAMES = ("<s>", "</s>")
SENTENCE_START = 0
SENTENCE_END = 1


class Contexts(NamedTuple):
    """The contexts of a text, as indices into `names`."""

    names: list[str]
    left: Array  # (places,): the left context of a string that starts at each place
    right: Array  # (places,): the right context of a string that stops before each place

    def counts(self, rows: Array, row_count: int, starts: Array, stops: Array) -> Sparse:
        """Return how often each context stands on each side of the spans of each row, as (rows, 2 * contexts).

        `rows`, `starts` and `stops` have an item for each span.
        """
        ones = np.ones(len(rows), np.int32)
        shape = (row_count, len(self.names))
        left_counts = sp.csr_array((ones, (rows, self.left[starts])), shape)
        right_counts = sp.csr_array((ones, (rows, self.right[stops])), shape)
        return sp.hstack([left_counts, right_counts])

    def environments(self, rows: Array, row_count: int, starts: Array, stops: Array) -> Array:
        """Return `counts` as a dense matrix of environments, in which each side of a row sums to 1."""
        counts = self.counts(rows, row_count, starts, stops).toarray()
        return 2 * normalized(counts)  # the two sides have the same total


def commonest_share(environments: Sparse, is_ignored: Array) -> Array:
    """Return, for each row, the greatest share of either side that one context takes.

    Near 1, the string nearly always sits inside one longer string. `is_ignored` has an item for each context.
    """
    column_weights = np.tile(~is_ignored, 2).astype(float)
    shares = environments @ sp.diags_array(column_weights)
    return np.asarray(shares.max(1).toarray().ravel())
