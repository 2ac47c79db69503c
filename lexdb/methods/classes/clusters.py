"""What is done with clusters, whether their members are words or occurrences.

`labels` has the cluster of each member.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array


class KnownTags(NamedTuple):
    """The parts of speech that the user gave for a few members."""

    members: Array  # (tags,): the place in `labels` of the member that has each tag
    tags: list[str]


NO_TAGS = KnownTags(np.zeros(0, np.int64), [])


def membership(labels: Array, cluster_count: int) -> Array:
    """Return the dense matrix (clusters, members) that has 1 where the member is in the cluster, and else 0."""
    return np.asarray(np.eye(cluster_count)[labels].T)


def largest_first(labels: Array, sizes: Array) -> Array:
    """Return the labels with the clusters numbered anew, from 0 for the largest. `sizes` has each cluster's size."""
    order = np.argsort(-sizes, kind="stable")
    return np.asarray(np.argsort(order)[labels])


def spread_tags(labels: Array, cluster_count: int, known: KnownTags) -> list[str | None]:
    """Return, for each cluster, the commonest of the tags that are known for its members, or None if none is."""
    tags, tag_numbers = np.unique(np.array(known.tags, str), return_inverse=True)
    cells = (labels[known.members], tag_numbers)
    shape = (cluster_count, max(1, len(tags)))
    votes = sp.coo_array((np.ones(len(known.tags)), cells), shape).toarray()
    return [str(tags[row.argmax()]) if row.any() else None for row in votes]
