"""Rows as files. Users' text stays text in each format."""

import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.errors import LimitError

_ROWS_AT_ONCE = 20_000
_XLSX_ROWS, _XLSX_CHARACTERS = 1_048_575, 32_767


def plain(value: Any) -> Any:
    """As JSON can hold it."""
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


def _python(column: pa.Array) -> list[Any]:
    try:
        return list(column.to_pylist())
    except (OverflowError, ValueError):  # a date that Python has no room for
        return list(column.cast(pa.string()).to_pylist())


def rows(table: pa.Table) -> Iterator[list[Any]]:
    for batch in table.to_batches(_ROWS_AT_ONCE):
        yield from map(list, zip(*([plain(value) for value in _python(c)] for c in batch.columns), strict=True))


def _cells(column: pa.Array, delimiter: str, spreadsheet: bool) -> pa.Array:
    kind = column.type
    if (
        pa.types.is_integer(kind)
        or pa.types.is_floating(kind)
        or pa.types.is_decimal(kind)
        or pa.types.is_boolean(kind)
    ):
        return pc.fill_null(column.cast(pa.string()), "")
    if not pa.types.is_string(kind):
        values = map(plain, _python(column))
        column = pa.array(
            [v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values], pa.string()
        )
    text = pc.fill_null(column, "")
    if spreadsheet:
        text = pc.replace_substring_regex(text, r"^([=+\-@\t\r])", r"'\1")
    special = pc.match_substring_regex(text, '[,"\n\r]' if delimiter == "," else '^"|[\t\n\r]')
    return pc.if_else(special, pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', ""), text)


def delimited(table: pa.Table, delimiter: str, *, spreadsheet: bool = False) -> Iterator[bytes]:
    """For a spreadsheet there is a byte-order mark, and an apostrophe before text that would be run as a formula."""
    header = [pa.array([name]) for name in table.column_names]
    if spreadsheet:
        yield "\ufeff".encode()
    for columns in [header, *(batch.columns for batch in table.to_batches(_ROWS_AT_ONCE) if len(batch))]:
        lines = pc.binary_join_element_wise(*(_cells(column, delimiter, spreadsheet) for column in columns), delimiter)
        lines = pc.if_else(pc.equal(lines, ""), '""', lines)  # an empty line would be no row
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_buffer().to_pybytes() + b"\n"


def unique(names: list[str]) -> list[str]:
    return [f"{name}_{names[:at].count(name)}" if name in names[:at] else name for at, name in enumerate(names)]


def _write_xlsx(table: pa.Table, stream: IO[bytes]) -> None:
    import xlsxwriter

    if len(table) > _XLSX_ROWS:
        raise LimitError(f"A sheet holds {_XLSX_ROWS:,} rows, and there are {len(table):,}. Use csv or parquet.")
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(table.column_names):
            sheet.write_string(0, column, name, book.add_format({"bold": True}))
        for number, row in enumerate(rows(table), 1):
            for column, value in enumerate(row):
                text = json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
                if not isinstance(text, str):
                    sheet.write(number, column, text)
                elif len(text) > _XLSX_CHARACTERS:
                    raise LimitError(
                        f"A cell holds {_XLSX_CHARACTERS:,} characters, and row {number} has more. Use csv."
                    )
                else:
                    sheet.write_string(number, column, text)


def write(table: pa.Table, format_name: str, stream: IO[bytes]) -> None:
    if format_name in ("csv", "tsv"):
        stream.writelines(delimited(table, "," if format_name == "csv" else "\t"))
    elif format_name == "xlsx":
        _write_xlsx(table, stream)
    elif format_name == "parquet":
        import pyarrow.parquet as pq

        pq.write_table(table.rename_columns(unique(table.column_names)), stream, compression="zstd")
    else:
        names = unique(table.column_names)
        records = (json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False).encode() for row in rows(table))
        if format_name == "jsonl":
            stream.writelines(record + b"\n" for record in records)
        else:
            stream.write(b"[")
            stream.writelines((b",\n " if number else b"") + record for number, record in enumerate(records))
            stream.write(b"]\n")
