"""The rows of a table, from each kind of file that can hold one.

`headers` are the names of the columns that the caller is looking for, as `field_key` spells them. They help to choose a
file's delimiter, or a workbook's sheet.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import dropwhile, islice
from typing import Any, NamedTuple

import pyarrow as pa

from lexdb.base.progress import log
from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.prose import is_prose
from lexdb.text.readers.records import field_key
from lexdb.text.readers.stream import SourceText

Row = tuple[int, list[Any]]  # a line number and its cells; one is made for every line, so it is a plain pair

TOP_ROWS = 30  # how far down a header is sought
# How much of a file is tried with each delimiter.
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 200
# In order of preference where they do equally well.
_DELIMITERS = "\t,;|"
_CSV_DELIMITERS = ",;\t|"
_DELIMITER_DECLARATION = re.compile(r'"?sep=(.)"?\n')  # a first line that Excel understands
_QUOTED_CELL = re.compile(r'"(?:[^"]|"")+"')
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # such as _x000D_, a carriage return in a workbook
_PARQUET_ROWS_AT_ONCE = 256  # few, since each may hold a whole document

csv.field_size_limit(limits.MAX_DOCUMENT_CHARACTERS)


class _Merit(NamedTuple):
    """How well a delimiter cuts a sample. Merits are compared field by field, so the first field counts most."""

    cuts_header: bool = False  # whether the row with a known header has other cells too
    shows_header: bool = False  # whether any cell is a known header
    even_rows: int = 0  # how many rows have the commonest number of cells, if that is more than one


def _has_header(cells: Iterable[Any], headers: Collection[str]) -> bool:
    return any(field_key(cell) in headers for cell in cells)


def _merit(delimiter: str, sample: list[str], headers: Collection[str]) -> _Merit:
    try:
        rows = [cells for cells in csv.reader(sample, delimiter=delimiter) if any(cells)]
    except csv.Error:
        return _Merit()
    if not rows:
        return _Merit()
    header = next((cells for cells in rows if _has_header(cells, headers)), None)
    if header is not None and len(header) == 1:
        return _Merit(shows_header=True)
    width, row_count = Counter(map(len, rows)).most_common(1)[0]
    has_header = header is not None
    return _Merit(cuts_header=has_header, shows_header=has_header, even_rows=row_count if width > 1 else 0)


def _best_delimiter(sample: list[str], suffix: str, headers: Collection[str]) -> str:
    """Return the delimiter that shows a known header, or else the one that cuts most lines into equally many cells."""
    delimiters = _CSV_DELIMITERS if suffix == ".csv" else _DELIMITERS
    return max(delimiters, key=lambda delimiter: _merit(delimiter, sample, headers))


def _has_even_tabs(sample: list[str]) -> bool:
    """Tell whether all lines have equally many tabs, blank lines and a title at the top apart."""
    whole_lines = sample[:-1] or sample  # the last may be cut short
    tab_counts = [line.count("\t") for line in whole_lines if line.strip()]
    below_title = dropwhile(lambda count: count == 0, tab_counts)
    return len(set(below_title)) <= 1


def delimited_rows(text: SourceText, headers: Collection[str]) -> Iterator[Row]:
    """Return the rows of a CSV or TSV file, whose delimiter is declared in its first line or told from a sample."""
    sample = [line + "\n" for line in text.head[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]]
    if declaration := _DELIMITER_DECLARATION.fullmatch(sample[0]):
        delimiter = declaration[1]
        first_line = 2
    else:
        delimiter = _best_delimiter(sample, text.source.suffix, headers)
        first_line = 1
    if delimiter == "\t" and _has_even_tabs(sample):
        return _rows_cut_at_tabs(text, first_line)
    return _rows_with_quoting(text, delimiter, first_line)


def _rows_cut_at_tabs(text: SourceText, first_line: int) -> Iterator[Row]:
    """Yield a row for each line from `first_line` on, with a cell between each two tabs.

    Tab-separated files are often written with no quoting, so that a quotation mark is just a character. Only a cell
    that is rightly quoted as a whole loses its quotes.
    """
    for number, line in islice(enumerate(text.lines(), 1), first_line - 1, None):
        cells = line.split("\t")
        yield number, [cell[1:-1].replace('""', '"') if _QUOTED_CELL.fullmatch(cell) else cell for cell in cells]


def _rows_with_quoting(text: SourceText, delimiter: str, first_line: int) -> Iterator[Row]:
    """Yield the rows from `first_line` on, where a cell in quotes may hold delimiters and line ends."""
    lines = (line + "\n" for line in text.lines())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=delimiter != "\t")
    number = 1  # of the line in which the next row begins
    try:
        for cells in reader:
            if number >= first_line:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        cure = 'Put a cell in quotes whole, and write a quote inside it as "".'
        raise bad_file(text.label, f"the quotes in this row are wrong ({error}). {cure}", number) from None


def _has_prose(rows: list[Any]) -> bool:
    return any(isinstance(cell, str) and is_prose(cell) for cells in rows for cell in cells)


def _as_shown(cell: Any) -> Any:
    """Return a workbook's cell as Excel shows it: a date without its midnight, and text without its escapes."""
    if isinstance(cell, str):
        return _ESCAPED_CONTROL.sub(lambda escape: chr(int(escape[1], 16)), cell)
    return cell.date() if hasattr(cell, "date") and str(cell).endswith(" 00:00:00") else cell


def workbook_rows(text: SourceText, headers: Collection[str]) -> Iterator[Row]:
    """Yield the rows of an xlsx file: of the first sheet that has a known header, or else of the first sheet."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(text.source.stream, read_only=True, data_only=True)
        tops = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the size that a sheet states may be wrong
            tops[sheet] = list(islice(sheet.values, TOP_ROWS))
        fitting = [sheet for sheet, top in tops.items() if any(_has_header(cells, headers) for cells in top)]
        chosen = (fitting or book.worksheets)[0]
        others = [sheet for sheet, top in tops.items() if sheet is not chosen and (sheet in fitting or _has_prose(top))]
        if others:
            log.warning("%s: only the sheet %r is read. Save each other sheet as a file.", text.label, chosen.title)
        for number, values in enumerate(chosen.values, 1):
            yield number, list(map(_as_shown, values))
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise bad_file(text.label, f"this workbook cannot be read ({error}). Save it again, or as CSV.") from None


def _decoded(cell: Any, encoding: str) -> Any:
    """Return a cell with its bytes as text, as some programs write all strings. Bytes that are no text stay bytes."""
    if isinstance(cell, list):
        return [_decoded(item, encoding) for item in cell]
    if isinstance(cell, bytes):
        with suppress(UnicodeError):
            return cell.decode(encoding)
    return cell


def parquet_rows(text: SourceText) -> Iterator[Row]:
    """Yield the names of a Parquet file's columns as a header, and then its rows, numbered from 1."""
    import pyarrow.parquet as pq

    encoding = text.options.encoding or "utf-8"
    try:
        file = pq.ParquetFile(text.source.stream)
        yield 1, file.schema_arrow.names
        records = (record for batch in file.iter_batches(_PARQUET_ROWS_AT_ONCE) for record in batch.to_pylist())
        for number, record in enumerate(records, 1):
            yield number, [_decoded(cell, encoding) for cell in record.values()]
    except (pa.ArrowException, ValueError, OverflowError) as error:
        raise bad_file(text.label, f"this Parquet file cannot be read ({error}). Write it again.") from None


def record_rows(numbered_records: Iterable[tuple[int, Any]], label: str) -> Iterator[Row]:
    """Yield the keys that any of the records has as a header, and then a row for each record."""
    records = list(numbered_records)
    if not all(isinstance(record, Mapping) for _, record in records):
        raise bad_file(label, "each row must be an object of column names and values.")
    header = list(dict.fromkeys(key for _, record in records for key in record))
    yield 1, header
    for line, record in records:
        yield line, [record.get(key) for key in header]
