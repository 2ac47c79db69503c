"""One attribute in one shard: the id at each position, and the postings of each id, which are its positions."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges

_POSITION_BITS = 32


class Column(NamedTuple):
    """An attribute's part of the index for one shard.

    Positions count from the shard's start. Those of removed documents have id 0 and no postings.
    """

    ids: Array  # (positions,): the id at each, in 8, 16 or 32 bits
    postings: Array  # (positions with a value,): those of id 1 in order, then those of id 2, and so on
    offsets: Array  # (the shard's largest id + 2,): id n has the postings from offsets[n] to offsets[n + 1]
    address: int  # of `ids`, for the kernels

    def _bounds(self, wanted_ids: Array) -> tuple[Array, Array]:
        """Return where the postings of each of some ids start and stop. An id that the shard lacks has none."""
        return self.offsets.take(wanted_ids, mode="clip"), self.offsets.take(wanted_ids + 1, mode="clip")

    def _postings_of(self, value_id: int) -> Array:
        if value_id + 1 >= len(self.offsets):
            return self.postings[:0]
        return self.postings[self.offsets.item(value_id) : self.offsets.item(value_id + 1)]

    def count_of(self, wanted_ids: Array) -> int:
        """Return how many tokens have one of some ids."""
        if len(wanted_ids) == 1:
            return len(self._postings_of(wanted_ids.item()))
        firsts, stops = self._bounds(wanted_ids)
        return int((stops - firsts).sum())

    def positions_of(self, wanted_ids: Array) -> Array:
        """Return, in order and in 32 bits, the positions that have one of some ids. They may be the index's own."""
        if len(wanted_ids) == 1:
            return self._postings_of(wanted_ids.item())
        firsts, stops = self._bounds(wanted_ids)
        positions = self.postings.take(concatenated_ranges(firsts, stops - firsts))
        positions.sort()
        return positions


def invert(ids: Array) -> tuple[Array, Array]:
    """Return the postings and the offsets for the id at each position."""
    # Sorting plain numbers is many times quicker than finding their order, so each position goes under its id.
    pairs = np.left_shift(ids, _POSITION_BITS, dtype=np.int64)
    pairs |= np.arange(len(ids), dtype=np.int32)
    pairs.sort()
    first_pairs = np.arange(1, int(ids.max()) + 2) << _POSITION_BITS
    bounds = pairs.searchsorted(first_pairs)
    without_value = bounds[0]
    offsets = np.append(0, bounds - without_value).astype(np.int32)
    return pairs[without_value:].astype(np.int32), offsets
