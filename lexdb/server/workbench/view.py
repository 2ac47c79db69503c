"""One request for a page: its parameters, its links, and the tables that it shows or gives as a download."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

import pyarrow as pa
from starlette.requests import Request

from lexdb.base import notes
from lexdb.base.totals import total_of, with_total
from lexdb.corpus import Corpus
from lexdb.errors import LexdbError, UsageError, near_miss
from lexdb.export import row_formats
from lexdb.operations.declaration import Operation
from lexdb.operations.internal import workbench
from lexdb.server.access import Refusal, Role
from lexdb.server.addresses import root_of
from lexdb.server.jobs import Job
from lexdb.server.served import Served
from lexdb.server.service import Service

PAGE_ROWS = 50
# The parameters that say which tokens a list counts. `search` takes them too, to give the lines of a count.
FILTERS = ("attribute", "ignore_case", "pos", "words_only", "stop_words", "stop_list")
NO_SCOPE: dict[str, Any] = {"subcorpus": None, "where": None}  # for a link from a count of the whole corpus
# The operations that are done at a key or a click, and whose jobs nobody follows.
_QUICK = ("code", "correct", "glossary", "saved", "subcorpus")
_PAGING = ("offset", "passed")  # the parameters that say where in a table a page begins
_BETWEEN_STOP_WORDS = re.compile(r"(?<=\w)[,;](?!\d)|\s")

Make = Callable[[int], pa.Table]  # takes the number of rows that are wanted


class Download(Exception):
    """Ends the making of a page, because one of its tables, or a drawing in SVG, is what was asked for."""

    def __init__(self, name: str, content: pa.Table | str) -> None:
        self.name = name
        self.content = content


class Redirection(Exception):
    """Ends the making of a page, because another is to be shown."""

    def __init__(self, path: str) -> None:
        self.path = path


class Order(NamedTuple):
    """The column that a table is sorted by. In an address it is `order=TABLE:COLUMN`, with a - to descend."""

    column: str
    descending: bool


@dataclass
class Rows:
    """A table as a template sees it. Where it could not be made, `problem` says what to do."""

    name: str
    columns: list[str]
    rows: list[dict[str, Any]]
    total: int = 0
    problem: str | None = None
    page_size: int = PAGE_ROWS

    def __bool__(self) -> bool:
        return bool(self.rows)

    def is_of_numbers(self, column: str) -> bool:
        """Tell whether a column holds numbers."""
        return any(type(row[column]) in (int, float) for row in self.rows)


def _query_string(parameters: dict[str, Any]) -> str:
    """Return the parameters that say anything, as the end of an address."""
    given = {
        name: "on" if value is True else value
        for name, value in parameters.items()
        if value is not False and value not in (None, "", [], ())
    }
    return f"?{urlencode(given, doseq=True)}" if given else ""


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
        self._assumed: dict[str, Any] = {}

    # The corpus

    def listed(self, fact: str) -> list[str]:
        """Return the items of a fact that is a list, such as `attributes`."""
        return [item for item in self.facts[fact].split(", ") if item]

    def has(self, method: str) -> bool:
        """Tell whether a method has results in the corpus."""
        return any(result.split()[0] == method for result in self.listed("results"))

    @property
    def may_change(self) -> bool:
        """Whether the visitor may change the corpus."""
        return self.role >= Role.ADMIN

    @property
    def jobs(self) -> list[Job]:
        """The recent jobs that someone may wait for, if the visitor may see them."""
        jobs = self.served.jobs.all() if self.role >= Role.READER else []
        return [job for job in jobs if job.operation not in _QUICK]

    @property
    def running(self) -> Job | None:
        """The first of those that is not over."""
        return next((job for job in self.jobs if not job.is_over), None)

    @cached_property
    def metadata(self) -> list[str]:
        """The names of the documents' fields."""
        return workbench.field_names(self.corpus)

    @cached_property
    def fields(self) -> list[str]:
        """The fields and periods that are worth counting by."""
        return workbench.dividing_fields(self.corpus)

    @cached_property
    def subcorpora(self) -> list[dict[str, Any]]:
        """The saved subcorpora, with their sizes."""
        with notes.gathered():
            return list(self.corpus.subcorpus().to_pylist()) if self.facts["subcorpora"] else []

    def size_of(self, subcorpus: str | None, where: list[str]) -> workbench.Size | str:
        """Return how much text a choice leaves, or else what is wrong with it."""
        try:
            with notes.gathered():  # which the tables of that text give
                return workbench.size(self.corpus, subcorpus, where)
        except LexdbError as error:
            return str(error)

    # The address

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

    def keys_in(self, name: str) -> list[str]:
        """Return all the values of a parameter that may be repeated, or have several with commas between."""
        lists = ([keys] if keys in self.metadata else keys.split(",") for keys in self.several(name))
        return [key.strip() for keys in lists for key in keys if key.strip()]

    def kept(self, *names: str, but: Iterable[str] = ()) -> dict[str, list[str]]:
        """Return some parameters as the address has them, or with no names all of them, to pass on to a link."""
        left_out = {*_PAGING, *but}
        wanted = names or self.request.query_params
        return {name: values for name in wanted if name not in left_out and (values := self.several(name))}

    def options(self, operation: Operation, *names: str) -> dict[str, Any]:
        """Return those of some parameters that the address has, as an operation takes them."""
        options = {name: operation.parameters[name].from_texts(texts) for name, texts in self.kept(*names).items()}
        if "stop_list" in options:  # which is words here, and never a file
            options["stop_list"] = list(filter(None, _BETWEEN_STOP_WORDS.split(" ".join(self.several("stop_list")))))
        return options

    @property
    def scope(self) -> dict[str, Any]:
        """The part of the corpus that the page is about, which its links keep to."""
        return {"subcorpus": self.get("subcorpus") or None, "where": self.several("where")}

    @property
    def offset(self) -> int:
        """The rows of the page's main table that come before those shown."""
        return 0 if self.downloading else self.number("offset", 0)

    def order_of(self, table: str) -> Order | None:
        """Return what the address says of a table's order."""
        name, _, column = self.get("order").partition(":")
        return Order(column.removeprefix("-"), column.startswith("-")) if name == table else None

    # Links

    def path(self, page: str, parameters: dict[str, Any], corpus: str | None = None) -> str:
        """Return the address of a page from the server's root, with no slash before it."""
        return f"{quote(corpus or self.served.name, safe='')}/{page}{_query_string(parameters)}"

    def link(self, page: str, corpus: str | None = None, /, **parameters: Any) -> str:
        """Return the relative address of a page of this corpus or another, with this page's scope."""
        return root_of(self.request.scope) + self.path(page, self.scope | parameters, corpus)

    def again(self, /, **changes: Any) -> str:
        """Return this page's address with some parameters changed, from its first row."""
        return root_of(self.request.scope) + self.path(self.page, self.kept() | changes)

    def assume(self, **parameters: Any) -> None:
        """Note what the page has taken for parameters that the address lacks, so that its downloads are of the same."""
        self._assumed |= parameters

    def download_link(self, name: str, format_name: str | None = None) -> str:
        """Return the address of one of this page's tables or drawings."""
        return self.again(**self._assumed, download=name, format=format_name)

    def file_link(self, operation: str, **parameters: Any) -> str:
        """Return the address in the API of an operation that gives a file."""
        return f"{root_of(self.request.scope)}api/{self.path(operation, parameters)}"

    # Tables

    def offer(self, name: str, make: Make) -> None:
        """End the page if a table is to be downloaded."""
        if self.downloading == name:
            wanted = self.service.limits.rows_to_fetch(is_download=self.get("format") != "json")
            raise Download(name, self._in_order(name, make, wanted))

    def _in_order(self, name: str, make: Make, wanted: int) -> pa.Table:
        """Return at least the first rows of a table. To be sorted, all of it is made."""
        order = self.order_of(name)
        if order is None:
            return make(wanted)
        table = make(self.service.limits.rows_to_fetch(is_download=True))
        columns = row_formats.unique(table.column_names)
        if order.column not in columns:
            notes.note(f"There is no column {order.column!r} to sort by. {near_miss(order.column, columns)}")
            return table
        if len(table) < total_of(table):
            notes.note(f"Only the first {len(table):,} rows are sorted, by the limit max_download_rows.")
        ordered = workbench.sorted_by(self.corpus, table, columns.index(order.column), descending=order.descending)
        return with_total(ordered, total_of(table))

    def table(self, name: str, make: Make, rows: int = PAGE_ROWS, *, paged: bool = False) -> Rows:
        """Return a table for the template, or end the page if that table is to be downloaded.

        `make` is not called while another table is downloaded. With `paged`, the offset applies.
        """
        self.offer(name, make)
        if self.downloading:
            return Rows(name, [], [])
        offset = self.offset if paged else 0
        try:
            table = self._in_order(name, make, offset + rows)
        except Refusal:
            raise
        except LexdbError as error:
            return Rows(name, [], [], problem=self.service.scrub(str(error)))
        columns = row_formats.unique(table.column_names)
        shown = row_formats.rows(table.slice(min(offset, len(table)), rows))
        records = [dict(zip(columns, row, strict=True)) for row in shown]
        return Rows(name, columns, records, total_of(table), page_size=rows)

    def by_sql(self, query: str, parameters: Any = None) -> Make:
        """Return what makes a table of the server's own SQL, with its total."""

        def make(wanted: int) -> pa.Table:
            table = self.corpus.sql(f"SELECT * FROM ({query}) LIMIT {wanted}", parameters)
            if len(table) < min(wanted, self.service.limits.max_rows):
                return table
            counted = self.corpus.sql(f"SELECT count(*) AS total FROM ({query})", parameters)
            return with_total(table, counted["total"][0].as_py())

        return make
