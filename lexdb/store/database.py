"""One transaction on the file, with the few ways in which lexdb talks to DuckDB."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import pyarrow as pa
from duckdb import ConnectionException, DuckDBPyConnection

from lexdb.base import budget
from lexdb.base.arrays import Array, to_numpy

Parameters = Mapping[str, Any] | Sequence[Any] | None
Data: TypeAlias = "pa.Table | Mapping[str, Any]"
_T = TypeVar("_T")


class Database:
    """Keyword arguments of the query methods are tables that the query can name."""

    def __init__(
        self, path: Path, begin: Callable[["Database"], None], derived: dict[Any, Any], kept: dict[Any, Any]
    ) -> None:
        self.path = path
        self.begun: DuckDBPyConnection | None = None
        self.kept = kept  # outlives this state of the corpus, so its keys must say what they were made from
        self._begin, self._derived = begin, derived
        self.is_committing = False
        budget.interruptible(self._interrupt)

    @classmethod
    def on(cls, cursor: DuckDBPyConnection, path: Path, kept: dict[Any, Any] | None = None) -> "Database":
        """Return the transaction that a cursor has begun."""
        database = cls(path, lambda _: None, {}, {} if kept is None else kept)
        database.begun = cursor
        return database

    def _interrupt(self) -> None:
        if self.begun is not None and not self.is_committing:
            with suppress(ConnectionException):
                self.begun.interrupt()

    @property
    def cursor(self) -> DuckDBPyConnection:
        if self.begun is None:
            self._begin(self)
        return cast(DuckDBPyConnection, self.begun)

    def derived(self, key: object, make: Callable[[], _T]) -> _T:
        """A value that is made once for each state of the corpus."""
        budget.check()
        if key not in self._derived:
            self._derived[key] = make()
        return cast(_T, self._derived[key])

    @contextmanager
    def given(self, **tables: Data) -> Iterator[DuckDBPyConnection]:
        budget.check()
        for name, table in tables.items():
            self.cursor.register(name, table if isinstance(table, pa.Table) else pa.table(table))
        yield self.cursor
        for name in tables:
            self.cursor.unregister(name)

    def run(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> None:
        with self.given(**tables) as cursor:
            cursor.execute(sql, parameters)

    def table(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> pa.Table:
        with self.given(**tables) as cursor:
            return cursor.execute(sql, parameters).to_arrow_table()

    def arrays(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[Array]:
        return [to_numpy(column) for column in self.table(sql, parameters, **tables).columns]

    def rows(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[tuple[Any, ...]]:
        with self.given(**tables) as cursor:
            return cursor.execute(sql, parameters).fetchall()

    def column(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[Any]:
        return [row[0] for row in self.rows(sql, parameters, **tables)]

    def value(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> Any:
        """The first value, or None where there is no row."""
        return next(iter(self.column(sql, parameters, **tables)), None)

    def insert(self, table: str, data: Data) -> None:
        self.run(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows", new_rows=data)

    def replace(self, table: str, data: Data) -> None:
        self.run(f"DELETE FROM {table}")
        self.insert(table, data)

    def revise(self, table: str, changes: str, parameters: Parameters = None) -> None:
        """Write a small table anew, with `changes` such as `true AS stale`.

        An UPDATE would do the same, but cannot go into the file until the queries that began before it have ended.
        """
        self.replace(table, self.table(f"SELECT * REPLACE ({changes}) FROM {table}", parameters))
