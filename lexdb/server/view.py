"""One request for a page: its parameters, its links, and the tables that it shows or gives as a download."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlencode

import pyarrow as pa
from starlette.requests import Request

from lexdb.base.totals import total_of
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
        self.name, self.table = name, table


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
    def __init__(self, request: Request, service: Service, served: Served, role: Role, page: str) -> None:
        self.request, self.service, self.served, self.role, self.page = request, service, served, role, page
        self.corpus: Corpus = served.trusted
        self.downloading = request.query_params.get("download")
        self.facts = workbench.facts(self.corpus)

    def listed(self, fact: str) -> list[str]:
        return [item for item in self.facts[fact].split(", ") if item]

    def has(self, method: str) -> bool:
        return any(result.split()[0] == method for result in self.listed("results"))

    def get(self, name: str, default: str = "") -> str:
        return self.request.query_params.get(name, "").strip() or default

    def number(self, name: str, default: int) -> int:
        if not re.fullmatch(r"\d{1,12}", text := self.get(name, str(default))):
            raise UsageError(f"{name} must be a whole number, not {text!r}.")
        return int(text)

    def several(self, name: str) -> list[str]:
        return [value.strip() for value in self.request.query_params.getlist(name) if value.strip()]

    @property
    def scope(self) -> dict[str, Any]:
        """The part of the corpus that the page is about, which its links keep to."""
        return {"subcorpus": self.get("subcorpus") or None, "where": self.several("where")}

    def link(self, page: str, **parameters: Any) -> str:
        given = {name: value for name, value in (self.scope | parameters).items() if value not in (None, "", [])}
        query = f"?{urlencode(given, doseq=True)}" if given else ""
        return f"{root_of(self.request.scope)}{quote(self.served.name, safe='')}/{page}{query}"

    def again(self, **changes: Any) -> str:
        query = self.request.query_params
        return self.link(self.page, **{name: query.getlist(name) for name in query if name != "offset"} | changes)

    def table(self, name: str, make: Callable[[int], pa.Table], rows: int = PAGE_ROWS) -> Rows:
        """`make` takes the number of rows that are wanted."""
        limits = self.service.limits
        if self.downloading == name:
            raise Download(
                name, make(1 + (limits.max_rows if self.get("format") == "json" else limits.max_download_rows))
            )
        if self.downloading:
            return Rows(name, [], [])
        try:
            table = make(rows)
        except Refusal:
            raise
        except LexdbError as error:
            return Rows(name, [], [], problem=self.service.scrub(str(error)))
        columns = row_formats.unique(table.column_names)
        found = [dict(zip(columns, row, strict=True)) for row in row_formats.rows(table.slice(0, rows))]
        return Rows(name, columns, found, total_of(table))

    def sql(self, name: str, query: str, parameters: Any = None, rows: int = PAGE_ROWS, paged: bool = False) -> Rows:
        """The server's own SQL. With `paged`, the page's offset applies, and the total is counted."""

        def make(wanted: int) -> pa.Table:
            offset = self.number("offset", 0) if paged and not self.downloading else 0
            table = self.corpus.sql(f"SELECT * FROM ({query}) LIMIT {wanted} OFFSET {offset}", parameters)
            total = (
                self.corpus.sql(f"SELECT count(*) FROM ({query})", parameters)[0][0].as_py() if paged else len(table)
            )
            return table.replace_schema_metadata({"total": str(total)})

        return self.table(name, make, rows)
