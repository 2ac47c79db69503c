"""The named .sql files."""

from functools import cache
from importlib.resources import files
from pathlib import Path


def folder(name: str) -> Path:
    return Path(str(files("lexdb.queries"))) / name


@cache
def named(name: str) -> str:
    return folder(f"{name}.sql").read_text("utf-8")


def quoted(name: str) -> str:
    """An identifier, safe in SQL whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A string, for the statements that take no bound parameters."""
    return "'" + text.replace("'", "''") + "'"
