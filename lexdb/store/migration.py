"""Making and upgrading files. Only this module loads SQLAlchemy and alembic, and only when there is work for them."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from lexdb.progress import log
from lexdb.store import definitions
from lexdb.store.format import CONFIG, REVISION


@contextmanager
def transaction(path: Path) -> Iterator[sa.Connection]:
    url = sa.URL.create("duckdb", database=str(path))
    engine = sa.create_engine(url, connect_args={"config": dict(CONFIG)}, poolclass=sa.NullPool)
    try:
        with engine.begin() as connection:
            yield connection
    except sa.exc.DBAPIError as error:
        raise error.orig or error from None
    finally:
        engine.dispose()


def upgrade(path: Path, revision: str = REVISION) -> None:
    """In one transaction. The views are not part of the revisions: they are made anew from today's text."""
    config = Config()
    config.set_main_option("script_location", str(files("lexdb.migrations")).replace("%", "%%"))
    with transaction(path) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
        if revision == REVISION:
            definitions.install(cast(Any, connection.connection.driver_connection))


def create(path: Path) -> None:
    """The file appears whole or not at all, and never takes the place of one that another process has just made."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.lexdb")
    try:
        upgrade(draft)
        try:
            os.link(draft, path)
        except OSError:
            if not path.exists():
                draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)


def migrate(path: Path, revision: str) -> Path:
    """Keep a copy of an older file, then upgrade it. Returns the copy."""
    with transaction(path) as connection:
        # Opening for writing has folded the log into the file, so the file alone is whole.
        connection.execute(sa.text("SELECT 1"))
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
