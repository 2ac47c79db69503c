"""What numbers and dates are both read as: an interval on a scale. A number is an interval of no width.

Each has two conventions, under which one spelling may mean two things: 1,200 and 01/02/2020. The other values of the
same field usually show which is meant.
"""

import unicodedata
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array

# The usual conventions are the decimal point and the day first. The other ones are the comma and the month first.
Convention = Literal["usual", "other"]
_LONGEST_VALUE = 80  # characters; nothing longer is a number or a date


class Intervals(NamedTuple):
    """What some values mean. Both ends are included, and both are NaN where a value has no meaning."""

    first: Array  # (values,)
    last: Array  # (values,)

    @classmethod
    def unread(cls, count: int) -> "Intervals":
        """Return the intervals of so many values that have no meaning."""
        return cls(np.full(count, np.nan), np.full(count, np.nan))

    @property
    def is_read(self) -> Array:
        """For each value, whether it has a meaning."""
        return np.asarray(~np.isnan(self.first))

    def take(self, which: Array | slice) -> "Intervals":
        """Return the intervals that a mask, some numbers or a slice picks."""
        return Intervals(self.first[which], self.last[which])

    def otherwise(self, fallback: "Intervals") -> "Intervals":
        """Return these intervals, with those of `fallback` for the values that have no meaning here."""
        is_read = self.is_read
        return Intervals(np.where(is_read, self.first, fallback.first), np.where(is_read, self.last, fallback.last))


class Readings(NamedTuple):
    """What some values mean under each convention."""

    usual: Intervals
    other: Intervals
    is_customary: bool = False  # whether custom settles all those with two meanings, as it does 01.02.2020

    @property
    def is_read(self) -> Array:
        """For each value, whether it has a meaning under either convention."""
        return np.asarray(self.usual.is_read | self.other.is_read)

    @property
    def has_two_meanings(self) -> Array:
        """For each value, whether it means one thing under one convention and another under the other."""
        differs = (self.usual.first != self.other.first) | (self.usual.last != self.other.last)
        return np.asarray(differs & self.usual.is_read & self.other.is_read)

    def under(self, convention: Convention) -> Intervals:
        """Return the meanings under a convention. A value that it cannot read has the only meaning that it can have."""
        return self.usual.otherwise(self.other) if convention == "usual" else self.other.otherwise(self.usual)

    def conventions_shown(self) -> list[Convention]:
        """Return the conventions that some value can only have been written in."""
        shown: list[Convention] = []
        if (self.usual.is_read & ~self.other.is_read).any():
            shown.append("usual")
        if (self.other.is_read & ~self.usual.is_read).any():
            shown.append("other")
        return shown

    def conventions_possible(self) -> list[Convention]:
        """Return the one convention that the values show or need, or both where that cannot be told."""
        shown = self.conventions_shown()
        if len(shown) == 1:
            return shown
        if not self.has_two_meanings.any() or (self.is_customary and not shown):
            return ["usual"]
        return ["usual", "other"]


def _plain(text: str) -> str:
    characters = (str(unicodedata.decimal(character, character)) for character in unicodedata.normalize("NFKC", text))
    return "".join(characters)


def plainly_written(values: pa.Array) -> pa.Array:
    """Return strings trimmed, in lower case, and with ASCII for the digits of any script and for full-width signs.

    One that has no digit, or is too long for a number or a date, becomes empty.
    """
    is_short = pc.less_equal(pc.utf8_length(values), _LONGEST_VALUE)
    values = pc.if_else(pc.and_(is_short, pc.match_substring_regex(values, r"\p{Nd}")), values, "")
    is_odd = pc.invert(pc.string_is_ascii(values))
    if pc.any(is_odd).as_py():
        values = pc.replace_with_mask(values, is_odd, string_array(map(_plain, values.filter(is_odd).to_pylist())))
    return pc.utf8_lower(pc.utf8_trim_whitespace(values))
