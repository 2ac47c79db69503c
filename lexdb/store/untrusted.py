"""Making a stranger's corpus file safe to read, by changing it in place.

Its views and macros are code, and its numbers are indexes that compiled loops follow without checks. So the code is
replaced with ours, and the tables must be exactly ours and must pass `check`. Throughout, SQL reaches no other file.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import duckdb
import sqlalchemy as sa

from lexdb.errors import InputError, bad_file
from lexdb.store import migration, opening, schema
from lexdb.store.database import Database
from lexdb.store.engine import Engine, confinement
from lexdb.store.failures import first_line, system_errors
from lexdb.store.sql_text import named, quoted

# The kind, the schema and the name of all the code in a file.
# No function is called by a bare name here, since a macro in the file would take its place.
_CODE = """
SELECT 'VIEW', schema_name, view_name FROM system.main.duckdb_views() WHERE database_name = $1 AND NOT internal
UNION SELECT 'INDEX', schema_name, index_name FROM system.main.duckdb_indexes() WHERE database_name = $1
UNION SELECT CASE WHEN function_type = 'macro' THEN 'MACRO' ELSE 'MACRO TABLE' END, schema_name, function_name
      FROM system.main.duckdb_functions() WHERE database_name = $1 AND NOT internal
"""
_COLUMNS = """
SELECT table_name, column_index, column_name, data_type, column_default FROM duckdb_columns()
WHERE database_name = current_database() AND schema_name = 'main' ORDER BY ALL
"""


class _Column(NamedTuple):
    """A row of `_COLUMNS`."""

    table: str
    place: int
    name: str
    data_type: str
    default: str | None


def _refusal(path: Path, problem: str) -> InputError:
    return bad_file(path.name, f"this corpus cannot be used: {problem}. Send one as lexdb wrote it.")


def _columns(db: Database) -> list[_Column]:
    return [_Column(*row) for row in db.rows(_COLUMNS)]


def _in_our_tables(columns: list[_Column]) -> list[_Column]:
    return [column for column in columns if column.table in schema.metadata.tables]


@cache
def _declared_columns() -> list[_Column]:
    """Return the columns that schema.py declares, as DuckDB lists them."""
    in_memory = sa.create_engine("duckdb:///:memory:", poolclass=sa.NullPool)
    with in_memory.begin() as connection:
        schema.metadata.create_all(connection)
        columns = [_Column(*row) for row in connection.execute(sa.text(_COLUMNS))]
    return _in_our_tables(columns)


def _drop_code(engine: Engine) -> None:
    """Drop every view, index and macro, and refuse a file that has code in the tables that lexdb reads."""
    with engine.cursor() as cursor:
        db = Database.on(cursor, engine.path)
        for kind, schema_name, name in db.rows(_CODE, [engine.name]):
            db.run(f"DROP {kind} IF EXISTS {quoted(engine.name)}.{quoted(schema_name)}.{quoted(name)}")
        # A generated column is code too, and shows as a default.
        our_tables = {*schema.metadata.tables, "_lexdb_version"}
        if any(column.default for column in _columns(db) if column.table.lower() in our_tables):
            raise _refusal(engine.path, "its tables have been altered")


def _verify(engine: Engine) -> None:
    """Refuse a file whose tables are not exactly ours, or whose rows fail a check."""
    with engine.cursor() as cursor:
        db = Database.on(cursor, engine.path)
        if _in_our_tables(_columns(db)) != _declared_columns():
            raise _refusal(engine.path, "its tables have been altered")
        false_claims = [claim for claim, _, faults in db.rows(named("corpus/check")) if faults]
        if false_claims:
            raise _refusal(engine.path, f"it is not true that {false_claims[0]}")


def disarm(path: Path) -> None:
    """Leave the file with our own views and format, or refuse it."""
    if not opening.is_duckdb_file(path):
        raise _refusal(path, "it is not a lexdb file")
    settings = confinement(path)
    try:
        with system_errors(path):
            with Engine(path, read_only=False, settings=settings) as engine:
                _drop_code(engine)
                opening.revision_of(engine)  # for its refusal of an unknown format
                engine.checkpoint()
            migration.upgrade(path, settings=settings)
            with Engine(path, read_only=True, settings=settings) as engine:
                _verify(engine)
    except duckdb.Error as error:
        raise _refusal(path, first_line(error)) from None
