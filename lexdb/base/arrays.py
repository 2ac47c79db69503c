"""Array idioms and the compiler settings that the whole package shares."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# In a kernel, `int` leaves a 32-bit number as it is.
widened = cast(Callable[[Any], int], np.int64)

_F = TypeVar("_F", bound=Callable[..., Any])
_T = TypeVar("_T")
_R = TypeVar("_R")


def _compiled(function: _F, **options: Any) -> _F:
    import numba

    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder that numba can write to, so each process compiles anew
        return cast(_F, numba.njit(**options)(function))


def kernel(function: _F) -> _F:
    """Compile a hot loop, keep the machine code on disk if that can be done, and run it without the GIL."""
    return _compiled(function)


def float_kernel(function: _F) -> _F:
    """A kernel whose floating-point sums may be reordered, so that they run in vector registers."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="lexdb")


def parallel(function: Callable[[_T], _R], items: Iterable[_T]) -> list[_R]:
    """Map over all cores. `function` must not call `parallel` itself."""
    work = list(items)
    return list(_pool().map(function, work)) if len(work) > 1 else [function(item) for item in work]


def slices(length: int, size: int) -> list[slice]:
    return [slice(a, b) for a, b in pairwise([*range(0, length, size), length])]


def offsets_of(lengths: Array) -> Array:
    """Where each of consecutive runs begins, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def spread(starts: Array, lengths: Array) -> Array:
    """All the integers of the ranges `start .. start + length`, range after range."""
    offsets = offsets_of(lengths)
    return cast(Array, np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths))


def dense(keys: Array) -> Array:
    """Numbers from 0 for the distinct keys."""
    return numpy(pa.array(keys).dictionary_encode().indices)


def index_in(values: Any, known: Any) -> Array:
    """Where each value first is among the known ones, or -1. Both are Arrow or NumPy arrays, or lists of strings."""
    import pyarrow.compute as pc

    values, known = (
        strings(own) if isinstance(own, list) else pa.array(own) if isinstance(own, np.ndarray) else own
        for own in (values, known)
    )
    return numpy(pc.fill_null(pc.index_in(values, known), -1))


def numpy(values: pa.Array | pa.ChunkedArray) -> Array:
    return cast(Array, values.to_numpy(zero_copy_only=False))


def whole(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def strings(values: Iterable[str | None]) -> pa.Array:
    return whole(pa.array(list(values), pa.string()))


def normalized(matrix: Array) -> Array:
    """Rows that sum to 1; a row of zeros stays."""
    totals = matrix.sum(-1, keepdims=True)
    return cast(Array, matrix / np.where(totals > 0, totals, 1))


def unit_rows(matrix: Array) -> Array:
    """Rows of length 1; a row of zeros stays."""
    lengths = np.linalg.norm(matrix, axis=-1, keepdims=True)
    return cast(Array, matrix / np.where(lengths > 0, lengths, 1))


def softmax(scores: Array) -> Array:
    return normalized(np.exp(scores - scores.max(-1, keepdims=True)))
