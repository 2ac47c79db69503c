"""The reader of tables with a text column.

Takes: CSV, TSV, xlsx or Parquet, whichever the content shows it to be. `lexdb.text.tables` finds the delimiter, the
sheet and the header. lexdb's own Parquet export, which has a row to a token, is handed on to `exported_tokens`.

Yields: a document of raw text for each row. Its text and its name are found as a record's are (see `records`).
Metadata: the other columns, with numbers stored as numbers. A table with no header has the columns column1, column2
and so on, and its text is in the one that has the most prose.

Refuses: a table with no text column, a row with more cells than the header, wrong quotes, and a damaged file.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from lexdb.text import tables
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.prose import is_prose
from lexdb.text.readers import exported_tokens, records
from lexdb.text.readers.records import field_key, typed
from lexdb.text.readers.stream import SourceText
from lexdb.text.table_formats import TOP_ROWS, Row

# How much of the first row a message shows.
_CELLS_SHOWN = 12
_CHARACTERS_SHOWN = 30
_NUMBERED_COLUMN = re.compile(r"(?:column)?([1-9]\d{0,3})")  # as --text-column names one in a table with no header

_NO_HEADER = Remark(
    "Tables with no header, whose first row is read as text too",
    "The text is taken from the column with the most prose; --text-column 2 names the second.",
)
_ABOVE_HEADER = Remark("Rows above a table's header are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each row below the header."""
    wanted = records.text_fields(text.options)
    rows = tables.filled(tables.rows_of(text, wanted))
    top = list(islice(rows, TOP_ROWS))
    if not top:
        return
    top_cells = [cells for _, cells in top]
    if exported_tokens.is_export(text, top_cells[0]):
        yield from exported_tokens.read(text)
        return
    records.refuse_metadata(text, list(chain(*top_cells)))

    place = _place_of_header(top_cells, wanted)
    if place is None:
        header = _header_for_none(text, top_cells, wanted[0])
        body: list[Row] = top
    else:
        header = tables.headings(top_cells[place])
        body = top[place + 1 :]
        if place:
            text.remark(_ABOVE_HEADER, place)
    found = tables.as_records(header, chain(body, rows), text.label)
    yield from records.documents_of(_with_numbers(found, wanted), text)


def _prose_columns(rows: list[list[Any]]) -> Counter[int]:
    """Return how many characters of prose each column has, by its place, for those that have any."""
    sizes: Counter[int] = Counter()
    for cells in rows:
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and is_prose(cell):
                sizes[column] += len(cell)
    return sizes


def _place_of_header(top: list[list[Any]], wanted: tuple[str, ...]) -> int | None:
    """Return which of the first rows is the header, if one is.

    A row of data may happen to have a cell such as "message". It shows by having prose, which that column has not.
    """
    place = tables.place_of_header(top, wanted)
    if place and _NUMBERED_COLUMN.fullmatch(wanted[0]):  # a number further down is data
        return None
    if place is None or not _prose_columns([top[place]]):
        return place
    named = {column for column, cell in enumerate(top[place]) if field_key(cell) in wanted}
    return place if named & _prose_columns(top[place + 1 :]).keys() else None


def _header_for_none(text: SourceText, top: list[list[Any]], text_field: str) -> list[str]:
    """Return headings for a table whose first row is data, with `text_field` over the text. Refuse any other."""
    width = max(map(len, top))
    numbered = _NUMBERED_COLUMN.fullmatch(text_field)
    if numbered and int(numbered[1]) <= width:
        column = int(numbered[1]) - 1
    else:
        sizes = _prose_columns(top)
        column = max(sizes, key=sizes.__getitem__, default=-1)
        is_even = all(len(cells) == width for cells in top)
        is_data = is_even and column in _prose_columns(top[:1])
        if text.options.text_column or not is_data or _has_headings(top) or records.names_files(chain(*top)):
            raise records.without_text_field(text, list(chain(*top)), _no_text_column(text_field, top[0]))
        text.remark(_NO_HEADER)
    return [text_field if number == column else "" for number in range(width)]


def _has_headings(top: list[list[Any]]) -> bool:
    """Tell whether the first of some even rows has a word above a column of numbers or dates, as a survey's has."""
    columns = zip(*([str(cell)[:1].isdigit() for cell in cells] for cells in top), strict=True)
    return len(top) > 1 and any(not is_first_figure and all(others) for is_first_figure, *others in columns)


def _no_text_column(column: str, first_row: list[Any]) -> str:
    cells = ", ".join(str(cell)[:_CHARACTERS_SHOWN] for cell in first_row[:_CELLS_SHOWN] if cell is not None)
    cure = "Name one with --text-column, which in a table with no header takes a number."
    return f"no column is called {column!r}; its first row is: {cells}. {cure} --input-format text reads lines as text."


def _with_numbers(found: Iterator[tables.Record], wanted: tuple[str, ...]) -> Iterator[tables.Record]:
    """Yield the records with their numbers as numbers, except in the `wanted` columns, which hold text."""
    for line, record in found:
        yield line, {column: cell if field_key(column) in wanted else typed(cell) for column, cell in record.items()}
