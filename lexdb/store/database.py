"""One transaction on the file, with the few ways in which lexdb talks to DuckDB."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import pyarrow as pa
from duckdb import ConnectionException, DuckDBPyConnection

from lexdb.base import budget
from lexdb.base.arrays import Array, to_numpy

Parameters = Mapping[str, Any] | Sequence[Any] | None  # the values for $name, or for ?
Data: TypeAlias = "pa.Table | Mapping[str, Any]"  # a table, or its columns by their names
_T = TypeVar("_T")


class _OfDecisions(NamedTuple):
    """The key of a derived value that depends on the glossary, the coded lines or the subcorpora."""

    key: object


def apart_from_decisions(derived: dict[Any, Any]) -> dict[Any, Any]:
    """Return those of some derived values that still hold after a change of people's decisions alone."""
    return {key: value for key, value in derived.copy().items() if not isinstance(key, _OfDecisions)}


class _Loan:
    """A table that SQL can read for a while. DuckDB would keep the table itself alive until the transaction ends."""

    def __init__(self, data: Data) -> None:
        self._table = data if isinstance(data, pa.Table) else pa.table(data)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.__arrow_c_stream__(requested_schema)

    def __arrow_c_schema__(self) -> object:
        return self._table.schema.__arrow_c_schema__()

    def end(self) -> None:
        del self._table


class Database:
    """One transaction. The keyword arguments of its query methods are tables that the query can name.

    Binding a parameter makes DuckDB import pandas where that is installed, so the queries of a plain search have none.

    A reader's transaction begins only when it is needed: `begin` is then called, and sets `begun`. It is given two
    caches, which it shares with other transactions: `derived`, for this state of the corpus, and `kept`, for all.
    """

    def __init__(
        self, path: Path, begin: Callable[["Database"], None], derived: dict[Any, Any], kept: dict[Any, Any]
    ) -> None:
        self.path = path
        self.begun: DuckDBPyConnection | None = None  # the transaction's cursor, once there is one
        self.kept = kept  # outlives this state of the corpus, so its keys must say what they were made from
        self._begin = begin
        self._derived = derived
        self.is_write = False
        self.is_committing = False  # from then on, it is not interrupted
        budget.interruptible(self._interrupt)

    @classmethod
    def on(
        cls,
        cursor: DuckDBPyConnection,
        path: Path,
        kept: dict[Any, Any] | None = None,
        derived: dict[Any, Any] | None = None,
    ) -> "Database":
        """Return the transaction that a cursor has begun. What it derives, beyond `derived`, is its own."""
        database = cls(path, begin=lambda _: None, derived=dict(derived or {}), kept={} if kept is None else kept)
        database.begun = cursor
        return database

    def _interrupt(self) -> None:
        if self.begun is not None and not self.is_committing:
            with suppress(ConnectionException):  # the cursor may have been closed
                self.begun.interrupt()

    @property
    def cursor(self) -> DuckDBPyConnection:
        """The transaction's cursor. Asking for it begins the transaction."""
        if self.begun is None:
            self._begin(self)
        return cast(DuckDBPyConnection, self.begun)

    def derived(self, key: object, make: Callable[[], _T]) -> _T:
        """Return the value that `make` gives, which is made once for each state of the text and of the results.

        Within a write it is made once too, and does not follow that write's later changes.
        """
        budget.check()
        if key not in self._derived:
            self._derived[key] = make()
        return cast(_T, self._derived[key])

    def derived_from_decisions(self, key: object, make: Callable[[], _T]) -> _T:
        """Return what `derived` does, for a value that also depends on the glossary, the coded lines or subcorpora."""
        return self.derived(_OfDecisions(key), make)

    @contextmanager
    def given(self, **tables: Data) -> Iterator[DuckDBPyConnection]:
        """Give the cursor, whose SQL can name `tables` for the time of the block."""
        budget.check()
        loans = {name: _Loan(table) for name, table in tables.items()}
        for name, loan in loans.items():
            self.cursor.register(name, loan)
        yield self.cursor
        for name, loan in loans.items():
            self.cursor.unregister(name)
            loan.end()

    def run(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> None:
        """Run statements for their effect."""
        with self.given(**tables) as cursor:
            cursor.execute(sql, parameters)

    def table(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> pa.Table:
        """Return a query's result as an Arrow table."""
        with self.given(**tables) as cursor:
            return cursor.execute(sql, parameters).to_arrow_table()

    def arrays(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[Array]:
        """Return a query's result as a NumPy array for each column."""
        return [to_numpy(column) for column in self.table(sql, parameters, **tables).columns]

    def rows(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[tuple[Any, ...]]:
        """Return a query's result as a tuple of Python's values for each row."""
        with self.given(**tables) as cursor:
            return cursor.execute(sql, parameters).fetchall()

    def column(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> list[Any]:
        """Return the first column of a query's result."""
        return [row[0] for row in self.rows(sql, parameters, **tables)]

    def value(self, sql: str, parameters: Parameters = None, /, **tables: Data) -> Any:
        """Return the first value of a query's result, or None where there is no row."""
        values = self.column(sql, parameters, **tables)
        return values[0] if values else None

    def insert(self, table: str, data: Data) -> None:
        """Append rows to a table. Columns go by their names, and those that are left out are NULL."""
        self.run(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows", new_rows=data)

    def replace(self, table: str, data: Data) -> None:
        """Put rows in the place of all that a table has."""
        self.run(f"DELETE FROM {table}")
        self.insert(table, data)

    def revise(self, table: str, changes: str, parameters: Parameters = None) -> None:
        """Write a small table anew, with `changes` such as `true AS stale`.

        An UPDATE would do the same, but cannot go into the file until the queries that began before it have ended.
        """
        self.replace(table, self.table(f"SELECT * REPLACE ({changes}) FROM {table}", parameters))
