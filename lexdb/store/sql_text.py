"""The text of SQL: reading the files under queries/, and quoting what is put into a statement."""

from functools import cache
from importlib.resources import files
from pathlib import Path


def path_of(name: str) -> Path:
    """Return the path of a folder, or a file, under queries/."""
    return Path(str(files("lexdb.queries"))) / name


@cache
def named(name: str) -> str:
    """Return the SQL of a file: `corpus/check` names queries/corpus/check.sql."""
    return path_of(f"{name}.sql").read_text("utf-8")


def quoted(name: str) -> str:
    """Return a name as an identifier, which is safe in SQL whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Return a text as a string of SQL, for the statements that take no bound parameters."""
    return "'" + text.replace("'", "''") + "'"
