"""Idioms of NumPy and Arrow that the whole package shares."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]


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


def _to_arrow(values: Any) -> Any:
    if isinstance(values, list):
        return string_array(values)
    return pa.array(values) if isinstance(values, np.ndarray) else values


def index_in(values: Any, known: Any) -> Array:
    """Return, for each value, where it first is among the known ones, or -1.

    Each argument is an Arrow array, a NumPy array or a list of strings.
    """
    import pyarrow.compute as pc

    places = pc.index_in(_to_arrow(values), _to_arrow(known))
    return to_numpy(pc.fill_null(places, -1))


def to_numpy(values: pa.Array | pa.ChunkedArray) -> Array:
    """Return an Arrow column as a NumPy array, which is a copy only where it has to be."""
    return cast(Array, values.to_numpy(zero_copy_only=False))


def unchunked(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Return an Arrow column as one array."""
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def string_array(values: Iterable[str | None]) -> pa.Array:
    """Return an Arrow array of strings, which has that type even where it is empty or all null."""
    return unchunked(pa.array(list(values), pa.string()))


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
