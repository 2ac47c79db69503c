"""Threads, for work that lets go of the GIL: kernels, NumPy and Arrow."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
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


def one_behind(use: Callable[[_Item], object], items: Iterable[_Item]) -> None:
    """Use each item in turn on another thread, while this one makes the next."""
    with ThreadPoolExecutor(1, thread_name_prefix="lexdb") as thread:
        last: Future[object] | None = None
        for item in items:
            if last:
                last.result()
            last = thread.submit(copy_context().run, use, item)
        if last:
            last.result()
