"""Idioms of NumPy and Arrow that the whole package shares.

Arrow's own conversions import pandas where that is installed, which takes longer than a search. `to_numpy`, `to_arrow`,
`string_array` and `string_scalar` do without it.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]
_MOST_JOINED = 20_000  # strings; Arrow converts more so much quicker that the import is worth it
# Multiplying by 2⁶⁴ over the golden ratio spreads bits upward, and the shift brings them down again.
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_HASH_SHIFT = np.uint64(29)


def slices(length: int, size: int) -> list[slice]:
    """Cut `range(length)` into slices of `size` items. The last may be shorter."""
    edges = [*range(0, length, size), length]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def offsets_of(lengths: Array) -> Array:
    """Return where each of consecutive runs begins, and then where the last one ends: [2, 3] gives [0, 2, 5]."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def concatenated_ranges(starts: Array, lengths: Array) -> Array:
    """Return the integers of some ranges, one range after another: [5, 9] and [2, 1] give [5, 6, 9]."""
    offsets = offsets_of(lengths)
    return cast(Array, np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths))


def dense_numbers(keys: Array) -> Array:
    """Give each key a number from 0, in the order in which the distinct keys first appear."""
    return to_numpy(pa.array(keys).dictionary_encode().indices)


def hashes_of(*columns: Array) -> Array:
    """Return a 64-bit hash of each row of some columns of integers."""
    hashes = np.ones(len(columns[0]), np.uint64)
    for column in columns:
        np.add(hashes, column, out=hashes, dtype=np.uint64, casting="unsafe")
        hashes *= _HASH_FACTOR
        hashes ^= hashes >> _HASH_SHIFT
    return hashes


_arrow_type = cache(pa.from_numpy_dtype)


def _bits_of(flags: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def to_arrow(values: Array, *, is_null: Array | None = None) -> pa.Array:
    """Return numbers or flags as an Arrow array, which shares the numbers' memory where it can."""
    content = _bits_of(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    validity = None if is_null is None else _bits_of(~is_null)
    return pa.Array.from_buffers(_arrow_type(values.dtype), len(values), [validity, content])


def _as_arrow(values: Any) -> Any:
    if isinstance(values, list):
        return string_array(values)
    return pa.array(values) if isinstance(values, np.ndarray) else values


def index_in(values: Any, known: Any) -> Array:
    """Return, for each value, where it first is among the known ones, or -1.

    Each argument is an Arrow array, a NumPy array or a list of strings.
    """
    import pyarrow.compute as pc

    places = pc.index_in(_as_arrow(values), _as_arrow(known))
    return to_numpy(pc.fill_null(places, to_arrow(np.array([-1], np.int32))[0]))


def to_numpy(values: pa.Array | pa.ChunkedArray) -> Array:
    """Return an Arrow column as a NumPy array, which is a copy only where it has to be."""
    is_flag = pa.types.is_boolean(values.type)
    is_number = pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
    if values.null_count or not (is_flag or is_number):
        return cast(Array, values.to_numpy(zero_copy_only=False))
    parts = [_without_nulls(chunk) for chunk in getattr(values, "chunks", [values]) if len(chunk)]
    if not parts:
        return np.zeros(0, values.type.to_pandas_dtype())  # which is NumPy's type, in spite of its name
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _without_nulls(chunk: pa.Array) -> Array:
    if not pa.types.is_boolean(chunk.type):
        return np.asarray(chunk.to_tensor())
    bits = np.unpackbits(np.frombuffer(chunk.buffers()[1], np.uint8), bitorder="little")
    return bits[chunk.offset : chunk.offset + len(chunk)].view(bool)


def unchunked(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Return an Arrow column as one array."""
    if not isinstance(values, pa.ChunkedArray):
        return values
    return values.combine_chunks() if values.num_chunks else pa.nulls(0, values.type)


def string_array(values: Iterable[str | None]) -> pa.Array:
    """Return an Arrow array of strings, which has that type even where it is empty or all null."""
    strings = list(values)
    if len(strings) > _MOST_JOINED or None in strings:
        return unchunked(pa.array(strings, pa.string()))
    encoded = [cast(str, string).encode() for string in strings]
    offsets = np.array([0, *accumulate(map(len, encoded))], np.int32)
    return pa.Array.from_buffers(
        pa.string(), len(strings), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def string_scalar(text: str) -> pa.Scalar:
    """Return a string as Arrow's functions take it."""
    return string_array([text])[0]


def normalized(matrix: Array) -> Array:
    """Scale each row to sum to 1. A row of zeros stays as it is."""
    totals = matrix.sum(-1, keepdims=True)
    return cast(Array, matrix / np.where(totals > 0, totals, 1))


def unit_rows(matrix: Array) -> Array:
    """Scale each row to length 1. A row of zeros stays as it is."""
    lengths = np.linalg.norm(matrix, axis=-1, keepdims=True)
    return cast(Array, matrix / np.where(lengths > 0, lengths, 1))


def softmax(scores: Array) -> Array:
    """Turn each row of log scores into probabilities."""
    return normalized(np.exp(scores - scores.max(-1, keepdims=True)))


def sparse_strings(by_place: Mapping[int, str], size: int) -> pa.Array:
    """Return an array of `size` strings, with null where none is given. Places outside it are passed over."""
    inside = {place: text for place, text in by_place.items() if 0 <= place < size}
    numbers = np.full(size, -1)
    numbers[list(inside)] = np.arange(len(inside))
    return string_array(inside.values()).take(pa.array(numbers, mask=numbers < 0))


def joined_strings(strings: pa.Array, offsets: Array) -> pa.Array:
    """Return, with no copy, the strings between each two of some offsets as one. None may be null."""
    _, byte_offsets, utf8 = strings.buffers()
    bounds = np.frombuffer(byte_offsets, np.int32)[strings.offset + offsets]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, [None, pa.py_buffer(bounds), utf8])
