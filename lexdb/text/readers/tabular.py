"""The reader of tables with a text column.

Takes: CSV, TSV, xlsx or Parquet, whichever the content shows it to be. `lexdb.text.tables` finds the delimiter, the
sheet and the header. lexdb's own Parquet export, which has a row to a token, is handed on to `exported_tokens`.

Yields: a document of raw text for each row. Its text and its name are found as a record's are (see `records`).
Metadata: the other columns, with numbers stored as numbers.

Refuses: a table with no text column, a row with more cells than the header, wrong quotes, and a damaged file.
"""

from collections.abc import Iterator
from typing import Any

from lexdb.errors import InputError, bad_file
from lexdb.text import tables
from lexdb.text.document import Document
from lexdb.text.readers import exported_tokens
from lexdb.text.readers.records import documents_of, field_key, text_fields, typed
from lexdb.text.readers.stream import SourceText

# How much of the first row a message shows.
_CELLS_SHOWN = 12
_CHARACTERS_SHOWN = 30


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each row below the header."""
    wanted = text_fields(text.options)
    first_row, rows = tables.peek(tables.rows_of(text, wanted))
    if exported_tokens.is_export(text, first_row):
        yield from exported_tokens.read(text)
        return
    header, rows = tables.split_header(rows, wanted)
    if header is None and first_row:
        raise _no_text_column(text.label, wanted[0], first_row)
    records = tables.as_records(header or [], rows, text.label)
    yield from documents_of(_with_numbers(records, wanted), text)


def _with_numbers(
    records: Iterator[tuple[int, dict[str, Any]]], wanted: tuple[str, ...]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the records with their numbers as numbers, except in the `wanted` columns, which hold text."""
    for line, record in records:
        yield line, {column: cell if field_key(column) in wanted else typed(cell) for column, cell in record.items()}


def _no_text_column(label: str, column: str, first_row: list[Any]) -> InputError:
    cells = ", ".join(str(cell)[:_CHARACTERS_SHOWN] for cell in first_row[:_CELLS_SHOWN] if cell is not None)
    return bad_file(label, f"no column is called {column!r}; its first row is: {cells}. Name one with --text-column.")
