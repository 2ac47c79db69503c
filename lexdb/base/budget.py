"""How much one query may take. The server sets a tighter budget than the default."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from lexdb.base import clock
from lexdb.errors import LexdbError, LimitError

# An interrupt that comes between two statements is lost, so it is repeated this often.
_SECONDS_BETWEEN_INTERRUPTS = 0.05


class Budget(NamedTuple):
    """The most that one query may take."""

    seconds: float = 120.0
    hits: int = 200_000_000
    tokens: int = 1_000_000_000  # that are written out as concordance lines
    rows: int | None = None  # after which the result of SQL is cut
    result_bytes: int = 1 << 62


_budget: ContextVar[Budget] = ContextVar("budget", default=Budget())  # noqa: B039


@contextmanager
def within(budget: Budget) -> Iterator[None]:
    """Hold the queries of the block to a budget."""
    token = _budget.set(budget)
    try:
        yield
    finally:
        _budget.reset(token)


class Stopped(LexdbError):
    """Ends work that was asked to stop. Whoever asked knows why, and tells the user."""

    code = "cancelled"


class Stop:
    """A way to end some work from another thread. Its SQL is interrupted, and its loops call `check`."""

    def __init__(self) -> None:
        self.is_asked = False
        self.interrupts: list[Callable[[], None]] = []
        self._finished = threading.Event()

    def _insist(self) -> None:
        while not self._finished.is_set():
            for interrupt in list(self.interrupts):
                interrupt()
            self._finished.wait(_SECONDS_BETWEEN_INTERRUPTS)

    def ask(self) -> None:
        """Ask the work to stop, and return at once."""
        if not self.is_asked:
            self.is_asked = True
            threading.Thread(target=self._insist, daemon=True).start()

    def check(self) -> None:
        """Raise `Stopped` if the work has been asked to stop."""
        if self.is_asked:
            raise Stopped("The work was stopped.")

    def finish(self) -> None:
        """Note that the work has ended, however it did."""
        self._finished.set()

    def wait(self) -> None:
        """Return once the work has ended."""
        self._finished.wait()


_stop: ContextVar[Stop | None] = ContextVar("stop", default=None)


@contextmanager
def stoppable(stop: Stop) -> Iterator[None]:
    """Make the block the work that `stop` ends."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)
        stop.finish()


def interruptible(interrupt: Callable[[], None]) -> None:
    """Have `interrupt` called, from another thread, if the work in hand is asked to stop."""
    if stop := _stop.get():
        stop.interrupts.append(interrupt)


def check() -> None:
    """End the work here if it has been asked to stop. Every loop whose length a request decides calls this."""
    if stop := _stop.get():
        stop.check()


class Meter:
    """One query's use of the budget. It can be handed to other threads."""

    def __init__(self) -> None:
        self.budget = _budget.get()
        self._stop = _stop.get()
        self._deadline = clock.now() + self.budget.seconds

    def remaining(self) -> float:
        """Return the seconds that are left, or end a query that has none or has been asked to stop."""
        if self._stop:
            self._stop.check()
        left = self._deadline - clock.now()
        if left <= 0:
            cure = "Narrow it, as with `within s` or a bounded repetition."
            raise LimitError(f"The query ran over the limit max_seconds ({self.budget.seconds:g}). {cure}")
        return left

    def check_hits(self, hits: int) -> None:
        """End a query that has too many hits."""
        if hits > self.budget.hits:
            raise LimitError(f"The query has more hits than the limit max_hits ({self.budget.hits:,}). Narrow it.")

    def check_tokens(self, tokens: int) -> None:
        """End a query whose concordance lines would have too many tokens."""
        if tokens > self.budget.tokens:
            raise LimitError("The lines are over the limit max_result_mb. Ask for fewer, or shorter.")
