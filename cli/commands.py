"""A command for each operation, made from its declaration."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import typer

import lexdb
from lexdb.base.memory import excess
from lexdb.client.remote_corpus import through_server
from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation, Table

from .destination import Destination
from .interrupting import interruptibly
from .options import Database, Format, Memory, Output, given_only, taking
from .terminal import progress_bar, say

AnyCorpus = lexdb.Corpus | lexdb.RemoteCorpus


def reach(db: Path, *, read_only: bool = False, memory: str | None = None) -> AnyCorpus:
    """Open a corpus, or connect to the server that holds it."""
    return through_server(db) or lexdb.open(db, read_only=read_only, memory=memory)


def _call(corpus: AnyCorpus, operation: Operation, given: dict[str, Any]) -> Table:
    """Do an operation so that Ctrl+C stops it. If it is cut short, say what stayed."""
    call = partial(getattr(corpus, operation.name), **given)
    try:
        return call() if isinstance(corpus, lexdb.RemoteCorpus) else interruptibly(call)
    except (KeyboardInterrupt, MemoryError) as error:
        for note in getattr(error, "__notes__", ()):
            say(f"lexdb: {note}")
        raise


def _command(operation: Operation) -> Callable[..., None]:
    limit = operation.parameters.get("limit")

    @taking(operation, operation.parameters)
    def command(
        db: Database, *, format: Format = None, output: Output = None, memory: Memory = None, **arguments: Any
    ) -> None:
        from lexdb.base.deferred import expect_one_query

        expect_one_query()
        given = given_only(operation, arguments)
        destination = Destination(format, output, db)
        asked_rows = given.get("limit", limit.default) if limit else None
        if limit:
            given["limit"] = destination.rows_needed(asked_rows)
        with progress_bar(), reach(db, read_only=not operation.writes(given), memory=memory) as corpus:
            table = _call(corpus, operation, given)
        if memory and operation.writes(given) and (message := excess(memory)):
            say(message)
        destination.write(table, whole=asked_rows is not None)

    return command


def register(app: typer.Typer) -> None:
    """Add a command for each operation."""
    for operation in OPERATIONS.values():
        app.command(operation.name, help=operation.help)(_command(operation))
