"""Ctrl+C and SIGTERM while a command works on a file.

Python sees a signal only in its main thread, and not while that is inside DuckDB or a compiled loop. So the work runs
on another thread, and is stopped as a server stops a request.
"""

import contextvars
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from lexdb.base import budget, progress

from .terminal import say

_T = TypeVar("_T")
_POLL_SECONDS = 0.1  # on Windows, no signal ends a wait
_SECONDS_TO_STOP = 5.0
_INTERRUPTED = 130  # the exit code that shells give for Ctrl+C


def interruptibly(work: Callable[[], _T]) -> _T:
    """Return what `work` gives. After a signal, say what stayed and raise KeyboardInterrupt."""
    stop = budget.Stop()
    outcome: Future[_T] = Future()
    kept: list[str] = []

    def run() -> None:
        try:
            with budget.stoppable(stop), progress.noting_kept(kept.append):
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True)
    handlers = {number: signal.signal(number, lambda *_: stop.ask()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        thread.start()
        while not outcome.done() and not stop.is_asked:
            wait([outcome], _POLL_SECONDS)
        wait([outcome], _SECONDS_TO_STOP)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if outcome.done() and not (stop.is_asked and outcome.exception()):
        return outcome.result()  # also where the signal came too late to undo the work
    if kept:
        say(f"lexdb: stopped. {progress.what_stayed(kept)}")
    if not outcome.done():
        os._exit(_INTERRUPTED)  # the file cannot be closed under running work, and a kill leaves it whole
    raise KeyboardInterrupt
