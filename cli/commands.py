"""A command for each operation, made from its declaration."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import lexdb
from lexdb.client.remote_corpus import through_server
from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation
from lexdb.operations.parameters import Parameter

from . import rows
from .interrupting import interruptibly
from .terminal import progress_bar, say

Database = Annotated[Path, typer.Argument(metavar="DB", help="The corpus file.", show_default=False)]
Format = Annotated[rows.Format | None, typer.Option("--format", help="By default table, or as --output's name says.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write the rows to this file.")]
_COMMON = {
    "format": Format,
    "output": Output,
    "memory": Annotated[str | None, typer.Option("--memory", help="The SQL engine's memory, such as 4GB.")],
}


def reach(db: Path, *, read_only: bool = False, memory: str | None = None) -> Any:
    """The corpus itself, or through the server that holds it."""
    return through_server(db) or lexdb.open(db, read_only=read_only, memory=memory)


def _declared(parameter: Parameter) -> inspect.Parameter:
    flag, about = parameter.name.replace("_", "-"), parameter.about
    kind: Any = Literal[parameter.choices] if parameter.choices else parameter.type
    default = parameter.default
    if parameter.many or about.kind == "values":
        kind, default = list[str], default if parameter.required else None
    if parameter.positional:
        how = typer.Argument(help=about.help, metavar=None if kind == list[str] else flag.upper())
    else:
        negatable = kind is bool and default is not False
        metavar = "FILE" if parameter.is_file else "A,B" if about.commas else None
        how = typer.Option(f"--{flag}/--no-{flag}" if negatable else f"--{flag}", help=about.help, metavar=metavar)
    annotation = Annotated[kind | None if default is None else kind, how]  # type: ignore[valid-type]
    return inspect.Parameter(parameter.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _call(corpus: Any, operation: Operation, given: dict[str, Any]) -> Any:
    call = partial(getattr(corpus, operation.name), **given)
    try:
        return call() if isinstance(corpus, lexdb.RemoteCorpus) else interruptibly(call)
    except (KeyboardInterrupt, MemoryError) as error:
        for note in getattr(error, "__notes__", ()):
            say(f"lexdb: {note}")
        raise


def _command(operation: Operation) -> Callable[..., None]:
    def command(db: Path, format: rows.Format | None, output: Path | None, memory: str | None, **given: Any) -> None:
        given = {
            name: value for name, value in given.items() if value not in (None, operation.parameters[name].default)
        }
        destination = rows.Destination(format, output, db)
        limit = operation.parameters.get("limit")
        asked = limit is not None and given.get("limit", limit.default) is not None
        if destination.is_shortened and limit and not asked:
            given["limit"] = rows.TABLE_ROWS
        with progress_bar(), reach(db, read_only=not operation.writes(given), memory=memory) as corpus:
            table = _call(corpus, operation, given)
        destination.write(table, whole=asked)

    keyword = inspect.Parameter.KEYWORD_ONLY
    common = [inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in _COMMON.items()]
    own = map(_declared, operation.parameters.values())
    signature = inspect.Signature([inspect.Parameter("db", keyword, annotation=Database), *own, *common])
    command.__signature__ = signature  # type: ignore[attr-defined]
    command.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    return command


def register(app: typer.Typer) -> None:
    for operation in OPERATIONS.values():
        app.command(operation.name, help=operation.help)(_command(operation))
