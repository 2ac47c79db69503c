"""Opening a file that is there. It is looked at before it is written, so one that is refused stays as it was."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import duckdb

from lexdb.base.progress import log
from lexdb.errors import LexdbError
from lexdb.store import wal
from lexdb.store.engine import Engine
from lexdb.store.format import REVISION
from lexdb.store.sql_text import named

# Every DuckDB file has these bytes at this place, after a checksum.
_MAGIC = b"DUCK"
_MAGIC_PLACE = 8


def _foreign(path: Path) -> LexdbError:
    """Return the refusal of a file that is no corpus."""
    return LexdbError(
        f"{path.name} is not a lexdb file. The corpus comes first: lexdb COMMAND CORPUS.lexdb ... "
        "Other files are read into one by `lexdb ingest`."
    )


def is_duckdb_file(path: Path) -> bool:
    """Tell whether a file begins as DuckDB's do, as far as that can be seen."""
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            file.seek(_MAGIC_PLACE)
            return file.read(len(_MAGIC)) == _MAGIC
    except PermissionError:
        # Windows lets nobody read a file that is being written. DuckDB tells that from a lack of rights, and waits.
        return True


def _is_revision(text: str | None) -> bool:
    """Tell whether a text has the form of our formats' numbers, which count from 0001."""
    if text is None:
        return False
    return text.isdecimal() and len(text) == len(REVISION) and int(text) > 0


def revision_of(engine: Engine) -> str:
    """Return the file's format, or refuse a file whose format is none or is newer than ours."""
    path = engine.path
    try:
        [(revision,)] = engine.connection.execute("SELECT version_num::VARCHAR FROM _lexdb_version").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException, ValueError):
        raise _foreign(path) from None
    if not _is_revision(revision):
        raise _foreign(path)
    if revision > REVISION:
        raise LexdbError(f"{path.name} has format {revision}, and this lexdb knows up to {REVISION}. Upgrade lexdb.")
    return str(revision)


def _check_log(engine: Engine) -> None:
    """Refuse a log that is not the file's own. `engine` only reads, so it has replayed the log in memory alone."""
    if wal.predates_file(engine.path):
        raise wal.stray_log(engine.path, "it is older than the file")
    with suppress(duckdb.CatalogException):  # the first formats lack some of the tables
        checks = engine.connection.execute(named("corpus/check")).fetchall()
        if any(faults for _, _, faults in checks):
            raise wal.stray_log(engine.path, "it does not fit the file")


def _look_at(path: Path, settings: str) -> Engine:
    """Return a hold that only reads the file. Refuse a file that has another's log beside it."""
    try:
        engine = Engine(path, read_only=True, settings=settings)
    except duckdb.Error as error:
        if "replaying WAL" in str(error) or "WAL does not match" in str(error):
            raise wal.stray_log(path, "it does not fit the file") from None
        raise
    try:
        if wal.holds_changes(path):
            _check_log(engine)
    except BaseException:
        engine.close()
        raise
    return engine


def _upgraded_copy(path: Path, settings: str) -> Engine:
    """Return a hold on a temporary copy in today's format, of an older file that cannot be written."""
    from lexdb.store.migration import upgrade

    folder = Path(tempfile.mkdtemp())
    copy = folder / path.name
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    log.warning("%s has an older format and cannot be written, so a temporary copy of it is upgraded.", path.name)
    originals = [path, *wal.logs_of(path)]
    targets = [copy, *wal.logs_of(copy)]
    for original, target in zip(originals, targets, strict=True):
        if original.exists():
            shutil.copyfile(original, target)
    upgrade(copy)
    return Engine(copy, read_only=True, settings=settings)


def _can_upgrade_in_place(path: Path) -> bool:
    """Tell whether we may write the file, and a copy of it in its folder."""
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def _fold_in_log(path: Path, settings: str) -> None:
    """Write the changes in the log, if there is one, into the file itself."""
    if wal.main_log(path).exists():
        with Engine(path, read_only=False, settings=settings) as replayed:
            replayed.checkpoint()


def open_current(path: Path, *, read_only: bool, settings: str = "") -> Engine:
    """Return a hold on the file, which is first upgraded if it has an older format."""
    if not is_duckdb_file(path):
        raise _foreign(path)
    engine = _look_at(path, settings)
    try:
        revision = revision_of(engine)
    except BaseException:
        engine.close()
        raise
    if revision == REVISION and read_only:
        return engine
    engine.close()
    if read_only and not _can_upgrade_in_place(path):
        return _upgraded_copy(path, settings)
    _fold_in_log(path, settings)
    if revision < REVISION:
        from lexdb.store.migration import migrate

        migrate(path, revision)
    return Engine(path, read_only=read_only, settings=settings)
