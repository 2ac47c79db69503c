"""A DuckDB instance with one file attached, in such a way that changes reach the file by checkpoints alone."""

import os
import time
from pathlib import Path
from typing import Self

import duckdb

from lexdb.base import progress
from lexdb.base.file_identity import identity
from lexdb.errors import LexdbError
from lexdb.store import wal
from lexdb.store.failures import is_locked
from lexdb.store.format import CONFIG
from lexdb.store.sql_text import literal, quoted

LOCK_WAIT_SECONDS = 10.0  # how long another process is given to let go of a file
# DuckDB fails at once and does not wait, so these are the pauses between tries.
_LOCK_RETRY_SECONDS = 0.1
_CHECKPOINT_RETRY_SECONDS = 0.02
_HEADER_BYTES = 3 * 4096  # a DuckDB file begins with three headers, and every checkpoint changes one
_RESERVED_NAMES = ("main", "memory", "system", "temp")  # DuckDB's own, which no attached file can have


def spill_folder(path: Path) -> Path:
    """Return the folder for what does not fit in memory, and for the draft of a compacted file."""
    return path.with_name(f"{path.name}.tmp")


def catalog_name(path: Path) -> str:
    """Return the name that DuckDB would give the file's database, which users' SQL may use."""
    file_name = path.name.partition("?")[0]
    parts = [part for part in file_name.split(".") if part]
    name = parts[0] if parts else "corpus"
    return f"{name}_db" if name.lower() in _RESERVED_NAMES else name


def attachment(path: Path, name: str, *, read_only: bool = False) -> str:
    """Return the statement that attaches a file under a name."""
    version = literal(CONFIG["storage_compatibility_version"])
    mode = "READ_ONLY" if read_only else f"READ_WRITE, RECOVERY_MODE no_wal_writes, STORAGE_VERSION {version}"
    return f"ATTACH {literal(str(path))} AS {quoted(name)} (TYPE duckdb, {mode})"


def confinement(path: Path, *folders: Path) -> str:
    """Return the statements after which SQL reaches no file but the corpus and those in `folders`, and no setting."""
    reachable = [*folders, spill_folder(path)]
    # Files that are made in those folders have their logs where DuckDB puts them.
    reachable += [log.parent for folder in reachable for log in wal.logs_of(folder / "file")]
    directories = ", ".join(literal(f"{folder}/") for folder in dict.fromkeys(reachable))
    files = ", ".join(literal(str(file)) for file in (path, *wal.logs_of(path)))
    return f"""SET allowed_directories = [{directories}]; SET allowed_paths = [{files}];
               SET autoload_known_extensions = false; SET enable_external_access = false;
               SET lock_configuration = true"""


class Engine:
    """The hold on a file. It waits a while for another process to let go. `settings` are run before it is attached."""

    def __init__(self, path: Path, *, read_only: bool, settings: str = "") -> None:
        self.path = path
        self.name = catalog_name(path)
        self._read_only = read_only
        self._handle: int | None = None  # to read the headers by; only a writer on POSIX has one
        self._headers: bytes | None = None  # as we last left them; None while we may be changing them
        self.connection = duckdb.connect(":memory:", config={**CONFIG, "temp_directory": str(spill_folder(path))})
        try:
            # So a commit that `checkpoint` did not save never reaches the file.
            self.connection.execute(f"PRAGMA disable_checkpoint_on_shutdown; {settings}")
            self._attach()
            if not read_only and os.name == "posix":
                # It stays open as long as the file is held, since closing it would drop DuckDB's lock.
                self._handle = os.open(path, os.O_RDONLY)
                self._headers = self._read_headers()
        except BaseException:
            self.close()
            raise

    def _attach(self) -> None:
        """Attach the file, and note its `identity`. While another process holds it, try again until the deadline."""
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while True:
            identity_before = identity(self.path)
            try:
                self.connection.execute(attachment(self.path, self.name, read_only=self._read_only))
                self.identity = identity(self.path)
                if identity_before in (None, self.identity):
                    self.connection.execute(f"USE {quoted(self.name)}.main")
                    return
                # Another process has just compacted the file, so what we hold may be the old one.
                self.connection.execute(f"DETACH {quoted(self.name)}")
            except duckdb.IOException as error:
                if not is_locked(error) or time.monotonic() > deadline:
                    raise
                time.sleep(_LOCK_RETRY_SECONDS)
            except duckdb.BinderException as error:
                if "file handle conflict" not in str(error):
                    raise
                problem = "is open in this process through DuckDB itself. Close that first."
                raise LexdbError(f"{self.path.name} {problem}") from None

    def _read_headers(self) -> bytes | None:
        return None if self._handle is None else os.pread(self._handle, _HEADER_BYTES, 0)

    def is_in_place(self) -> bool:
        """Tell whether the path still leads to the file as we left it. Only Windows keeps others from changing it."""
        expected = self._headers
        headers_differ = expected is not None and self._read_headers() != expected
        # A checkpoint of our own, in another thread, may have begun while they were read.
        is_overwritten = headers_differ and self._headers is expected
        return identity(self.path) == self.identity and not is_overwritten

    def cursor(self, statements: str = "") -> duckdb.DuckDBPyConnection:
        """Return a new cursor on the file, which has run `statements`."""
        return self.connection.cursor().execute(f"USE {quoted(self.name)}.main; {statements}")

    def checkpoint(self, catalog: str | None = None) -> None:
        """Write what is committed into the file, or into another that is attached as `catalog`.

        After an UPDATE or a change of the schema, DuckDB can do that only once the older transactions have ended.
        """
        if catalog:
            self._checkpoint_when_possible(catalog)
            return
        self._headers = None
        self._checkpoint_when_possible(self.name)
        self._headers = self._read_headers()

    def _checkpoint_when_possible(self, catalog: str) -> None:
        while True:
            try:
                with wal.room_for_log(self.path), self.cursor() as cursor:
                    cursor.execute(f"CHECKPOINT {quoted(catalog)}")
                return
            except duckdb.TransactionException as error:
                if "Cannot CHECKPOINT" not in str(error):
                    raise
            progress.report("Waiting for older queries")
            time.sleep(_CHECKPOINT_RETRY_SECONDS)

    def close(self) -> None:
        """Let go of the file."""
        self.connection.close()
        handle = self._handle
        self._handle = None
        if handle is not None:
            os.close(handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
