"""Sums by key in a table of fixed size, so that memory does not grow with the text."""

import numpy as np

from lexdb.base.arrays import Array, hashes_of
from lexdb.base.kernels import kernel

_EMPTY = np.uint64(0)
_MOST_FILLED = 0.75  # of the slots. A key that first comes after that is not counted, and is seldom a common one.


@kernel
def _slot_of(keys: Array, key: np.uint64) -> int:
    """Return the slot that has a key, or else the empty one that it would take."""
    slot = int(np.int64(key % np.uint64(len(keys))))
    while keys[slot] != key and keys[slot] != _EMPTY:
        slot = slot + 1 if slot + 1 < len(keys) else 0
    return slot


@kernel
def _add(keys: Array, sums: Array, room: int, new_keys: Array, amounts: Array) -> int:
    """Add some amounts, and return for how many further keys there is room."""
    for row in range(len(new_keys)):
        slot = _slot_of(keys, new_keys[row])
        if keys[slot] == _EMPTY and room > 0:
            keys[slot] = new_keys[row]
            room -= 1
        if keys[slot] != _EMPTY:
            sums[slot] += amounts[row]
    return room


@kernel
def _sums_at(keys: Array, sums: Array, wanted: Array) -> Array:
    found = np.empty(len(wanted))
    for row in range(len(wanted)):
        found[row] = sums[_slot_of(keys, wanted[row])]
    return found


class Tally:
    """Sums for up to about `capacity` keys. A key is a row of some columns of integers."""

    def __init__(self, capacity: int) -> None:
        slots = int(capacity / _MOST_FILLED) + 1
        self._keys = np.zeros(slots, np.uint64)
        self._sums = np.zeros(slots)
        self._room = capacity

    def add(self, amounts: Array, *columns: Array) -> None:
        """Add an amount, which may be negative, for each row."""
        self._room = _add(self._keys, self._sums, self._room, hashes_of(*columns), amounts.astype(float))

    def at(self, *columns: Array) -> Array:
        """Return the sum for each row."""
        return _sums_at(self._keys, self._sums, hashes_of(*columns))
