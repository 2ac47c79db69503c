"""Arrays kept in files beside the corpus. They are disposable: one that is missing or damaged is made again.

A file is 64-bit words: a mark, a checksum of the rest, the number of arrays, each array's item size and length, and
then the arrays. Each is padded to a whole word and one word more, since the kernels read a little past an id.

To work out a checksum is to read the whole file, which in a large corpus takes longer than a search. So a file that has
passed gets a note beside it, and is trusted for as long as its size and its times are those of the note.
"""

import mmap
import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from lexdb.base.arrays import Array

_MARK = int.from_bytes(b"lexdbix1", "little")
_TYPE_OF_SIZE = {1: np.uint8, 2: np.uint16, 4: np.int32}
# Until a file is this old, a crash may leave it half on the disk, and a change may leave its times as they are.
_SECONDS_TO_SETTLE = 60

# Places among a file's words.
_MARK_AT = 0
_CHECKSUM_AT = 1
_COUNT_AT = 2
_SHAPES_AT = 3


def folder_of(corpus: Path) -> Path:
    """Return the folder that holds a corpus's index."""
    return corpus.with_name(f"{corpus.name}.index")


def load(path: Path) -> list[Array] | None:
    """Return the arrays of a file, mapped and read-only. Return None if it is missing or damaged."""
    with suppress(OSError, ValueError), path.open("rb") as file:
        words = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint64)
        has_header = len(words) > _SHAPES_AT and words[_MARK_AT] == _MARK
        if has_header and _is_whole(path, os.fstat(file.fileno()), words):
            return _unpack(words)
    return None


def store(path: Path, arrays: list[Array]) -> list[Array]:
    """Save some arrays, and return them as `load` would. Where the file cannot be written, they stay in memory."""
    words = _pack(arrays)
    words.flags.writeable = False
    _save(path, words)
    return load(path) or _unpack(words)


def prune(folder: Path, wanted: Iterable[str]) -> None:
    """Delete the files whose names begin with no wanted stamp. One that is still in use is left for the next time."""
    prefixes = tuple(wanted)
    with suppress(OSError):
        for path in folder.glob("*.ids*"):
            if not path.name.startswith(prefixes):
                with suppress(OSError):
                    path.unlink()


def _words_for(item_size: int, length: int) -> int:
    """Return how many words an array takes, with its padding."""
    return (item_size * length + 7) // 8 + 1


def _checksum(words: Array) -> int:
    return int(words[_CHECKSUM_AT + 1 :].sum())


def _pack(arrays: list[Array]) -> Array:
    """Return the words of the file that holds some arrays."""
    header = [_MARK, 0, len(arrays)]
    for array in arrays:
        header += [array.itemsize, len(array)]
    body_words = sum(_words_for(array.itemsize, len(array)) for array in arrays)
    words = np.zeros(len(header) + body_words, np.uint64)
    words[: len(header)] = header
    for view, array in zip(_unpack(words), arrays, strict=True):
        view[:] = array
    words[_CHECKSUM_AT] = _checksum(words)
    return words


def _unpack(words: Array) -> list[Array]:
    """Return the arrays in a file's words, as views of them."""
    start = _SHAPES_AT + 2 * int(words[_COUNT_AT])
    shapes = words[_SHAPES_AT:start].reshape(-1, 2)
    arrays = []
    for item_size, length in shapes.tolist():
        stop = start + _words_for(item_size, length)
        arrays.append(words[start:stop].view(_TYPE_OF_SIZE[item_size])[:length])
        start = stop
    return arrays


def _is_whole(path: Path, status: os.stat_result, words: Array) -> bool:
    """Tell whether a file's checksum holds, or did when the file was as it is now."""
    note = path.with_name(f"{path.name}.checked")
    state = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode()
    with suppress(OSError):
        if note.read_bytes() == state:
            return True
    is_whole = int(words[_CHECKSUM_AT]) == _checksum(words)
    let_go(words)
    if is_whole and time.time() - max(status.st_mtime, status.st_ctime) > _SECONDS_TO_SETTLE:
        with suppress(OSError):
            note.write_bytes(state)
    return is_whole


def let_go(array: Array) -> None:
    """Take the file that an array is mapped from out of this process's memory. What is read again comes back."""
    owner = array.base
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, memoryview) and isinstance(owner.obj, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        owner.obj.madvise(mmap.MADV_DONTNEED)


def _save(path: Path, words: Array) -> None:
    """Write a file if that can be done, under another name first, so that no reader sees half of it."""
    draft = path.with_name(f"{path.name}.{os.getpid()}-{threading.get_ident()}")
    with suppress(OSError):
        try:
            path.parent.mkdir(exist_ok=True)
            words.tofile(draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
