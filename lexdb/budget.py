"""How much one query may take. The server sets a tighter budget than the default."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from lexdb.errors import LimitError


class Budget(NamedTuple):
    seconds: float = 120.0
    hits: int = 200_000_000
    tokens: int = 1_000_000_000  # that are written out as concordance lines


_budget: ContextVar[Budget] = ContextVar("budget", default=Budget())  # noqa: B039


@contextmanager
def within(budget: Budget) -> Iterator[None]:
    token = _budget.set(budget)
    try:
        yield
    finally:
        _budget.reset(token)


class Meter:
    """One query's use of the budget. It can be handed to other threads."""

    def __init__(self) -> None:
        self.budget = _budget.get()
        self._deadline = time.monotonic() + self.budget.seconds

    def remaining(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            cure = "Narrow it, as with `within s` or a bounded repetition."
            raise LimitError(f"The query ran over the limit max_seconds ({self.budget.seconds:g}). {cure}")
        return left

    def check_hits(self, hits: int) -> None:
        if hits > self.budget.hits:
            raise LimitError(f"The query has more hits than the limit max_hits ({self.budget.hits:,}). Narrow it.")

    def check_tokens(self, tokens: int) -> None:
        if tokens > self.budget.tokens:
            raise LimitError(
                f"The lines are over the limit max_tokens ({self.budget.tokens:,}). Ask for fewer, or shorter."
            )
