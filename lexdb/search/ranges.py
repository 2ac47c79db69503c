"""Half-open ranges of corpus positions, in order."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges


class Ranges(NamedTuple):
    starts: Array
    stops: Array

    @property
    def size(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Array:
        return np.asarray(self.stops - self.starts)

    def take(self, which: Array | slice) -> "Ranges":
        return Ranges(self.starts[which], self.stops[which])

    def positions(self) -> Array:
        return concatenated_ranges(self.starts, self.lengths)

    def locate(self, positions: Array) -> Array:
        """The last range that starts at or before each position; -1 where none does."""
        return np.searchsorted(self.starts, positions, "right") - 1

    def reach(self, positions: Array) -> Array:
        """How far the ranges that start at or before each position go."""
        if not self.size:
            return np.full(len(positions), -1)
        found = self.locate(positions)
        return np.where(found >= 0, self.stops[found], -1)

    def around(self, positions: Array) -> "Ranges":
        """The range that holds each position, or the position alone."""
        inside = self.reach(positions) > positions
        if not inside.any():
            return Ranges(positions, positions + 1)
        found = self.take(self.locate(positions))
        return Ranges(np.where(inside, found.starts, positions), np.where(inside, found.stops, positions + 1))

    def outermost(self) -> "Ranges":
        """Without the empty ones and those inside another, so that the stops are in order too."""
        found = self.take(self.stops > self.starts)
        found = found.take(np.lexsort((-found.stops, found.starts)))
        return found.take(found.stops > np.maximum.accumulate(np.append(-1, found.stops))[:-1])

    def innermost(self) -> "Ranges":
        found = self.take(np.lexsort((-self.stops, self.starts)))
        return found.take(found.stops < np.minimum.accumulate(np.append(found.stops, 1 << 62)[::-1])[::-1][1:])

    def merged(self) -> "Ranges":
        """Those that overlap become one."""
        found = self.take(self.stops > self.starts)
        if not found.size:
            return found
        found = found.take(np.argsort(found.starts, kind="stable"))
        reach = np.maximum.accumulate(found.stops)
        gap = found.starts[1:] >= reach[:-1]
        return Ranges(found.starts[np.append(True, gap)], reach[np.append(gap, True)])

    def intersection(self, other: "Ranges") -> "Ranges":
        """What lies inside one range of each. Neither may have a range inside another."""
        starts = np.sort(np.concatenate([self.starts, other.starts]), kind="stable")
        stops = np.minimum(self.reach(starts), other.reach(starts))
        return Ranges(starts, stops).take((stops > starts) & (stops > np.append(-1, stops[:-1])))

    def without(self, other: "Ranges") -> "Ranges":
        holes = other.merged()
        gaps = Ranges(np.append(0, holes.stops), np.append(holes.starts, 1 << 62))
        return self.intersection(gaps.take(gaps.stops > gaps.starts))

    def between(self, start: int, stop: int) -> "Ranges":
        """Those that start in a range of whole documents."""
        first, last = self.starts.searchsorted((start, stop))
        return self.take(slice(first, last))


NOWHERE = Ranges(np.zeros(0, np.int64), np.zeros(0, np.int64))
