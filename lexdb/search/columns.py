"""One attribute in one shard: the id at each position, and the postings of each id, which are its positions."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges
from lexdb.base.kernels import kernel


class Column(NamedTuple):
    """An attribute's part of the index for one shard.

    Positions count from the shard's start. Those of removed documents have id 0 and no postings.
    """

    ids: Array  # (positions,): the id at each, in 8, 16 or 32 bits
    postings: Array  # (positions with a value,): those of id 1 in order, then those of id 2, and so on
    offsets: Array  # (the shard's largest id + 2,): id n has the postings from offsets[n] to offsets[n + 1]
    address: int  # of `ids`, for the kernels

    def positions_of(self, wanted_ids: Array) -> Array:
        """Return, in order and in 64 bits, the positions that have one of some ids."""
        listed_ids = wanted_ids[wanted_ids + 1 < len(self.offsets)]
        firsts = self.offsets[listed_ids]
        counts = self.offsets[listed_ids + 1] - firsts
        return np.sort(self.postings[concatenated_ranges(firsts, counts)]).astype(np.int64)


@kernel
def invert(ids: Array) -> tuple[Array, Array]:
    """Return the postings and the offsets for the id at each position, by a counting sort."""
    offsets = np.zeros(ids.max() + 2, np.int32)
    for value_id in ids:
        offsets[value_id + 1] += value_id > 0
    offsets = np.cumsum(offsets).astype(np.int32)
    postings = np.empty(offsets[-1], np.int32)
    next_free = offsets.copy()
    for position, value_id in enumerate(ids):
        if value_id:
            postings[next_free[value_id]] = position
            next_free[value_id] += 1
    return postings, offsets


@kernel
def count_postings(offsets: Array, wanted_ids: Array) -> int:
    """Return how many tokens of a column have one of some ids."""
    total = 0
    for value_id in wanted_ids:
        if value_id + 1 < len(offsets):
            total += offsets[value_id + 1] - offsets[value_id]
    return total


@kernel
def gather_postings(postings: Array, offsets: Array, wanted_ids: Array, start: int, stop: int) -> Array:
    """Return the positions from `start` to `stop` that have one of some ids. They are in order within each id only."""
    positions = np.empty(count_postings(offsets, wanted_ids), np.int32)
    count = 0
    for value_id in wanted_ids:
        if value_id + 1 < len(offsets):
            of_id = postings[offsets[value_id] : offsets[value_id + 1]]
            for at in range(np.searchsorted(of_id, start), np.searchsorted(of_id, stop)):
                positions[count] = of_id[at]
                count += 1
    return positions[:count]
