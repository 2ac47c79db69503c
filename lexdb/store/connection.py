"""An open file, which gives out transactions: any number that read, and one that writes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from lexdb.base import budget, progress
from lexdb.base.file_identity import identity
from lexdb.base.memory import engine_settings
from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError
from lexdb.store import copying, creation, wal
from lexdb.store.database import Database, apart_from_decisions
from lexdb.store.engine import Engine, confinement, spill_folder
from lexdb.store.failures import system_errors
from lexdb.store.gate import Gate
from lexdb.store.opening import open_current

# A process may open a file only once: closing a second handle would drop the lock that the first one holds.
_stores: list["Store"] = []
_opening = threading.RLock()  # held to change that list, or a store's count of users


def open_store(path: Path) -> "Store | None":
    """Return this process's hold on a file, under whichever name it was opened, or None if it has none."""
    with _opening:
        wanted = identity(path)
        for store in _stores:
            if store.path == path or store._engine.identity == wanted:  # noqa: SLF001
                return store
        return None


def open_files() -> list[Path]:
    """Return the corpus files that this process holds, which nothing else in it may open."""
    return [store.path for store in _stores]


def _create(path: Path) -> None:
    if not path.parent.is_dir():
        raise LexdbError(f"{path.parent}: there is no such folder for the corpus. Make it first.")
    creation.create(path)


def _settings_for(path: Path, memory: str | None, *, confined: bool) -> str:
    """Return the statements that an engine is to run before it attaches the file."""
    settings = ""
    if memory:
        settings += engine_settings(memory)
    if confined:
        settings += f"{confinement(path)};"
    return settings


class Store:
    """A corpus file that this process holds. Sessions share it, and the last to close it lets it go."""

    def __init__(self, path: Path, *, read_only: bool, settings: str) -> None:
        self.path = path
        self.read_only = read_only
        self.users = 0  # how many holds `open` has given out that are not closed
        self._settings = settings  # for the next engine, when the file is opened again
        self._engine = open_current(path, read_only=read_only, settings=settings)
        self._gate = Gate()  # keeps the engine from being closed under a reader
        self._writer = threading.Lock()  # held for the whole of a write or a rewrite
        self._committing = threading.RLock()  # keeps a commit apart from a reader that comes in or begins
        self._waiting: set[Database] = set()  # the readers whose transactions have not begun
        # The two caches of `Database`: for the latest state of the corpus, and for as long as the file is held.
        self._derived: dict[Any, Any] = {}
        self._kept: dict[Any, Any] = {}

    @staticmethod
    def open(
        path: Path, *, read_only: bool, create: bool = False, memory: str | None = None, confined: bool = False
    ) -> "Store":
        """Return a hold on the file. With `confined`, its SQL reaches no other file from the start.

        If this process holds the file already, that hold is shared, and `memory` and `confined` have no effect.
        """
        settings = _settings_for(path, memory, confined=confined)
        with _opening, system_errors(path):
            store = open_store(path)
            if store is None:
                if not path.exists():
                    if not create:
                        raise LexdbError(f"{path}: there is no such corpus. Check the path; `lexdb ingest` makes one.")
                    _create(path)
                store = Store(path, read_only=read_only, settings=settings)
                _stores.append(store)
            store.check_place()
            if store.read_only and not read_only:
                raise LexdbError(f"{path.name} is open read-only in this process. Close that first.")
            store.users += 1
            return store

    def close(self, *, discard_if_empty: bool = False) -> None:
        """Give up one hold. With `discard_if_empty`, the last one deletes a file that has never had any text."""
        with _opening:
            self.users -= 1
            if self.users:
                return
            _stores.remove(self)
            is_unwanted = discard_if_empty and self._is_empty()
            self._derived.clear()
            self._kept.clear()
            self._engine.close()
            if is_unwanted:
                self.path.unlink(missing_ok=True)

    def _is_empty(self) -> bool:
        """Tell whether the file is known never to have had a token."""
        try:
            return not self._engine.connection.execute("FROM _counters").fetchall()
        except duckdb.Error:
            return False

    def check_place(self) -> None:
        """Refuse a file that has been replaced, since a write would be lost or would damage the new one."""
        with self._gate.entered():
            if not self._engine.is_in_place():
                raise LexdbError(
                    f"{self.path.name} was deleted, moved or replaced while it was open. Close it, or stop its "
                    f"server, and open it again."
                )

    def confine(self, folder: Path) -> None:
        """From now on, let SQL reach no file but the corpus and those in `folder`."""
        statements = confinement(self.path, folder)
        self._engine.connection.execute(statements)
        self._settings += statements

    def copy_to(self, path: Path) -> None:
        """Write one state of the corpus to a new file."""
        with self._gate.entered(), draft_of(path) as draft, system_errors(path):
            copying.copy_to(self._engine, draft)
            wal.set_aside(path.resolve())

    def rewrite(self) -> None:
        """Put a fresh copy in the file's place, since DuckDB never shrinks a file. Readers wait only for the swap."""
        folder = spill_folder(self.path)
        draft = folder / "compacted"
        with self._writer, system_errors(self.path):
            folder.mkdir(exist_ok=True)
            try:
                draft.unlink(missing_ok=True)
                progress.report("Copying")
                copying.copy_to(self._engine, draft)
                draft.chmod(self.path.stat().st_mode)
                progress.report("Waiting for running queries")
                with self._reopening():
                    self._replace_file(draft)
            finally:
                draft.unlink(missing_ok=True)
                with suppress(OSError):
                    folder.rmdir()

    def _replace_file(self, draft: Path) -> None:
        """Replace the file while it is held, so that no other process can write to the old one.

        Windows refuses that. There it is let go first, and the same rule keeps out any process that takes it then.
        """
        try:
            draft.replace(self.path)
        except PermissionError:
            self._engine.close()
            draft.replace(self.path)

    @contextmanager
    def _reopening(self) -> Iterator[None]:
        """Run the block while nobody reads, and then take the file as it is on disk."""
        with self._gate.shut():
            try:
                yield
            finally:
                self._engine.close()
                self._derived = {}
                self._engine = Engine(self.path, read_only=False, settings=self._settings)

    def _begin_reading(self, database: Database) -> None:
        """Begin a reader's transaction, unless a commit has just done so."""
        with self._committing:
            if database.begun is None:
                # DuckDB takes its snapshot when a table is first touched, not at BEGIN.
                database.begun = self._engine.cursor("BEGIN TRANSACTION READ ONLY; SELECT 1 FROM _counters LIMIT 0")
                self._waiting.discard(database)

    @contextmanager
    def read(self) -> Iterator[Database]:
        """Give one state of the corpus. A search that the index alone can answer never begins its transaction."""
        with self._gate.entered():
            with self._committing:
                database = Database(self.path, self._begin_reading, self._derived, self._kept)
                self._waiting.add(database)
            try:
                yield database
            except (duckdb.Error, OSError):
                with system_errors(self.path):
                    raise  # as lexdb's own error, if the machine is to blame
            finally:
                with self._committing:
                    self._waiting.discard(database)
                if database.begun is not None:
                    database.begun.close()

    @contextmanager
    def write(self, *, only_decisions: bool = False) -> Iterator[Database]:
        """Give a transaction that is in the file itself when the block ends, or else has changed nothing.

        DuckDB has no savepoints, so no SQL error may be caught inside. With `only_decisions`, the block changes no
        text, metadata or annotation, so what has been loaded of those is used in it, and after it.
        """
        with self._writer, system_errors(self.path):
            self.check_place()
            lasting = apart_from_decisions(self._derived) if only_decisions else {}
            with self._engine.cursor("BEGIN TRANSACTION") as cursor:
                database = Database.on(cursor, self.path, self._kept, lasting)
                database.is_write = True
                yield database
                budget.check()
                self.check_place()
                database.is_committing = True
                # After a caught error a commit would roll back in silence; this raises instead.
                cursor.execute("SELECT 1")
                self._commit(cursor, lasting)
            self._save()

    def _commit(self, cursor: duckdb.DuckDBPyConnection, lasting: dict[Any, Any]) -> None:
        """Commit, once every reader has begun its transaction and so keeps the state that it came in at."""
        with self._committing:
            for reader in list(self._waiting):
                self._begin_reading(reader)
            self._derived = lasting  # a new dict, since those readers go on with the old one
            cursor.execute("COMMIT")

    def _save(self) -> None:
        """Write the commit into the file. If that fails, drop it from memory too, by opening the file again."""
        with budget.stoppable(budget.Stop()):  # a stop that nobody holds, since a commit is past cancelling
            try:
                self._engine.checkpoint()
            except BaseException:
                with self._reopening():
                    raise
