"""`lexdb serve` and `lexdb token`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from lexdb.errors import LexdbError
from lexdb.server import tokens
from lexdb.server.limits import Limits

from .options import Database
from .tables import show
from .terminal import say

token_app = typer.Typer(help="Manage the tokens that a server asks for.", no_args_is_help=True, rich_markup_mode=None)
Name = Annotated[str, typer.Argument(metavar="NAME", help="Whose token it is.")]


def serve(
    dbs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[DB]...", help="The corpus files, or one folder. By default, the working folder."),
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen at. Any but loopback needs tokens.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes a free one.")] = 8000,
    create: Annotated[bool, typer.Option("--create", help="Make an empty corpus where there is none.")] = False,
    require_tokens: Annotated[
        bool, typer.Option("--require-tokens", help="Ask for tokens on loopback too, as behind a proxy.")
    ] = False,
    public: Annotated[bool, typer.Option("--public", help="Let anyone search and count, but not use SQL.")] = False,
    max_rows: Annotated[int, typer.Option(min=1, help="Rows in a JSON answer.")] = Limits.max_rows,
    max_download_rows: Annotated[int, typer.Option(min=1, help="Rows in a download.")] = Limits.max_download_rows,
    max_result_mb: Annotated[int, typer.Option(min=1, help="The size of a result.")] = Limits.max_result_mb,
    max_hits: Annotated[int, typer.Option(min=1, help="Hits of one query.")] = Limits.max_hits,
    max_seconds: Annotated[
        float, typer.Option(min=0.01, help="The time for one request that reads.")
    ] = Limits.max_seconds,
    max_queries: Annotated[
        int, typer.Option(min=1, help="Queries that run at once; more wait their turn.")
    ] = Limits.max_queries,
    max_upload_mb: Annotated[int, typer.Option(min=1, help="The size of an uploaded file.")] = Limits.max_upload_mb,
    max_request_kb: Annotated[int, typer.Option(min=1, help="The size of any other request.")] = Limits.max_request_kb,
    max_jobs: Annotated[int, typer.Option(min=1, help="Jobs that may run or wait for one corpus.")] = Limits.max_jobs,
    max_memory_gb: Annotated[
        float | None, typer.Option(min=1, help="The process's memory; by default 80% of the machine's.")
    ] = None,
    memory: Annotated[str | None, typer.Option(help="The most memory for work on each corpus, such as 4GB.")] = None,
    root_path: Annotated[
        str, typer.Option(metavar="PATH", help="Answer under this prefix too, for a proxy that does not take it off.")
    ] = "",
    browser: Annotated[
        bool | None, typer.Option("--browser/--no-browser", help="Open a browser. By default, if no DB is named.")
    ] = None,
) -> None:
    """Open the workbench, where a corpus is made and studied, and serve the HTTP API."""
    from lexdb.operations.internal.serving import create_if_missing
    from lexdb.server import running

    limits = Limits(
        max_rows=max_rows,
        max_download_rows=max_download_rows,
        max_result_mb=max_result_mb,
        max_hits=max_hits,
        max_seconds=max_seconds,
        max_queries=max_queries,
        max_upload_mb=max_upload_mb,
        max_request_kb=max_request_kb,
        max_jobs=max_jobs,
    )
    if create:
        for db in dbs or []:
            create_if_missing(db)
    running.serve(
        dbs or [],
        host,
        port,
        require_tokens=require_tokens,
        public=public,
        limits=limits,
        memory=memory,
        max_memory_gb=max_memory_gb,
        root_path=root_path,
        browser=not dbs if browser is None else browser,
    )


def _existing(db: Path) -> Path:
    if not db.is_file():
        raise LexdbError(f"{db}: there is no such corpus. Check the path; `lexdb ingest` makes one.")
    return db.resolve()


@token_app.command()
def add(
    db: Database,
    name: Name,
    role: Annotated[Literal["reader", "admin"], typer.Option(help="An admin may change the corpus.")] = "reader",
) -> None:
    """Make a token and print it. Only its hash is kept."""
    print(tokens.add(_existing(db), name, role))
    say("Keep this token now: it cannot be shown again.")


@token_app.command("list")
def listing(db: Database) -> None:
    """List the tokens' names and roles."""
    import pyarrow as pa

    known = tokens.load(_existing(db))
    roles = [entry["role"] for entry in known.values()]
    dates = [entry["created"] for entry in known.values()]
    show(pa.table({"name": list(known), "role": roles, "created": dates}), whole=True)


@token_app.command()
def revoke(db: Database, name: Name) -> None:
    """End a token, at once, even on a running server."""
    tokens.revoke(_existing(db), name)
