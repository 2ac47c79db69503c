"""Writing a file so that it appears whole or not at all."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lexdb.errors import LexdbError

_CURES: dict[type, str] = {
    FileNotFoundError: "Make its folder",
    PermissionError: "Check your rights, close any program that has it open",  # Windows replaces no open file
}


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Give a hidden file to write, which takes the place of `path` if all goes well. A device is given as it is."""
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}")
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    except OSError as error:
        cure = _CURES.get(type(error), "Free some space")
        raise LexdbError(
            f"{path} cannot be written: {error.strerror or error}. {cure}, or name another file."
        ) from None
    finally:
        if draft.parent.is_dir():
            draft.unlink(missing_ok=True)


def save_private(path: Path, text: str) -> None:
    """Write a file that its owner alone may read."""
    with draft_of(path) as draft:
        draft.touch(0o600)
        draft.write_text(text, "utf-8")
