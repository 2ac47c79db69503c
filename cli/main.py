"""The program: its commands, and how errors become messages and exit codes."""

import logging
import os
import sys

import typer

from lexdb.errors import LexdbError, UsageError

from . import commands, demo, server, spark, startup
from .help import Grouped
from .terminal import Messages, say

_FAILED = 1
_WRONG_USAGE = 2

app = typer.Typer(
    cls=Grouped,
    help="Concordances, statistics and learned structure for the texts of a field, in one DuckDB file.",
    epilog="Begin with `lexdb serve`, `lexdb demo`, or `lexdb ingest my.lexdb FOLDER`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
app.command()(demo.demo)
commands.register(app)
app.command()(server.serve)
app.add_typer(server.token_app, name="token")
app.add_typer(spark.app, name="spark")


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"lexdb {version('lexdb')}")
        raise typer.Exit


@app.callback()
def _options(version: bool = typer.Option(False, "--version", callback=_version, help="Show the version.")) -> None:
    pass


def main() -> None:
    """Run the command that the arguments name."""
    startup.lighten(app, next(iter(sys.argv[1:]), None))
    logger = logging.getLogger("lexdb")
    logger.addHandler(Messages())
    logger.setLevel(logging.INFO)
    try:
        # On Windows, Typer would take a query such as cel* for a glob. `ingest` expands its own.
        app(prog_name="lexdb", windows_expand_args=False)
    except LexdbError as error:
        say(f"lexdb: {error}")
        sys.exit(_WRONG_USAGE if isinstance(error, UsageError) else _FAILED)
    except MemoryError:
        say("lexdb: the machine ran out of memory, and the step in hand was undone. Ask for less, or lower --memory.")
        sys.exit(_FAILED)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain as it flushes the output at the exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
