"""Upgrading files. Only this module loads SQLAlchemy and alembic, and only when there is work for them."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from duckdb_sqlalchemy import ConnectionWrapper

from lexdb.base.progress import log
from lexdb.store import definitions
from lexdb.store.database import Database
from lexdb.store.engine import Engine
from lexdb.store.format import REVISION
from lexdb.store.metadata import listing

_alembic = threading.Lock()  # it keeps the running migration in module variables


@contextmanager
def transaction(path: Path, settings: str = "") -> Iterator[sa.Connection]:
    """Give SQLAlchemy a transaction on the file, which is in the file itself when the block ends."""
    try:
        with Engine(path, read_only=False, settings=settings) as engine:
            # The dialect would open a file itself, with a log, so it is handed a cursor of ours.
            alchemy = sa.create_engine(
                "duckdb://", creator=lambda: ConnectionWrapper(engine.cursor()), poolclass=sa.NullPool
            )
            with alchemy.begin() as connection:
                yield connection
            engine.checkpoint()
    except sa.exc.DBAPIError as error:
        raise error.orig or error from None


def upgrade(path: Path, revision: str = REVISION, settings: str = "") -> None:
    """Bring a file, which is made if there is none, up to a revision in one transaction.

    The views and the list of fields are not part of the revisions: today's code makes them anew.
    """
    scripts = str(files("lexdb.migrations"))
    config = Config()
    config.set_main_option("script_location", scripts.replace("%", "%%"))  # a bare % would be interpolated
    with _alembic, transaction(path, settings) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
        if revision == REVISION:
            cursor = cast(Any, connection.connection.driver_connection)
            definitions.install(cursor)
            listing.update(Database.on(cursor, path))


def migrate(path: Path, revision: str) -> Path:
    """Keep a copy of an older file, which must have no log, then upgrade it. Return the copy's path."""
    copy = path.with_name(f"{path.name}.format-{revision}")
    draft = copy.with_name(f"{copy.name}.part")
    try:
        shutil.copy2(path, draft)
        draft.replace(copy)
    finally:
        draft.unlink(missing_ok=True)
    upgrade(path)
    log.warning("%s was upgraded to format %s. The file as it was is %s.", path.name, REVISION, copy.name)
    return copy
