"""What the machine, not the program, can get wrong, as errors with a cause and a cure."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from lexdb.errors import LexdbError, LimitError

# How DuckDB says, on POSIX systems and on Windows, that another process holds a file.
_LOCKED = re.compile("Conflicting lock|being used by another process|File is already open in")
_DISK_FULL = re.compile("space left|not enough space|too large|quota")
_DAMAGED = re.compile("(?i)corrupt|checksum|read (enough|all) bytes")


def first_line(error: Exception) -> str:
    """Return the first line of an error's message, without the kind that DuckDB puts before it."""
    return re.sub(r"^[\w ]{1,40} Error: ", "", str(error)).partition("\n")[0]


def is_locked(error: Exception) -> bool:
    """Tell whether the error says that another process holds the file."""
    return bool(_LOCKED.search(str(error)))


def _held_by_another(path: Path, error: Exception) -> str:
    """Return who holds a locked file, and what to do about it."""
    if path.with_name(f"{path.name}.server").exists():
        return "a lexdb server holds it. Reach it with lexdb.connect, or run the command as the server's user"
    holder = re.search(r"PID \d+", str(error))
    who = f"another program ({holder[0]})" if holder else "another program"
    return f"{who} has it open. Wait for that to end, or close it"


def _cause_and_cure(path: Path, error: Exception) -> str:
    cause = first_line(error)
    if is_locked(error):
        return _held_by_another(path, error)
    if _DISK_FULL.search(cause):
        return "the disk is full, and nothing was changed. Free some space and try again"
    if isinstance(error, duckdb.SerializationException) or _DAMAGED.search(cause):
        return f"the file is damaged ({cause}). Restore it from a backup"
    return f"{cause}. Nothing was changed; check the path, its permissions and the disk"


@contextmanager
def system_errors(path: Path) -> Iterator[None]:
    """Raise the failures of memory, disk and locks as lexdb's own errors about `path`."""
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise LimitError(f"{path.name}: the memory limit was reached ({first_line(error)}). Raise --memory.") from None
    except (
        duckdb.IOException,
        duckdb.TransactionException,
        duckdb.FatalException,
        duckdb.SerializationException,
        OSError,
    ) as error:
        raise LexdbError(f"{path.name}: {_cause_and_cure(path, error)}.") from None
