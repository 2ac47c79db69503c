"""What must be said beside an answer: a guess that it rests on, a part that it leaves out, or why it is empty.

A note is logged as a warning, unless someone gathers it to send it along with the answer.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from lexdb.base.progress import log
from lexdb.errors import LexdbError

_T = TypeVar("_T")

EXAMPLES = 5  # how many names a message gives of one kind
_gathered: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    """Say something about the answer that is being made."""
    messages = _gathered.get()
    if messages is None:
        log.warning("%s", message)
    elif message not in messages:
        messages.append(message)


def pass_on(messages: Iterable[str]) -> None:
    """Say again what was gathered earlier, or elsewhere."""
    for message in messages:
        note(message)


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Give a list that gets the block's notes, each once, in place of the log."""
    messages: list[str] = []
    token = _gathered.set(messages)
    try:
        yield messages
    finally:
        _gathered.reset(token)


def each_once(work: Callable[[], _T]) -> _T:
    """Do some work with its notes held back, and say each once at its end. After an error, they join its message."""
    messages: list[str] = []
    token = _gathered.set(messages)
    try:
        result = work()
    except LexdbError as error:
        error.args = ("\n".join([str(error), *messages]),)
        raise
    finally:
        _gathered.reset(token)
    pass_on(messages)
    return result


def counted(number: int, noun: str) -> str:
    """Return a number with its noun: "1 document", "1,200 documents"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: Collection[str], most: int = EXAMPLES) -> str:
    """Return the first few names, and the number of the others."""
    shown = ", ".join(islice(names, most))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
