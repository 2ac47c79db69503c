"""What spares a command work that it has no use for. Most of a short one's time is its start."""

import atexit
import gc
import sys

import typer

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000


class _WithoutPandas:
    """Hides pandas, which DuckDB and Arrow import only to ask whether a value is one of its own."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("lexdb's commands do without pandas.", name=name)


def lighten(app: typer.Typer, command_name: str | None) -> None:
    """Make ready to run one command of a program."""
    # Else much time would go to looking for garbage among the imports, as they load and at the exit.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if command_name != "spark":  # which needs it
        sys.meta_path.insert(0, _WithoutPandas())
    # Typer builds the parser of every command that it has.
    if named := [command for command in app.registered_commands if command_name and command.name == command_name]:
        app.registered_commands = named
        app.registered_groups = []
