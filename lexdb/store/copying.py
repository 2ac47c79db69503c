"""Copying one state of a whole file, users' own tables included, into a new file that has no free space.

DuckDB's COPY FROM DATABASE fills the tables in any order, which foreign keys refuse. So it copies the schema alone,
and the rows follow here, each after the rows that it refers to.
"""

import secrets
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from lexdb.store import definitions, wal
from lexdb.store.database import Database
from lexdb.store.engine import Engine, attachment
from lexdb.store.queries import literal, quoted


class _Table(NamedTuple):
    schema: str
    name: str

    def within(self, catalog: str) -> str:
        return ".".join(map(quoted, (catalog, self.schema, self.name)))


class _ForeignKey(NamedTuple):
    table: _Table
    columns: list[str]
    referenced: _Table
    referenced_columns: list[str]


def _foreign_keys(db: Database, catalog: str) -> list[_ForeignKey]:
    """Return the keys. A key may spell the table that it refers to in another case, but stays in its own schema."""
    query = """SELECT k.schema_name, k.table_name, constraint_column_names, t.table_name, referenced_column_names
               FROM duckdb_constraints() k JOIN duckdb_tables() t USING (database_name, schema_name)
               WHERE database_name = ? AND constraint_type = 'FOREIGN KEY'
               AND lower(t.table_name) = lower(referenced_table)"""
    return [
        _ForeignKey(_Table(schema, table), columns, _Table(schema, referenced), referenced_columns)
        for schema, table, columns, referenced, referenced_columns in db.rows(query, [catalog])
    ]


def _tables_in_order(db: Database, catalog: str, keys: list[_ForeignKey]) -> Iterator[_Table]:
    order = TopologicalSorter[_Table]()
    for row in db.rows("SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = ?", [catalog]):
        order.add(_Table(*row))
    for key in keys:
        if key.referenced != key.table:
            order.add(key.table, key.referenced)
    return order.static_order()


def _stored_columns(db: Database, catalog: str, table: _Table) -> list[str]:
    """Return the columns that take values. A generated one has an expression in place of a default, and no storage."""
    query = """SELECT column_name, column_default IS NULL FROM duckdb_columns()
               WHERE database_name = ? AND schema_name = ? AND table_name = ? ORDER BY column_index"""
    columns = db.rows(query, [catalog, *table])
    if all(is_plain for _, is_plain in columns):
        return [name for name, _ in columns]
    stored = db.column(f"SELECT DISTINCT column_name FROM pragma_storage_info({literal(table.within(catalog))})")
    return [name for name, _ in columns if name in stored]


def _generations(db: Database, source: str, keys: list[_ForeignKey]) -> Iterator[list[int]]:
    """Yield the row ids of a table that refers to itself: first those with no parent, then their children."""
    order = TopologicalSorter[int](dict.fromkeys(db.column(f"SELECT rowid FROM {source}"), ()))
    for key in keys:
        pairs = zip(key.columns, key.referenced_columns, strict=True)
        refers = " AND ".join(f"child.{quoted(own)} = parent.{quoted(other)}" for own, other in pairs)
        query = f"SELECT child.rowid, parent.rowid FROM {source} child JOIN {source} parent ON {refers}"
        for child, parent in db.rows(query):
            order.add(child, parent)
    order.prepare()
    while generation := order.get_ready():
        yield list(generation)
        order.done(*generation)


def _copy_all(db: Database, own: str, copy: str) -> None:
    db.run(f"COPY FROM DATABASE {quoted(own)} TO {copy} (SCHEMA)")
    keys = _foreign_keys(db, own)
    for table in _tables_in_order(db, own, keys):
        source = table.within(own)
        target = table.within(copy)
        if not db.rows(f"SELECT 1 FROM {source} LIMIT 1"):
            continue
        columns = ", ".join(map(quoted, _stored_columns(db, own, table)))
        insertion = f"INSERT INTO {target} ({columns}) SELECT {columns} FROM {source}"
        if keys_to_itself := [key for key in keys if key.table == key.referenced == table]:
            for generation in _generations(db, source, keys_to_itself):
                db.run(f"{insertion} WHERE rowid IN (FROM chosen) ORDER BY rowid", chosen={"id": generation})
        else:
            db.run(insertion)


def copy_to(engine: Engine, path: Path) -> None:
    """Write the copy. After an error, `path` may hold a part of it."""
    copy = f"copy_{secrets.token_hex(4)}"
    with wal.room_for_log(path):
        try:
            with engine.cursor(f"{attachment(path, copy)}; BEGIN TRANSACTION") as cursor:
                db = Database.on(cursor, engine.path)
                _copy_all(db, engine.name, copy)
                db.run(f"COMMIT; USE {copy}")
                definitions.install(cursor)
            engine.checkpoint(copy)
        finally:
            engine.cursor(f"DETACH DATABASE IF EXISTS {copy}").close()
            wal.logs_of(path)[0].unlink(missing_ok=True)
