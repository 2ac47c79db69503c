"""Two shortcuts through an attribute's values, which work on their UTF-8 bytes and ignore ASCII case.

A hash table finds a whole string. And each value has a signature of 64 bits, with one set for each pair of neighbouring
bytes in it, which rules out most values before a regular expression is tried on the rest.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import as_int64, kernel

# Clean text has neither of these bytes.
EDGE = 1  # stands before and after a value, so that its first and last bytes have pairs of their own
GAP = 0  # stands, in the text that a value must hold, where anything may

_CAPITAL_A = ord("A")
_CAPITAL_Z = ord("Z")
_TO_LOWER_CASE = ord("a") - ord("A")
_SMALL_S = ord("s")
_LONG_S_FIRST, _LONG_S_SECOND = "ſ".encode()

# Both hashes read bytes as the digits of a number, multiply it by a large odd one to scatter it, and drop the low bits,
# which are mixed least. Other numbers would change the speed alone.
_STRING_BASE = 1_000_003
_STRING_SCATTER = 0x1E3779B1  # under 2³¹, so that its product with 32 bits stays positive
_STRING_SHIFT = 20
_LOW_32_BITS = 0xFFFFFFFF
_PAIR_BASE = 257
_PAIR_SCATTER = 0x9E3779B1
_PAIR_SHIFT = 26
_LAST_BIT = 63


class Lookup(NamedTuple):
    """The hash table and the signatures of some values. Id 0 is in no bucket, and stands for the end of one."""

    buckets: Array  # (values + 1,): by hash, the lowest id that has it
    chain: Array  # (values,): by id, the next id in the same bucket
    signatures: Array  # (values,): by id


@kernel
def _folded_byte(utf8: Array, at: int, stop: int) -> tuple[int, int]:
    """Return a byte in lower case, and where the next one is.

    Long s gives "s": it is the one letter beyond ASCII that folds into it.
    """
    byte = np.int64(utf8[at])
    if byte == _LONG_S_FIRST and at + 1 < stop and utf8[at + 1] == _LONG_S_SECOND:
        return _SMALL_S, at + 2
    is_capital = _CAPITAL_A <= byte <= _CAPITAL_Z
    return int(byte + _TO_LOWER_CASE * is_capital), at + 1


@kernel
def _digest(utf8: Array, start: int, stop: int, is_whole: bool) -> tuple[int, int]:
    """Return the hash and the signature of some bytes. A whole value has an EDGE on each side, and a piece has none."""
    hashed = 0
    signature = 0
    previous = EDGE if is_whole else GAP
    at = start
    while at < stop:
        byte, at = _folded_byte(utf8, at, stop)
        hashed = (hashed * _STRING_BASE + byte) & _LOW_32_BITS
        if previous != GAP:
            pair = previous * _PAIR_BASE + byte
            signature |= 1 << ((pair * _PAIR_SCATTER >> _PAIR_SHIFT) & _LAST_BIT)
        previous = byte
    if is_whole:
        pair = previous * _PAIR_BASE + EDGE
        signature |= 1 << ((pair * _PAIR_SCATTER >> _PAIR_SHIFT) & _LAST_BIT)
    return (hashed * _STRING_SCATTER) >> _STRING_SHIFT, signature


def signature_of(text: Array) -> int:
    """Return the signature that a value of these bytes would have."""
    _, signature = _digest(text, 0, len(text), True)
    return signature


@kernel
def build_lookup(utf8: Array, offsets: Array) -> Lookup:
    """Return the lookup of some values. That with id n is the bytes of `utf8` from offsets[n] to offsets[n + 1]."""
    count = len(offsets) - 1
    buckets = np.zeros(count + 1, np.int32)
    chain = np.zeros(count, np.int32)
    signatures = np.zeros(count, np.int64)
    for value_id in range(count - 1, 0, -1):  # backwards, so that each bucket is in order
        hashed, signature = _digest(utf8, offsets[value_id], offsets[value_id + 1], is_whole=True)
        signatures[value_id] = signature
        bucket = hashed % len(buckets)
        chain[value_id] = buckets[bucket]
        buckets[bucket] = value_id
    return Lookup(buckets, chain, signatures)


@kernel
def ids_equal_to(wanted: Array, utf8: Array, offsets: Array, buckets: Array, chain: Array, fold: bool) -> Array:
    """Return, in order, the ids of the values whose bytes are `wanted`. With `fold`, ASCII case is ignored."""
    ids = []
    hashed, _ = _digest(wanted, 0, len(wanted), is_whole=True)
    value_id = buckets[hashed % len(buckets)]
    while value_id:
        at = as_int64(offsets[value_id])
        stop = as_int64(offsets[value_id + 1])
        wanted_at = 0
        is_same = True
        while is_same and at < stop and wanted_at < len(wanted):
            is_same = fold or utf8[at] == wanted[wanted_at]
            byte, at = _folded_byte(utf8, at, stop)
            wanted_byte, wanted_at = _folded_byte(wanted, wanted_at, len(wanted))
            is_same = is_same and byte == wanted_byte
        if is_same and at == stop and wanted_at == len(wanted):
            ids.append(np.int64(value_id))
        value_id = chain[value_id]
    return np.array(ids)


@kernel
def ids_that_may_hold(required: Array, signatures: Array) -> Array:
    """Return, in order, the ids whose signatures have every pair of bytes in `required`, where a GAP parts pieces."""
    wanted_bits = 0
    start = 0
    for at in range(len(required) + 1):
        if at == len(required) or required[at] == GAP:
            _, signature = _digest(required, start, at, is_whole=False)
            wanted_bits |= signature
            start = at + 1
    return np.flatnonzero((signatures & wanted_bits) == wanted_bits)
