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
from lexdb.store.sql_text import literal, quoted


class _Table(NamedTuple):
    schema: str
    name: str

    def within(self, catalog: str) -> str:
        """Return the table's full name in one of the attached files, as SQL."""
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
    keys = []
    for schema, name, columns, referenced_name, referenced_columns in db.rows(query, [catalog]):
        table = _Table(schema, name)
        referenced = _Table(schema, referenced_name)
        keys.append(_ForeignKey(table, columns, referenced, referenced_columns))
    return keys


def _tables_in_order(db: Database, catalog: str, keys: list[_ForeignKey]) -> Iterator[_Table]:
    """Return the tables, each after those that it refers to."""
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
    columns = db.rows(query, [catalog, table.schema, table.name])
    if all(is_plain for _, is_plain in columns):
        return [name for name, _ in columns]
    stored = db.column(f"SELECT DISTINCT column_name FROM pragma_storage_info({literal(table.within(catalog))})")
    return [name for name, _ in columns if name in stored]


def _generations(db: Database, source: str, keys: list[_ForeignKey]) -> Iterator[list[int]]:
    """Yield the row ids of a table that refers to itself: first those with no parent, then their children."""
    row_ids = db.column(f"SELECT rowid FROM {source}")
    order = TopologicalSorter[int](dict.fromkeys(row_ids, ()))
    for key in keys:
        pairs = zip(key.columns, key.referenced_columns, strict=True)
        refers = " AND ".join(f"child.{quoted(column)} = parent.{quoted(referenced)}" for column, referenced in pairs)
        query = f"SELECT child.rowid, parent.rowid FROM {source} child JOIN {source} parent ON {refers}"
        for child, parent in db.rows(query):
            order.add(child, parent)
    order.prepare()
    while generation := order.get_ready():
        yield list(generation)
        order.done(*generation)


def _copy_rows(db: Database, table: _Table, keys: list[_ForeignKey], source_catalog: str, target_catalog: str) -> None:
    """Fill the copy of one table. `keys` are those of the whole file."""
    source = table.within(source_catalog)
    target = table.within(target_catalog)
    if not db.rows(f"SELECT 1 FROM {source} LIMIT 1"):
        return
    columns = ", ".join(map(quoted, _stored_columns(db, source_catalog, table)))
    insertion = f"INSERT INTO {target} ({columns}) SELECT {columns} FROM {source}"
    keys_to_itself = [key for key in keys if key.table == key.referenced == table]
    if keys_to_itself:
        for generation in _generations(db, source, keys_to_itself):
            db.run(f"{insertion} WHERE rowid IN (FROM chosen) ORDER BY rowid", chosen={"id": generation})
    else:
        db.run(insertion)


def _copy_catalog(db: Database, source_catalog: str, target_catalog: str) -> None:
    db.run(f"COPY FROM DATABASE {quoted(source_catalog)} TO {target_catalog} (SCHEMA)")
    keys = _foreign_keys(db, source_catalog)
    for table in _tables_in_order(db, source_catalog, keys):
        _copy_rows(db, table, keys, source_catalog, target_catalog)


def copy_to(engine: Engine, path: Path) -> None:
    """Copy the engine's file to a new one at `path`. After an error, that may hold a part of the copy."""
    catalog = f"copy_{secrets.token_hex(4)}"  # random, since several copies may be attached at once
    with wal.room_for_log(path):
        try:
            with engine.cursor(f"{attachment(path, catalog)}; BEGIN TRANSACTION") as cursor:
                db = Database.on(cursor, engine.path)
                _copy_catalog(db, engine.name, catalog)
                db.run(f"COMMIT; USE {catalog}")
                definitions.install(cursor)
            engine.checkpoint(catalog)
        finally:
            engine.cursor(f"DETACH DATABASE IF EXISTS {catalog}").close()
            wal.main_log(path).unlink(missing_ok=True)
