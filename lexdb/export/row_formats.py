"""A table of results as a file: CSV, TSV, xlsx, Parquet, JSON or JSON Lines. Users' text stays text in each."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import budget
from lexdb.errors import LimitError

_ROWS_AT_ONCE = 20_000
# Excel's limits: the rows below a header, and the characters in a cell.
_XLSX_ROWS = 1_048_575
_XLSX_CHARACTERS = 32_767

_FORMULA_START = r"^([=+\-@\t\r])"  # a spreadsheet may run a cell that begins so
# Many readers of TSV know no quoting, so there a quotation mark causes it only at the start of a cell.
_NEEDS_QUOTES_IN_CSV = '[,"\n\r]'
_NEEDS_QUOTES_IN_TSV = '^"|[\t\n\r]'


def write(table: pa.Table, format_name: str, stream: IO[bytes]) -> None:
    """Write a table as "csv", "tsv", "xlsx", "parquet", "jsonl" or "json"."""
    if format_name == "csv":
        stream.writelines(delimited(table, ","))
    elif format_name == "tsv":
        stream.writelines(delimited(table, "\t"))
    elif format_name == "xlsx":
        write_xlsx(table, stream)
    elif format_name == "parquet":
        _write_parquet(table, stream)
    elif format_name == "jsonl":
        stream.writelines(record + b"\n" for record in _json_records(table))
    else:
        _write_json_array(table, stream)


def unique(names: list[str]) -> list[str]:
    """Return the names of columns with a number after each repeat: a, a, a gives a, a_1, a_2."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        numbered.append(f"{name}_{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return numbered


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it. NaN and infinity become None, bytes hexadecimal, and a date its text."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral() else float(value)
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return value.hex() if isinstance(value, bytes) else str(value)


def rows(table: pa.Table) -> Iterator[list[Any]]:
    """Yield each row as a list of `plain` values."""
    for batch in table.to_batches(_ROWS_AT_ONCE):
        budget.check()
        yield from map(list, zip(*map(_plain_values, batch.columns), strict=True))


def _plain_values(column: pa.Array) -> list[Any]:
    try:
        values = column.to_pylist()
    except (OverflowError, ValueError):  # a date that Python has no room for
        values = column.cast(pa.string()).to_pylist()
    return [plain(value) for value in values]


def delimited(table: pa.Table, delimiter: str, *, spreadsheet: bool = False) -> Iterator[bytes]:
    """Yield a table as CSV or TSV with a header, in blocks of whole lines.

    For a `spreadsheet` there is a byte-order mark, and an apostrophe before text that would be run as a formula.
    """
    if spreadsheet:
        yield "\ufeff".encode()
    header = [pa.array([name]) for name in table.column_names]
    yield _lines(header, delimiter, spreadsheet=spreadsheet)
    for batch in table.to_batches(_ROWS_AT_ONCE):
        if len(batch):
            yield _lines(batch.columns, delimiter, spreadsheet=spreadsheet)


def _lines(columns: list[pa.Array], delimiter: str, *, spreadsheet: bool) -> bytes:
    """Return some columns as delimited text, with a line to a row."""
    cells = (_cells(column, delimiter, spreadsheet=spreadsheet) for column in columns)
    lines = pc.binary_join_element_wise(*cells, delimiter)
    lines = pc.if_else(pc.equal(lines, ""), '""', lines)  # an empty line would be no row
    [text] = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
    encoded: bytes = text.as_buffer().to_pybytes()
    return encoded + b"\n"


def _cells(column: pa.Array, delimiter: str, *, spreadsheet: bool) -> pa.Array:
    """Return a column's values as they stand between the delimiters. A null is an empty cell."""
    if _is_number_or_boolean(column.type):
        return pc.fill_null(column.cast(pa.string()), "")
    text = pc.fill_null(_as_text(column), "")
    if spreadsheet:
        text = pc.replace_substring_regex(text, _FORMULA_START, r"'\1")
    needs_quotes = pc.match_substring_regex(text, _NEEDS_QUOTES_IN_CSV if delimiter == "," else _NEEDS_QUOTES_IN_TSV)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(needs_quotes, quoted, text)


def _is_number_or_boolean(column_type: pa.DataType) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
    return any(test(column_type) for test in tests)


def _as_text(column: pa.Array) -> pa.Array:
    """Return a column as strings, with lists and structures written in JSON."""
    if pa.types.is_string(column.type):
        return column
    texts = [
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in _plain_values(column)
    ]
    return pa.array(texts, pa.string())


def write_xlsx(table: pa.Table, stream: IO[bytes], widths: Sequence[int] = ()) -> None:
    """Write a workbook of one sheet, whose header is bold and stays in view. Refuse what Excel cannot hold.

    `widths` are those of the first columns, in characters.
    """
    import xlsxwriter

    if len(table) > _XLSX_ROWS:
        raise LimitError(f"A sheet holds {_XLSX_ROWS:,} rows, and there are {len(table):,}. Use csv or parquet.")
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for column, name in enumerate(table.column_names):
            sheet.write_string(0, column, name, book.add_format({"bold": True}))
        for number, row in enumerate(rows(table), 1):
            for column, value in enumerate(row):
                cell = json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
                if not isinstance(cell, str):
                    sheet.write(number, column, cell)
                elif len(cell) <= _XLSX_CHARACTERS:
                    sheet.write_string(number, column, cell)
                else:
                    problem = f"A cell holds {_XLSX_CHARACTERS:,} characters, and row {number} has more. Use csv."
                    raise LimitError(problem)


def _write_parquet(table: pa.Table, stream: IO[bytes]) -> None:
    import pyarrow.parquet as pq

    pq.write_table(table.rename_columns(unique(table.column_names)), stream, compression="zstd")


def _json_records(table: pa.Table) -> Iterator[bytes]:
    """Yield each row as a JSON object on one line."""
    names = unique(table.column_names)
    for row in rows(table):
        record = dict(zip(names, row, strict=True))
        yield json.dumps(record, ensure_ascii=False).encode()


def _write_json_array(table: pa.Table, stream: IO[bytes]) -> None:
    stream.write(b"[")
    separator = b""
    for record in _json_records(table):
        stream.write(separator + record)
        separator = b",\n "
    stream.write(b"]\n")
