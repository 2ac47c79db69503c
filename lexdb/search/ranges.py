"""Half-open ranges of corpus positions, in order."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges

BEYOND_ALL = 1 << 62  # a position after that of any token


class Ranges(NamedTuple):
    """Ranges such as documents, sentences or hits, in order of their starts.

    `reach`, `hold`, `around` and `intersection` also need the stops to be in order: no range may lie inside another.
    """

    starts: Array  # (ranges,)
    stops: Array  # (ranges,): the position after each one's last token

    @property
    def size(self) -> int:
        """The number of ranges."""
        return len(self.starts)

    @property
    def lengths(self) -> Array:
        """The number of tokens in each range."""
        return np.asarray(self.stops - self.starts)

    def take(self, which: Array | slice) -> "Ranges":
        """Return the ranges that a mask, some numbers or a slice picks."""
        return Ranges(self.starts[which], self.stops[which])

    def joined(self, other: "Ranges") -> "Ranges":
        """Return these ranges and then the others, which may leave them out of order."""
        return Ranges(np.append(self.starts, other.starts), np.append(self.stops, other.stops))

    def between(self, start: int, stop: int) -> "Ranges":
        """Return the ranges that start from `start` to `stop`. Between bounds of documents, they end there too."""
        first, last = self.starts.searchsorted((start, stop))
        return self.take(slice(first, last))

    def positions(self) -> Array:
        """Return all the positions, one range after another."""
        return concatenated_ranges(self.starts, self.lengths)

    def locate(self, positions: Array) -> Array:
        """Return the number of the last range that starts at or before each position, or -1 where none does."""
        return np.searchsorted(self.starts, positions, "right") - 1

    def reach(self, positions: Array) -> Array:
        """Return how far the ranges that start at or before each position go, or -1 where none does."""
        if not self.size:
            return np.full(len(positions), -1)
        numbers = self.locate(positions)
        return np.where(numbers >= 0, self.stops[numbers], -1)

    def hold(self, positions: Array) -> Array:
        """Tell, for each position, whether a range holds it. None holds a negative one."""
        return np.asarray((self.reach(positions) > positions) & (positions >= 0))

    def around(self, positions: Array) -> "Ranges":
        """Return the range that holds each position, or the position alone where none does."""
        if not self.size:
            return Ranges(positions, positions + 1)
        holders = self.take(self.locate(positions))
        is_inside = (holders.starts <= positions) & (positions < holders.stops)
        starts = np.where(is_inside, holders.starts, positions)
        stops = np.where(is_inside, holders.stops, positions + 1)
        return Ranges(starts, stops)

    def lie_inside(self, outer: "Ranges") -> Array:
        """Tell, for each range, whether one of `outer` holds it. None of those may lie inside another."""
        return np.asarray(outer.reach(self.starts) >= self.stops)

    def contain(self, inner: "Ranges") -> Array:
        """Tell, for each range, whether it holds one of `inner`."""
        inner = inner.innermost()
        # Of those that start late enough, the first also ends first.
        stops = np.append(inner.stops, BEYOND_ALL)
        return np.asarray(stops[inner.starts.searchsorted(self.starts)] <= self.stops)

    def outermost(self) -> "Ranges":
        """Return the ranges without the empty ones and those inside another, so that the stops are in order too."""
        ranges = self.take(self.stops > self.starts)
        ranges = ranges.take(np.lexsort((-ranges.stops, ranges.starts)))
        latest_before = np.maximum.accumulate(np.append(-1, ranges.stops))[:-1]
        return ranges.take(ranges.stops > latest_before)

    def innermost(self) -> "Ranges":
        """Return the ranges without those that hold another, so that the stops are in order too."""
        ranges = self.take(np.lexsort((-self.stops, self.starts)))
        earliest_from = np.minimum.accumulate(np.append(ranges.stops, BEYOND_ALL)[::-1])[::-1]
        return ranges.take(ranges.stops < earliest_from[1:])

    def merged(self) -> "Ranges":
        """Return the ranges with those that overlap as one. Those that only touch stay apart, and empty ones go."""
        ranges = self.take(self.stops > self.starts)
        if not ranges.size:
            return ranges
        ranges = ranges.take(np.argsort(ranges.starts, kind="stable"))
        reach = np.maximum.accumulate(ranges.stops)
        is_apart_from_next = ranges.starts[1:] >= reach[:-1]
        starts = ranges.starts[np.append(True, is_apart_from_next)]
        stops = reach[np.append(is_apart_from_next, True)]
        return Ranges(starts, stops)

    def intersection(self, other: "Ranges") -> "Ranges":
        """Return what lies inside one range of each. Neither may have a range inside another."""
        starts = np.sort(np.concatenate([self.starts, other.starts]), kind="stable")
        stops = np.minimum(self.reach(starts), other.reach(starts))
        is_kept = stops > starts
        is_kept &= stops > np.append(-1, stops[:-1])  # or it lies inside the one before
        return Ranges(starts, stops).take(is_kept)

    def without(self, other: "Ranges") -> "Ranges":
        """Return the pieces of the ranges that lie outside all of `other`."""
        holes = other.merged()
        gaps = Ranges(np.append(0, holes.stops), np.append(holes.starts, BEYOND_ALL))
        return self.intersection(gaps.take(gaps.stops > gaps.starts))


NO_POSITIONS = np.zeros(0, np.int64)
NOWHERE = Ranges(NO_POSITIONS, NO_POSITIONS)
