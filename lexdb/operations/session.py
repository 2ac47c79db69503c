"""A hold on a corpus file, which every operation takes as its first argument."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

from lexdb.base.file_identity import same_file
from lexdb.errors import LexdbError

if TYPE_CHECKING:
    from lexdb.store.connection import Store
    from lexdb.store.database import Database
    from lexdb.text.disk import Disk


class Session:
    """A hold on a corpus file. Operations read and write through its private methods, and nothing else may."""

    _is_confined = False  # whether its SQL may reach no other file
    _is_shared = False  # whether its SQL comes from other people

    def __init__(self, path: str | os.PathLike[str], *, read_only: bool = False, memory: str | None = None) -> None:
        self.path = Path(path).expanduser().resolve()
        self._read_only = read_only
        self._memory = memory or os.environ.get("LEXDB_MEMORY")
        self._opened: Store | None = None
        self._closed = False
        if read_only or self.path.exists():
            self._store()

    def _store(self, *, create: bool = False) -> "Store":
        """Return the open file. It is opened by the first call, and with `create` it is made if there is none."""
        if self._closed:
            raise LexdbError(f"{self.path.name} has been closed. Open it again.")
        if self._opened is None:
            from lexdb.store.connection import Store

            self._opened = Store.open(
                self.path, read_only=self._read_only, create=create, memory=self._memory, confined=self._is_confined
            )
        return self._opened

    def _read(self) -> AbstractContextManager["Database"]:
        """Give one state of the corpus to read."""
        return self._store().read()

    @contextmanager
    def _read_or_blank(self) -> Iterator["Database"]:
        """Give the corpus to read, or an empty one in its place where there is none yet."""
        if self._opened or self.path.exists():
            with self._read() as db:
                yield db
            return
        with (
            tempfile.TemporaryDirectory() as folder,
            Session(Path(folder) / self.path.name) as blank,
            blank._store(create=True).read() as db,
        ):
            yield db

    def _disk(self) -> "Disk":
        """Return the files of whoever has called the operation."""
        from lexdb.text.disk import Disk

        return Disk(self.path.parent)

    @contextmanager
    def _write(self, *, create: bool = False, only_decisions: bool = False) -> Iterator["Database"]:
        """Give a transaction to write in. A file that is made for a write which then fails is taken away again."""
        if self._read_only:
            raise LexdbError(f"{self.path.name} was opened read-only. Open it without read_only to change it.")
        is_new = self._opened is None and not self.path.exists()
        store = self._store(create=create)
        try:
            with store.write(only_decisions=only_decisions) as db:
                yield db
        except BaseException:
            if is_new:
                self._opened = None
                store.close(discard_if_empty=True)
            raise

    @contextmanager
    def _other(self, path: str | os.PathLike[str] | None, in_hand: "Database") -> Iterator["Database"]:
        """Give another corpus to read. With no path, or this corpus's own, it is the transaction in hand."""
        if path is None or same_file(Path(path).expanduser(), self.path):
            yield in_hand
        else:
            with self._open_other(Path(path).expanduser().resolve()) as other, other._read() as db:
                yield db

    def _open_other(self, path: Path) -> "Session":
        return Session(path, read_only=True)

    def close(self) -> None:
        """Let go of the file."""
        opened = self._opened
        self._opened = None
        self._closed = True
        if opened:
            opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
