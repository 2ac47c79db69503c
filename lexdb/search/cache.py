"""Arrays kept in files beside the corpus. They are disposable: one that is missing or damaged is made again."""

import mmap
import os
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from lexdb.base.arrays import Array

# The file is 64-bit words: this mark, a checksum of the rest, the number of arrays, each array's item size and
# length, and then the arrays, each padded to a whole word and one word more.
_MARK = int.from_bytes(b"lexdbix1", "little")
_TYPES = {1: np.uint8, 2: np.uint16, 4: np.int32}


def folder_of(corpus: Path) -> Path:
    return corpus.with_name(f"{corpus.name}.index")


def _words(width: int, length: int) -> int:
    return (width * length + 7) // 8 + 1


def _pack(arrays: list[Array]) -> Array:
    shapes = [number for array in arrays for number in (array.itemsize, len(array))]
    words = np.zeros(3 + len(shapes) + sum(_words(array.itemsize, len(array)) for array in arrays), np.uint64)
    words[: 3 + len(shapes)] = [_MARK, 0, len(arrays), *shapes]
    for view, array in zip(_unpack(words), arrays, strict=True):
        view[:] = array
    words[1] = words[2:].sum()
    return words


def _unpack(words: Array) -> list[Array]:
    at, arrays = 3 + 2 * int(words[2]), []
    for width, length in words[3:at].reshape(-1, 2).tolist():
        arrays.append(words[at : at + _words(width, length)].view(_TYPES[width])[:length])
        at += _words(width, length)
    return arrays


def _load(path: Path) -> Array | None:
    with suppress(OSError, ValueError), path.open("rb") as file:
        words = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint64)
        if len(words) > 3 and words[0] == _MARK and words[1] == words[2:].sum():
            return words
    return None


def _save(path: Path, words: Array) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}-{threading.get_ident()}")
    with suppress(OSError):
        try:
            path.parent.mkdir(exist_ok=True)
            words.tofile(draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def cached(path: Path, build: Callable[[], list[Array]]) -> list[Array]:
    """Mapped from the file, or held in memory where it cannot be written. Either way the arrays are read-only."""
    words = _load(path)
    if words is None:
        built = _pack(build())
        built.flags.writeable = False
        _save(path, built)
        words = _load(path)
        words = built if words is None else words
    return _unpack(words)


def prune(folder: Path, wanted: Iterable[str]) -> None:
    """Delete the files whose names begin with no wanted stamp. One that is still in use is left for the next time."""
    prefixes = tuple(wanted)
    with suppress(OSError):
        for path in folder.glob("*.ids*"):
            if not path.name.startswith(prefixes):
                with suppress(OSError):
                    path.unlink()
