"""One request for a page: its parameters, its links, and the tables that it shows or gives as a download."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlencode

import pyarrow as pa
from starlette.requests import Request

from lexdb.base.totals import total_of, with_total
from lexdb.corpus import Corpus
from lexdb.errors import LexdbError, UsageError
from lexdb.export import row_formats
from lexdb.operations.internal import workbench
from lexdb.server.access import Refusal, Role
from lexdb.server.addresses import root_of
from lexdb.server.served import Served
from lexdb.server.service import Service

PAGE_ROWS = 50


class Download(Exception):
    """Ends the making of a page, because one of its tables is what was asked for."""

    def __init__(self, name: str, table: pa.Table) -> None:
        self.name = name
        self.table = table


@dataclass
class Rows:
    """A table as a template sees it. Where it could not be made, `problem` says what to do."""

    name: str
    columns: list[str]
    rows: list[dict[str, Any]]
    total: int = 0
    problem: str | None = None

    def __bool__(self) -> bool:
        return bool(self.rows)


class View:
    """What a page's function and its template know of the request. `facts` has the rows of `info`."""

    def __init__(self, request: Request, service: Service, served: Served, role: Role, page: str) -> None:
        self.request = request
        self.service = service
        self.served = served
        self.role = role
        self.page = page
        self.corpus: Corpus = served.trusted
        self.downloading = request.query_params.get("download")  # the name of a table, or None for the page
        self.facts = workbench.facts(self.corpus)

    def listed(self, fact: str) -> list[str]:
        """Return the items of a fact that is a list, such as `attributes`."""
        return [item for item in self.facts[fact].split(", ") if item]

    def has(self, method: str) -> bool:
        """Tell whether a method has results in the corpus."""
        return any(result.split()[0] == method for result in self.listed("results"))

    def get(self, name: str, default: str = "") -> str:
        """Return a parameter of the address, or `default` where it is missing or blank."""
        return self.request.query_params.get(name, "").strip() or default

    def number(self, name: str, default: int) -> int:
        """Return a parameter that must be a whole number."""
        text = self.get(name, str(default))
        if not re.fullmatch(r"\d{1,12}", text):
            raise UsageError(f"{name} must be a whole number, not {text!r}.")
        return int(text)

    def several(self, name: str) -> list[str]:
        """Return all the values of a parameter that may be repeated."""
        return [value.strip() for value in self.request.query_params.getlist(name) if value.strip()]

    @property
    def scope(self) -> dict[str, Any]:
        """The part of the corpus that the page is about, which its links keep to."""
        return {"subcorpus": self.get("subcorpus") or None, "where": self.several("where")}

    def link(self, page: str, **parameters: Any) -> str:
        """Return the relative address of a page of this corpus, with this page's scope."""
        given = {name: value for name, value in (self.scope | parameters).items() if value not in (None, "", [])}
        query = f"?{urlencode(given, doseq=True)}" if given else ""
        return f"{root_of(self.request.scope)}{quote(self.served.name, safe='')}/{page}{query}"

    def again(self, **changes: Any) -> str:
        """Return this page's address with some parameters changed, from its first row."""
        query = self.request.query_params
        kept = {name: query.getlist(name) for name in query if name != "offset"}
        return self.link(self.page, **kept | changes)

    def table(self, name: str, make: Callable[[int], pa.Table], rows: int = PAGE_ROWS) -> Rows:
        """Return a table for the template, or end the page if that table is to be downloaded.

        `make` takes the number of rows that are wanted. It is not called while another table is downloaded.
        """
        if self.downloading == name:
            wanted = self.service.limits.rows_to_fetch(is_download=self.get("format") != "json")
            raise Download(name, make(wanted))
        if self.downloading:
            return Rows(name, [], [])
        try:
            table = make(rows)
        except Refusal:
            raise
        except LexdbError as error:
            return Rows(name, [], [], problem=self.service.scrub(str(error)))
        columns = row_formats.unique(table.column_names)
        records = [dict(zip(columns, row, strict=True)) for row in row_formats.rows(table.slice(0, rows))]
        return Rows(name, columns, records, total_of(table))

    def sql(self, name: str, query: str, parameters: Any = None, rows: int = PAGE_ROWS, *, paged: bool = False) -> Rows:
        """Return a table from the server's own SQL. With `paged`, the offset applies and the total is counted."""

        def make(wanted: int) -> pa.Table:
            offset = self.number("offset", 0) if paged and not self.downloading else 0
            table = self.corpus.sql(f"SELECT * FROM ({query}) LIMIT {wanted} OFFSET {offset}", parameters)
            if not paged:
                return with_total(table, len(table))
            counted = self.corpus.sql(f"SELECT count(*) AS total FROM ({query})", parameters)
            return with_total(table, counted["total"][0].as_py())

        return self.table(name, make, rows)
