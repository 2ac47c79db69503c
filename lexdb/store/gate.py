"""Finding a moment at which nobody reads a file, so that it can be closed and opened again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lexdb.base import budget

# New readers are held back for this long at most, while those inside finish.
_DRAIN_SECONDS = 1.0
_POLL_SECONDS = 0.1

_is_reading: ContextVar[bool] = ContextVar("is_reading", default=False)


class Gate:
    """Any number of readers pass, until it is shut.

    A reader that is already inside any gate is never held back by a wait for the readers, since it may be the one
    that is waited for. So reads can nest, on one file or on several, without deadlock.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._inside: set[object] = set()
        self._is_draining = False
        self._is_shut = False

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Keep the file open for the time of the block."""
        is_nested = _is_reading.get()
        ticket = object()
        with self._changed:
            self._changed.wait_for(lambda: not self._is_shut and (is_nested or not self._is_draining))
            self._inside.add(ticket)
        token = _is_reading.set(True)
        try:
            yield
        finally:
            _is_reading.reset(token)
            with self._changed:
                self._inside.discard(ticket)
                self._changed.notify_all()

    def _drain(self) -> bool:
        self._is_draining = True
        try:
            return self._changed.wait_for(lambda: not self._inside, _DRAIN_SECONDS)
        finally:
            self._is_draining = False
            self._changed.notify_all()

    @contextmanager
    def shut(self) -> Iterator[None]:
        """Run the block while nobody reads. While it waits for a slow reader, others go on coming in."""
        with self._changed:
            while not self._drain():
                slow = set(self._inside)
                while slow & self._inside:
                    budget.check()
                    self._changed.wait(_POLL_SECONDS)
            self._is_shut = True
        try:
            yield
        finally:
            with self._changed:
                self._is_shut = False
                self._changed.notify_all()
