"""Finding a moment at which nobody reads a file, so that it can be closed and opened again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lexdb.base import budget

# New readers are held back for this long at most, while those inside finish.
_DRAIN_SECONDS = 1.0
_POLL_SECONDS = 0.1  # how often a wait for slow readers looks whether it has been stopped

_is_reading: ContextVar[bool] = ContextVar("is_reading", default=False)  # whether the caller is inside any gate


class Gate:
    """Any number of readers pass, until it is shut.

    A reader that is already inside any gate is never held back by a wait for the readers, since it may be the one
    that is waited for. So reads can nest, on one file or on several, without deadlock.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()  # which is quicker to take by itself than through the condition
        self._changed = threading.Condition(self._lock)
        self._inside: set[object] = set()  # the readers
        self._is_draining = False
        self._is_shut = False

    def _admits(self, *, is_nested: bool) -> bool:
        if self._is_shut:
            return False
        return is_nested or not self._is_draining

    def entered(self) -> "_Visit":
        """Return a context that keeps the file open for the time of its block."""
        return _Visit(self)

    def let_in(self, reader: object, *, is_nested: bool) -> None:
        """Wait until a reader may pass."""
        with self._lock:
            while not self._admits(is_nested=is_nested):
                self._changed.wait()
            self._inside.add(reader)

    def let_out(self, reader: object) -> None:
        """Note that a reader has left."""
        with self._lock:
            self._inside.discard(reader)
            if self._is_draining:
                self._changed.notify_all()

    def _drain(self) -> bool:
        """Hold new readers back for a while, and tell whether all those inside have left by then."""
        self._is_draining = True
        try:
            return self._changed.wait_for(lambda: not self._inside, _DRAIN_SECONDS)
        finally:
            self._is_draining = False
            self._changed.notify_all()

    def _wait_for_slow_readers(self) -> None:
        """Wait until those who are inside at this moment have left."""
        slow = set(self._inside)
        while slow & self._inside:
            budget.check()
            self._changed.wait(_POLL_SECONDS)

    @contextmanager
    def shut(self) -> Iterator[None]:
        """Run the block while nobody reads. While it waits for a slow reader, others go on coming in."""
        with self._changed:
            while not self._drain():
                self._wait_for_slow_readers()
            self._is_shut = True
        try:
            yield
        finally:
            with self._changed:
                self._is_shut = False
                self._changed.notify_all()


class _Visit:
    """One reader's stay inside a gate. Every query has one, and a generator would take longer."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate

    def __enter__(self) -> None:
        self._gate.let_in(self, is_nested=_is_reading.get())
        self._token = _is_reading.set(True)

    def __exit__(self, *_: object) -> None:
        _is_reading.reset(self._token)
        self._gate.let_out(self)
