"""The clock of time limits. It stands still while a kernel is compiled, since that is no fault of any query.

The compiler works for one thread at a time and the others wait for it, so there is one clock for the process.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_pauses = 0  # that have begun and not ended; a kernel's compiling includes that of those it calls
_paused_at = 0.0
_seconds_paused = 0.0


def now() -> float:
    """Return the seconds since some fixed moment, without the pauses."""
    with _lock:
        return (_paused_at if _pauses else time.monotonic()) - _seconds_paused


def pause() -> None:
    """Stop the clock, until `resume` has been called as often as this."""
    global _pauses, _paused_at
    with _lock:
        if not _pauses:
            _paused_at = time.monotonic()
        _pauses += 1


def resume() -> None:
    """End one pause."""
    global _pauses, _seconds_paused
    with _lock:
        _pauses -= 1
        if not _pauses:
            _seconds_paused += time.monotonic() - _paused_at


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for the time of the block."""
    pause()
    try:
        yield
    finally:
        resume()
