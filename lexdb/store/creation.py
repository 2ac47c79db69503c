"""Making a new file. Its tables are those of the migrations, which would take a second to load and to run."""

import os
from pathlib import Path

from lexdb.store import definitions, wal
from lexdb.store.engine import Engine
from lexdb.store.sql_text import named


def create(path: Path) -> None:
    """Make an empty corpus.

    The file appears whole or not at all, and never takes the place of one that another process has just made.
    """
    draft = path.with_name(f".{path.name}.{os.getpid()}.lexdb")
    try:
        with Engine(draft, read_only=False) as engine:
            with engine.cursor("BEGIN TRANSACTION") as cursor:
                cursor.execute(named("corpus/tables"))
                definitions.install(cursor)
                cursor.execute("COMMIT")
            engine.checkpoint()
        if not path.exists():
            wal.set_aside(path)
        try:
            os.link(draft, path)  # unlike a rename, this replaces nothing
        except OSError:
            if not path.exists():  # as where the file system has no hard links
                draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
