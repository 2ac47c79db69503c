"""Kernels: hot loops that numba compiles to machine code. Those that queries need are `deferred`.

numba keeps a kernel's code on disk until the kernel's own file changes. So after you change a constant or a kernel that
a kernel in another file uses, delete the `__pycache__` beside that file.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from lexdb.base import clock

# In a kernel, `int` leaves a 32-bit number as it is.
as_int64 = cast(Callable[[Any], int], np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])


@cache
def _pause_clock_for_compiling() -> None:
    from numba.core import event

    class Pausing(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            clock.pause()

        def on_end(self, _: object) -> None:
            clock.resume()

    event.register("numba:compile", Pausing())


def _compiled(function: _Function, **options: Any) -> _Function:
    import numba

    _pause_clock_for_compiling()
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder that numba can write to, so each process compiles anew
        return cast(_Function, numba.njit(**options)(function))


def kernel(function: _Function) -> _Function:
    """Compile a hot loop, keep the machine code on disk if that can be done, and run it without the GIL."""
    return _compiled(function)


def float_kernel(function: _Function) -> _Function:
    """Compile a kernel whose floating-point sums may be reordered, so that they run in vector registers."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})
