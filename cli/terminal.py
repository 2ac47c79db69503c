"""Messages and progress, which go to standard error."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from lexdb.base import progress
from lexdb.errors import harmless

_QUIET_SECONDS = 5.0


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr, flush=True)


class Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def progress_bar() -> Iterator[None]:
    """A bar on a terminal. Elsewhere, as in a log, a line now and then."""
    shown: list[Any] = []
    last = time.monotonic()

    def bar(stage: str, done: float, total: float | None) -> None:
        if not shown:
            from rich import progress as bars
            from rich.console import Console

            columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TaskProgressColumn()
            display = bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            shown.extend([stack.enter_context(display), None, None])
        if shown[1] != stage:
            if shown[2] is not None:
                shown[0].remove_task(shown[2])
            shown[1:] = stage, shown[0].add_task(stage, total=total)
        shown[0].update(shown[2], completed=done)

    def line(stage: str, done: float, total: float | None) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            say(f"{stage}: {done / total:.0%}" if total else f"{stage}...")

    with ExitStack() as stack, progress.listening(bar if sys.stderr.isatty() else line):
        yield
