"""One pool of threads, for work that lets go of the GIL: kernels, NumPy and Arrow."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="lexdb")


def parallel(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Map over all cores, and return the results in order. `function` must not call `parallel` itself."""
    work = list(items)
    if len(work) <= 1:
        return [function(item) for item in work]
    return list(_pool().map(function, work))
