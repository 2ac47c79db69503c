"""Kernels that are compiled only once they have enough work, so that a small query waits for no compiler.

Loading numba and a kernel's stored code takes half a second, and compiling it the first time some seconds. Until that
pays, a *stand-in* does the work: the same function in Python's interpreter, or a plain twin in NumPy.

In the interpreter, an integer from an array keeps its width. So such a kernel widens it with `as_int64`, before any
arithmetic that needs 64 bits.
"""

import math
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from lexdb.base import clock
from lexdb.base.kernels import kernel

_SECONDS_TO_LOAD = 0.5  # about what numba takes; a stand-in that has worked so long gives up
_MOST_INTERPRETED_STEPS = 200_000  # of a kernel's inner loop: about as many as fit in that time
# A kernel is compiled once its stand-in has taken so long in all. It is short, since more queries are likely to come.
_patience = 0.05

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)  # of the stand-in that is at work
_untaught: list[Callable[[], object]] = []  # each tells numba of a function that the kernels call
_loading = threading.Lock()


class _TooSlow(Exception):
    """Ends a stand-in's work, which the compiled kernel then begins again."""


def expect_one_query() -> None:
    """Compile a kernel only if the work in hand is worth it, since the process ends after that."""
    global _patience
    _patience = _SECONDS_TO_LOAD


class Deferred(Generic[_Parameters, _Result]):
    """A kernel with its stand-in. `steps` takes their arguments, and gives the least steps that interpreting needs."""

    def __init__(
        self,
        function: Callable[_Parameters, _Result],
        stand_in: Callable[_Parameters, _Result],
        steps: Callable[..., int] | None = None,
    ) -> None:
        self._function = function
        self.stand_in = stand_in
        self._steps = steps
        self._compiled: Callable[_Parameters, _Result] | None = None
        self._seconds = 0.0  # that the stand-in has taken

    @property
    def compiled(self) -> Callable[_Parameters, _Result]:
        """The kernel itself. Asking for it loads numba."""
        if self._compiled is None:
            with clock.paused(), _loading:
                while _untaught:
                    _untaught.pop()()
                self._compiled = self._compiled or kernel(self._function)
        return self._compiled

    def _is_worth_compiling(self, *values: Any, **named: Any) -> bool:
        if self._compiled is not None or self._seconds >= _patience:
            return True
        return self._steps is not None and self._steps(*values, **named) > _MOST_INTERPRETED_STEPS

    def __call__(self, *values: _Parameters.args, **named: _Parameters.kwargs) -> _Result:
        """Do the work in whichever way is quicker by now."""
        if not self._is_worth_compiling(*values, **named):
            started = time.perf_counter()
            token = _deadline.set(started + _SECONDS_TO_LOAD - self._seconds)
            try:
                with np.errstate(over="ignore"):  # as in machine code, integers wrap round
                    return self.stand_in(*values, **named)
            except _TooSlow:
                pass
            finally:
                _deadline.reset(token)
                self._seconds += time.perf_counter() - started
        return self.compiled(*values, **named)


def interpreted_at_first(
    steps: Callable[..., int],
) -> Callable[[Callable[_Parameters, _Result]], Deferred[_Parameters, _Result]]:
    """Make a kernel that is its own stand-in.

    Where it may take many more than `steps`, it must call `give_up_if_slow` as it goes, and change no argument.
    """
    return lambda function: Deferred(function, function, steps)


def twin_of(
    plain: Callable[_Parameters, _Result],
) -> Callable[[Callable[_Parameters, _Result]], Deferred[_Parameters, _Result]]:
    """Make a kernel whose stand-in is a function of whole arrays, which is quick enough for work of any size."""
    return lambda function: Deferred(function, plain)


def helper(function: _Function) -> _Function:
    """Let deferred kernels call a function. It stays as it is for the interpreter."""

    def teach() -> None:
        from numba.extending import register_jitable

        register_jitable(error_model="numpy")(function)

    _untaught.append(teach)
    return function


def compiled_as(make: Callable[[], Callable[..., Any]]) -> Callable[[_Function], _Function]:
    """Let deferred kernels call a function that numba cannot compile. `make` gives what it compiles in its place."""

    def declare(function: _Function) -> _Function:
        def teach() -> None:
            from numba.extending import overload

            overload(function, strict=False)(lambda *_: make())

        _untaught.append(teach)
        return function

    return declare


@compiled_as(lambda: lambda: None)
def give_up_if_slow() -> None:
    """End an interpreted kernel's work if compiling it has come to pay. In a compiled kernel it does nothing."""
    if time.perf_counter() > _deadline.get():
        raise _TooSlow
