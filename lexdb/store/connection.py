"""Opening the file, and giving out transactions: any number that read, and one that writes."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from lexdb.errors import LexdbError, LimitError, UsageError
from lexdb.store import upkeep
from lexdb.store.database import Database
from lexdb.store.format import CONFIG, REVISION

LOCK_WAIT_SECONDS = 10.0

# A process may open a file only once: closing a second handle would drop the lock that the first one holds.
_stores: dict[Path, "Store"] = {}
_opening = threading.RLock()


def first_line(error: Exception) -> str:
    return re.sub(r"^[\w ]+ Error: ", "", str(error)).partition("\n")[0]


@contextmanager
def system_errors(path: Path) -> Iterator[None]:
    """What the machine, not the program, can get wrong."""
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise LimitError(f"{path.name}: the memory limit was reached ({first_line(error)}). Raise --memory.") from None
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException, OSError) as error:
        cause = first_line(error)
        if "Conflicting lock" in cause or "being used by another process" in cause:
            holder = re.search(r"PID \d+", cause)
            who = f"another program ({holder[0]})" if holder else "another program"
            problem = f"{who} has it open. Wait for that to end, or close it"
            if path.with_name(f"{path.name}.server").exists():
                problem = (
                    "a lexdb server holds it. Reach it with lexdb.connect, or run the command as the server's user"
                )
        elif re.search("space left|too large|quota", cause):
            problem = "the disk is full, and nothing was changed. Free some space and try again"
        elif re.search("(?i)corrupt|checksum|read (enough|all) bytes", cause):
            problem = f"the file is damaged ({cause}). Restore it from a backup"
        else:
            problem = f"{cause}. Nothing was changed; check the path, its permissions and the disk"
        raise LexdbError(f"{path.name}: {problem}.") from None


def _connect(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return duckdb.connect(str(path), read_only=read_only, config=dict(CONFIG))
        except duckdb.IOException as error:
            if "Conflicting lock" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.1)
        except duckdb.ConnectionException:
            raise LexdbError(f"{path.name} is open in this process through DuckDB itself. Close that first.") from None


def _open_current(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    """Look before writing, so that a file which is refused is left exactly as it was."""
    foreign = LexdbError(f"{path.name} is not a lexdb file. The corpus comes first: lexdb COMMAND CORPUS.lexdb ...")
    if not path.is_file():
        raise foreign
    with path.open("rb") as file:
        if file.read(12)[8:] != b"DUCK":
            raise foreign
    connection = _connect(path, read_only=True)
    try:
        [(revision,)] = connection.execute("SELECT version_num FROM _lexdb_version").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException, ValueError):
        connection.close()
        raise foreign from None
    if revision == REVISION and read_only:
        return connection
    connection.close()
    if revision > REVISION:
        raise LexdbError(f"{path.name} has format {revision}, and this lexdb knows up to {REVISION}. Upgrade lexdb.")
    if revision < REVISION:
        from lexdb.store.migration import migrate

        migrate(path, revision)
    return _connect(path, read_only)


class Store:
    def __init__(self, path: Path, read_only: bool) -> None:
        self.path, self.read_only = path, read_only
        self.connection = _open_current(path, read_only)
        self.users = 0
        self._writer = threading.Lock()
        self._committing = threading.Condition()
        self._readers, self._is_swapping = 0, False
        self._settings: list[str] = []
        self._waiting: set[Database] = set()
        self._derived: dict[Any, Any] = {}
        self._kept: dict[Any, Any] = {}

    @staticmethod
    def open(path: Path, *, read_only: bool, create: bool = False, memory: str | None = None) -> "Store":
        if memory and not re.fullmatch(r"(?i)\d+(\.\d+)? ?[KMGT]i?B", memory):
            raise UsageError(f"{memory!r} is not an amount of memory. Write it as 4GB or 500MB.")
        with _opening, system_errors(path):
            if path not in _stores:
                if not path.exists():
                    if not create:
                        raise LexdbError(f"{path}: there is no such corpus. Check the path; `lexdb ingest` makes one.")
                    if not path.parent.is_dir():
                        raise LexdbError(f"{path.parent}: there is no such folder for the corpus. Make it first.")
                    from lexdb.store import migration

                    migration.create(path)
                _stores[path] = Store(path, read_only)
            store = _stores[path]
            if store.read_only and not read_only:
                raise LexdbError(f"{path.name} is open read-only in this process. Close that first.")
            if memory and not store.users:
                store.configure(f"SET memory_limit = '{memory}'")
            store.users += 1
            return store

    def close(self, discard_if_empty: bool = False) -> None:
        with _opening:
            self.users -= 1
            if not self.users:
                del _stores[self.path]
                self._derived.clear()
                self._kept.clear()
                with suppress(duckdb.Error):
                    if discard_if_empty and not self.connection.execute("FROM _counters").fetchall():
                        self.path.unlink()
                self.connection.close()

    def configure(self, statement: str) -> None:
        self.connection.execute(statement)
        self._settings.append(statement)

    def copy_to(self, path: Path) -> None:
        with self.read(), system_errors(path):
            upkeep.copy_to(self.connection, path)

    def rewrite(self) -> None:
        """Put a fresh copy in the file's place, since DuckDB never shrinks a file. Readers wait only for the swap."""
        folder = self.path.with_name(f"{self.path.name}.tmp")
        with self._writer, system_errors(self.path):
            folder.mkdir(exist_ok=True)
            draft = folder / "compacted"
            try:
                draft.unlink(missing_ok=True)
                upkeep.copy_to(self.connection, draft)
                draft.chmod(self.path.stat().st_mode)
                self._swap(draft)
            finally:
                draft.unlink(missing_ok=True)
                with suppress(OSError):
                    folder.rmdir()

    def _swap(self, draft: Path) -> None:
        with self._committing:
            self._is_swapping = True
            try:
                self._committing.wait_for(lambda: not self._readers)
                # The old file's log must not be left to be replayed on the new one.
                self.connection.execute("CHECKPOINT")
                draft.replace(self.path)
                self.connection.close()
                self.connection = _connect(self.path, read_only=False)
                for statement in self._settings:
                    self.connection.execute(statement)
            finally:
                self._is_swapping = False
                self._committing.notify_all()

    def _begin_reading(self, database: Database) -> None:
        with self._committing:
            if database.begun is None:
                cursor = self.connection.cursor()
                # DuckDB takes its snapshot when a table is first touched, not at BEGIN.
                cursor.execute("BEGIN TRANSACTION READ ONLY; SELECT 1 FROM _counters LIMIT 0")
                database.begun = cursor
                self._waiting.discard(database)

    @contextmanager
    def read(self) -> Iterator[Database]:
        """One state of the corpus. A search that the index alone can answer never begins its transaction."""
        with self._committing:
            self._committing.wait_for(lambda: not self._is_swapping)
            self._readers += 1
            database = Database(self.path, self._begin_reading, self._derived, self._kept)
            self._waiting.add(database)
        try:
            yield database
        except (duckdb.Error, OSError):
            with system_errors(self.path):
                raise
        finally:
            with self._committing:
                self._waiting.discard(database)
                if database.begun is not None:
                    database.begun.close()
                self._readers -= 1
                self._committing.notify_all()

    @contextmanager
    def write(self) -> Iterator[Database]:
        """All or nothing. DuckDB has no savepoints, so no SQL error may be caught inside."""
        with self._writer, system_errors(self.path), self.connection.cursor() as cursor:
            database = Database(self.path, lambda _: None, {}, self._kept)
            database.begun = cursor.execute("BEGIN TRANSACTION")
            yield database
            database.is_committing = True
            # After a caught error a commit would roll back in silence; this raises instead.
            cursor.execute("SELECT 1")
            with self._committing:
                for reader in list(self._waiting):
                    self._begin_reading(reader)
                self._derived = {}
                cursor.execute("COMMIT")


def open_files() -> list[Path]:
    """The corpus files that this process holds, which nothing else in it may open."""
    return list(_stores)
