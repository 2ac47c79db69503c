"""How long operations tell a listener what they are doing. The library itself never prints."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from lexdb.base import budget
from lexdb.errors import LexdbError

Listener = Callable[[str, float, float | None], None]  # takes the stage, how much is done, and of how much

# A step does not know how many stages it will have, so each is taken for this share of what is left of it.
_SHARE_OF_STAGE = 0.2

log = logging.getLogger("lexdb")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_keeper: ContextVar[Callable[[str], None] | None] = ContextVar("keeper", default=None)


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
    """Yield the numbers of `range(total)`, with a report before each."""
    for step in range(total):
        report(stage, step, total)
        yield step


class _Steps:
    """Passes on the stages of one step as a single bar for all the steps, which only ever moves forward."""

    def __init__(self, listener: Listener, title: str, steps_before: int, step_count: int) -> None:
        self._listener = listener
        self._title = title
        self._steps_before = steps_before
        self._step_count = step_count
        self._shares: dict[str, float] = {}  # of each stage so far, how much is done

    def __call__(self, stage: str, done: float, total: float | None) -> None:
        if stage not in self._shares:
            self._shares = dict.fromkeys(self._shares, 1.0)
        self._shares[stage] = max(self._shares.get(stage, 0.0), min(1.0, done / total) if total else 0.0)
        left = (1 - _SHARE_OF_STAGE) ** sum(self._shares.values())
        self._listener(self._title, self._steps_before + 1 - left, self._step_count)


@contextmanager
def step_of(number: int, count: int, task: str) -> Iterator[None]:
    """Report all the block's stages as "Step 2 of 5: TASK". `number` counts from 1."""
    listener = _listener.get()
    if listener is None:
        yield
        return
    with listening(_Steps(listener, f"Step {number} of {count}: {task}", number - 1, count)):
        yield


def what_stayed(kept: Sequence[str]) -> str:
    """Return a sentence on the parts of an operation that were finished before it was cut short."""
    return f"These steps were finished before that, and their results stay: {', '.join(kept)}."


@contextmanager
def noting_kept(keeper: Callable[[str], None]) -> Iterator[None]:
    """Tell `keeper` of each part that an operation of several transactions has finished."""
    token = _keeper.set(keeper)
    try:
        yield
    finally:
        _keeper.reset(token)


@contextmanager
def in_parts() -> Iterator[Callable[[str], None]]:
    """Give a function to call with each part that is in the file. An error in the block then says which stayed."""
    kept: list[str] = []

    def keep(part: str) -> None:
        kept.append(part)
        if keeper := _keeper.get():
            keeper(part)

    try:
        yield keep
    except BaseException as error:
        if kept and isinstance(error, LexdbError):
            error.args = (f"{error} {what_stayed(kept)}",)
        elif kept:
            error.add_note(what_stayed(kept))
        raise
