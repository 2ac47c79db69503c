"""Messages and progress, which go to standard error."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from lexdb.base import progress
from lexdb.errors import harmless

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_SECONDS_BETWEEN_LINES = 5.0


def say(message: str) -> None:
    """Print a message, which may hold users' text."""
    print(harmless(message), file=sys.stderr, flush=True)


class Messages(logging.Handler):
    """Prints what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print one message."""
        say(record.getMessage())


class _Bar:
    """Shows the stage in hand as a bar. It is made at the first report, since most commands give none."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._stage: str | None = None
        self._task: TaskID | None = None

    @cached_property
    def _display(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
        display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        return self._stack.enter_context(display)

    def __call__(self, stage: str, done: float, total: float | None) -> None:
        if self._task is not None and stage != self._stage:
            self._display.remove_task(self._task)
            self._task = None
        if self._task is None:
            self._stage = stage
            self._task = self._display.add_task(stage, total=total)
        self._display.update(self._task, completed=done)


class _Lines:
    """Says now and then how far the work is."""

    def __init__(self) -> None:
        self._last_said = time.monotonic()

    def __call__(self, stage: str, done: float, total: float | None) -> None:
        if time.monotonic() - self._last_said > _SECONDS_BETWEEN_LINES:
            self._last_said = time.monotonic()
            say(f"{stage}: {done / total:.0%}" if total else f"{stage}...")


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the block's progress: as a bar on a terminal, and elsewhere, as in a log, as a line now and then."""
    with ExitStack() as stack, progress.listening(_Bar(stack) if sys.stderr.isatty() else _Lines()):
        yield
