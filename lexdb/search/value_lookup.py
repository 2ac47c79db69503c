"""Two shortcuts through an attribute's values, which work on their UTF-8 bytes.

A hash table finds a whole string. And each value has a signature of 64 bits, with one set for each pair of neighbouring
bytes in it, which rules out most values before a regular expression is tried on the rest.
"""

from functools import cache, cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, slices, string_scalar, to_numpy
from lexdb.search.columns import invert

# Clean text has neither of these bytes.
EDGE = 1  # stands before and after a value, so that its first and last bytes have pairs of their own
GAP = 0  # stands, in the text that a value must hold, where anything may

# A hash is of a value's length, and of so many bytes from each of its start, its middle and its end.
_SAMPLE_BYTES = 8
_SAMPLE_MASKS = np.array([(1 << 8 * length) - 1 for length in range(_SAMPLE_BYTES + 1)], np.uint64)
_SCATTER = 0x9E3779B97F4A7C15  # 2⁶⁴ over the golden ratio. The high bits of a product with it are well mixed.
_ALL_64_BITS = (1 << 64) - 1
_SCANS_BEFORE_HASHING = 2  # which serve most single queries. The table takes as long to build as twenty.
_SIGNATURE_BITS = 6  # of a pair's hash, which choose one of 64
_VALUES_AT_ONCE = 1 << 15  # so that their pairs stay in the processor's cache

_Number: TypeAlias = Any  # an integer, or an array of them in 64 bits without a sign


def _scattered(number: _Number, bits: int) -> _Number:
    """Return a hash of so many bits."""
    return (number * _SCATTER & _ALL_64_BITS) >> (64 - bits)


def _bucket(length: _Number, start: _Number, middle: _Number, end: _Number, bits: int) -> _Number:
    """Return the bucket, from 1, of one value's samples or of those of many."""
    return 1 + _scattered(((start * _SCATTER + middle) * _SCATTER + end) * _SCATTER + length, bits)


@cache
def _bit_of_pair() -> Array:
    """Return the bit of each pair of bytes, as (first byte, second byte). ASCII case makes no difference."""
    small = np.frombuffer(bytes(range(256)).lower(), np.uint8).astype(np.uint64)
    return np.asarray(np.uint64(1) << _scattered(np.add.outer(256 * small, small), _SIGNATURE_BITS))


def signature_of(text: bytes) -> int:
    """Return the bits of all the pairs in a text, which has its EDGEs, and in which a GAP is in no pair."""
    signature = 0
    for pair in pairwise(text):
        if GAP not in pair:
            signature |= _bit_of_pair().item(pair)
    return signature


class Lookup:
    """The shortcuts through some values. Each is built when it is first needed. Id 0 is never found."""

    def __init__(self, strings: pa.Array) -> None:
        _, offsets, _ = strings.buffers()
        self._strings = strings
        self._offsets = np.frombuffer(offsets, np.int32)[strings.offset : strings.offset + len(strings) + 1]
        self._bucket_bits = len(strings).bit_length()
        self._scans_left = _SCANS_BEFORE_HASHING

    @cached_property
    def _utf8(self) -> bytes:
        """The bytes of all the values, and some more, so that the last can be sampled too."""
        return b"".join([self._strings.buffers()[2] or b"", bytes(_SAMPLE_BYTES)])

    @cached_property
    def _buckets(self) -> tuple[Array, Array]:
        """The ids in the order of their buckets, and where those of each bucket begin."""
        sample_at = np.ndarray(len(self._utf8) - _SAMPLE_BYTES + 1, "<u8", self._utf8, strides=1)
        starts = self._offsets[:-1]
        lengths = np.diff(self._offsets)
        masks = _SAMPLE_MASKS[np.minimum(lengths, _SAMPLE_BYTES)]
        spare = np.maximum(0, lengths - _SAMPLE_BYTES)
        start, middle, end = (sample_at[starts + skipped] & masks for skipped in (0, spare // 2, spare))
        buckets = _bucket(lengths.astype(np.uint64), start, middle, end, self._bucket_bits).astype(np.int32)
        buckets[:1] = 0
        return invert(buckets)

    def ids_equal_to(self, wanted: bytes) -> list[int]:
        """Return, in order, the ids of the values that are some bytes."""
        if self._scans_left <= 0:
            return self._by_hash(wanted)
        self._scans_left -= 1
        is_equal = to_numpy(pc.equal(self._strings, string_scalar(wanted.decode())))
        return list(np.flatnonzero(is_equal[1:]) + 1)

    def _by_hash(self, wanted: bytes) -> list[int]:
        ids, bounds = self._buckets
        middle_at = max(0, len(wanted) - _SAMPLE_BYTES) // 2
        start = int.from_bytes(wanted[:_SAMPLE_BYTES], "little")
        middle = int.from_bytes(wanted[middle_at : middle_at + _SAMPLE_BYTES], "little")
        end = int.from_bytes(wanted[-_SAMPLE_BYTES:], "little")
        bucket = _bucket(len(wanted), start, middle, end, self._bucket_bits)
        if bucket + 1 >= len(bounds):
            return []
        in_bucket = ids[bounds.item(bucket) : bounds.item(bucket + 1)].tolist()
        offset = self._offsets.item
        return [value_id for value_id in in_bucket if self._utf8[offset(value_id) : offset(value_id + 1)] == wanted]

    @cached_property
    def signatures(self) -> Array:
        """The signature of each value, by id."""
        parts = slices(len(self._offsets) - 1, _VALUES_AT_ONCE)
        return np.concatenate([self._signatures_of(self._offsets[part.start : part.stop + 1]) for part in parts])

    def _signatures_of(self, offsets: Array) -> Array:
        utf8 = np.frombuffer(self._utf8, np.uint8)[offsets[0] : offsets[-1]]
        bounds = offsets - offsets[0]
        with_edges = np.insert(utf8, bounds, EDGE)
        pairs = with_edges[:-1].astype(np.intp) << 8 | with_edges[1:]
        edges_before = bounds[:-1] + np.arange(len(bounds) - 1)
        return np.asarray(np.bitwise_or.reduceat(_bit_of_pair().take(pairs), edges_before))

    def ids_that_may_hold(self, required: bytes) -> Array:
        """Return, in order, the ids whose signatures have every pair of bytes in `required`."""
        wanted_bits = np.uint64(signature_of(required))
        return np.flatnonzero((self.signatures & wanted_bits) == wanted_bits)
