"""How long operations tell a listener what they are doing. The library itself never prints."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lexdb import budget

Listener = Callable[[str, float, float | None], None]

log = logging.getLogger("lexdb")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: float = 0, total: float | None = None) -> None:
    """Say how far the work is, or end it here if it has been asked to stop."""
    budget.check()
    if listener := _listener.get():
        listener(stage, done, total)


def steps(stage: str, total: int) -> Iterator[int]:
    """`range(total)`, with a report before each step."""
    for step in range(total):
        report(stage, step, total)
        yield step
