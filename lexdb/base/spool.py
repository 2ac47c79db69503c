"""A list of arrays that is kept on disk, for work that goes over a corpus more than once."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError


class Spool:
    """Numbered items, each of which is some arrays."""

    def __init__(self, file: IO[bytes], folder: Path) -> None:
        self._file = file
        self._folder = folder
        self._places: list[tuple[int, int]] = []  # of each item: where it begins, and the number of its arrays

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, number: int) -> list[Array]:
        offset, count = self._places[number]
        self._file.seek(offset)
        return [np.load(self._file, allow_pickle=False) for _ in range(count)]

    def __setitem__(self, number: int, arrays: Iterable[Array]) -> None:
        """Write over an item with arrays of the same shapes and types."""
        self._file.seek(self._places[number][0])
        try:
            for array in arrays:
                np.save(self._file, array, allow_pickle=False)
            self._file.flush()
        except OSError as error:
            problem = f"A temporary file in {self._folder} cannot be written: {error.strerror or error}."
            raise LexdbError(f"{problem} Free some space there.") from None

    def append(self, arrays: tuple[Array, ...]) -> None:
        """Add an item."""
        self._places.append((self._file.seek(0, 2), len(arrays)))
        self[-1] = arrays


@contextmanager
def spool_in(folder: Path) -> Iterator[Spool]:
    """Give an empty spool in a file with no name, which is gone however the block or the process ends."""
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        yield Spool(file, folder)
