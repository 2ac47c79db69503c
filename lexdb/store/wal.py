"""DuckDB's write-ahead log, the file NAME.wal.

lexdb puts no change into it: a write goes to the corpus file, and the log only marks that this is under way. A log
that holds changes is therefore left from a crash of lexdb 0.1 or of another DuckDB program. In our storage format it
does not say which file it belongs to, and DuckDB would replay it on any file of the right name.
"""

import itertools
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lexdb.base.progress import log
from lexdb.errors import LexdbError

_ENDINGS = (".wal", ".wal.checkpoint", ".wal.recovery")
_LONG_WINDOWS_PATH = "\\\\?\\"  # how such a path begins; this ? starts no query
# After its header, each entry has its size, a checksum, and a body whose third byte is its kind.
_HEADER_BYTES = 8
_ENTRY = struct.Struct("<QQ2xB")
_FRAME_BYTES = 16  # the size and the checksum, which the size does not count
# The kinds of entry that change nothing, by DuckDB's numbers.
_CHECKPOINT = 99
_FLUSH = 100


def logs_of(path: Path) -> list[Path]:
    """Return the names that DuckDB gives to a file's logs, the main one first.

    It takes a ? for the start of a URL's query, and puts the ending before it.
    """
    if str(path).startswith(_LONG_WINDOWS_PATH):
        return [Path(f"{path}{ending}") for ending in _ENDINGS]
    before, mark, after = str(path).partition("?")
    return [Path(f"{before}{ending}{mark}{after}") for ending in _ENDINGS]


def main_log(path: Path) -> Path:
    """Return the name of a file's main log."""
    return logs_of(path)[0]


@contextmanager
def room_for_log(path: Path) -> Iterator[None]:
    """Make, for a while, the folders that DuckDB looks for where a folder's name has a ?."""
    log_folder = main_log(path).parent
    missing = []  # the innermost first
    if log_folder != path.parent:
        missing = [folder for folder in (log_folder, *log_folder.parents) if not folder.exists()]
    try:
        if missing:
            log_folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LexdbError(
            f"{path.name} lies under a folder with a ? in its name, so DuckDB needs the folder {missing[-1]}, which "
            f"cannot be made ({error.strerror}). Take the ? out of the name."
        ) from None
    try:
        yield
    finally:
        for made in missing:
            with suppress(OSError):
                made.rmdir()


def _kinds_of_entries(log_file: Path) -> set[int]:
    kinds = set()
    with suppress(FileNotFoundError), log_file.open("rb") as stream:
        end = os.fstat(stream.fileno()).st_size
        place = _HEADER_BYTES
        while place + _ENTRY.size <= end:
            stream.seek(place)
            size, _, kind = _ENTRY.unpack(stream.read(_ENTRY.size))
            kinds.add(kind)
            place += _FRAME_BYTES + size
    return kinds


def holds_changes(path: Path) -> bool:
    """Tell whether a log beside the file has anything to replay."""
    return any(_kinds_of_entries(log_file) - {_CHECKPOINT, _FLUSH} for log_file in logs_of(path))


def predates_file(path: Path) -> bool:
    """Tell whether the file was written, or put in its place, after the log's last entry."""
    log_file = main_log(path)
    if not log_file.exists() or _CHECKPOINT in _kinds_of_entries(log_file):
        return False  # a checkpoint writes to the file after its last entry
    file_times = path.stat()
    log_times = log_file.stat()
    was_written_later = file_times.st_mtime_ns > log_times.st_mtime_ns
    # Moving a file keeps its mtime but not its ctime. That tells something only if the log has not been moved too.
    log_is_untouched = log_times.st_ctime_ns <= log_times.st_mtime_ns
    was_moved_here = log_is_untouched and file_times.st_ctime_ns > log_times.st_mtime_ns
    return was_written_later or was_moved_here


def stray_log(path: Path, sign: str) -> LexdbError:
    """Return the refusal of a log that seems to be another file's. `sign` says why it seems so."""
    log_name = main_log(path).name
    return LexdbError(
        f"{log_name} is the log of a crash, and {sign}, so it seems to belong to a file that {path.name} has replaced. "
        f"Both are untouched. If you restored a backup, delete {log_name}. If this is the file that crashed, open it "
        f"once with DuckDB itself, which folds the log in."
    )


def set_aside(path: Path) -> None:
    """Move the logs of an earlier file out of the way of a new one of the same name. Delete those with no changes."""
    is_worth_keeping = holds_changes(path)
    for log_file in filter(Path.exists, logs_of(path)):
        if not is_worth_keeping:
            log_file.unlink(missing_ok=True)
            continue
        names = (log_file.with_name(f"{log_file.name}.stray-{number}") for number in itertools.count(1))
        aside = next(name for name in names if not name.exists())
        log_file.rename(aside)
        log.warning("%s was the log of an earlier file of this name. It is now %s.", log_file.name, aside.name)
