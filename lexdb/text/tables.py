"""Tables as people save them: any delimiter, a title above the header, empty rows, headers in any case.

A table is read in three steps: `rows_of`, `split_header` and `as_records`. `read_sheet` takes them all for a small
table. `headers` are the names of the columns that the caller is looking for, as `field_key` spells them.
"""

import math
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import pyarrow as pa

from lexdb.base.notes import listed
from lexdb.base.progress import log
from lexdb.errors import InputError, UsageError, bad_file, near_miss
from lexdb.text.cleaning import clean_value
from lexdb.text.disk import STDIN, Disk
from lexdb.text.document import Options
from lexdb.text.files import Unpacker, naming_read_errors, package_format
from lexdb.text.findings import Findings
from lexdb.text.inputs import survey
from lexdb.text.readers.json_values import json_values, unwrapped
from lexdb.text.readers.records import field_key
from lexdb.text.readers.stream import SourceText
from lexdb.text.table_formats import TOP_ROWS, Row, delimited_rows, parquet_rows, record_rows, workbook_rows

Record = tuple[int, dict[str, Any]]  # a line number and its cells by their columns; a plain pair, as a `Row` is

_PARQUET_MAGIC = b"PAR1\x15"  # with the first byte of the structure that follows, since a text may begin PAR1
_JSON_START = re.compile(r'\s*+\[?\s*+\{\s*"')  # of an object, or of an array of objects
_BLANKS = " \t\n\u00a0\0\x1a"  # the last ends a file under DOS
_LONGEST_HEADER = 99  # characters: no more of a cell is compared, since it may hold a whole document
_NUMBER = re.compile(r"[-+]?(\d++\.?\d*+|\.\d+)([eE][-+]?\d+)?")
_HEADINGS_SHOWN = 12
_LABEL_WITHOUT_FILE = "the table"


def rows_of(text: SourceText, headers: Collection[str]) -> Iterator[Row]:
    """Return all the rows of a Parquet, xlsx, JSON or delimited file, which is told by its content."""
    if text.source.head(len(_PARQUET_MAGIC)) == _PARQUET_MAGIC:
        return parquet_rows(text)
    if package_format(text.source) == "xlsx":
        return workbook_rows(text, headers)
    if _JSON_START.match(text.head):
        return record_rows(_json_rows(text), text.label)
    return delimited_rows(text, headers)


def _json_rows(text: SourceText) -> Iterator[tuple[int, Any]]:
    """Yield each row of a JSON file after the number of its line. An object with one list of rows stands for that."""
    for line, value in json_values(text):
        for row in unwrapped(value):
            yield line, row


def _is_filled(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip(_BLANKS))
    return cell is not None


def _count_filled(cells: list[Any]) -> int:
    return sum(map(_is_filled, cells))


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Return the rows that have content."""
    return ((line, cells) for line, cells in rows if any(map(_is_filled, cells)))


def headings(cells: list[Any]) -> list[str]:
    """Return the cells of a header as clean text."""
    return [clean_value(str(cell)) if _is_filled(cell) else "" for cell in cells]


def split_header(rows: Iterable[Row], headers: Collection[str]) -> tuple[list[str] | None, Iterator[Row]]:
    """Return the first row near the top that has one of `headers`, and the rows with content below it.

    Where there is no such row, return None and all the rows with content.
    """
    filled_rows = filled(rows)
    top = list(islice(filled_rows, TOP_ROWS))
    top_cells = [cells for _, cells in top]
    place = place_of_header(top_cells, headers)
    if place is None:
        return None, chain(top, filled_rows)
    return headings(top_cells[place]), chain(top[place + 1 :], filled_rows)


def place_of_header(top: list[list[Any]], headers: Collection[str]) -> int | None:
    """Return which of the first rows with content is the header, if one is."""
    candidates = [place for place, cells in enumerate(top) if any(_is_header(cell, headers) for cell in cells)]
    if not candidates:
        return None
    # A title that happens to be such a word stands alone on its line, above a wider table.
    first_wide = next((place for place, cells in enumerate(top) if _count_filled(cells) > 1), None)
    return first_wide if first_wide in candidates else candidates[0]


def _is_header(cell: Any, headers: Collection[str]) -> bool:
    return isinstance(cell, str) and field_key(clean_value(cell[:_LONGEST_HEADER])) in headers


def column_names(header: list[str]) -> list[str]:
    """Return a name for each column: `column3` where the header has none, and `year_2` where it repeats one."""
    taken = set(header)
    copy_numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(2))
    names: dict[str, None] = {}
    for number, heading in enumerate(header, 1):
        stem = heading or f"column{number}"
        name = stem
        is_first_use = bool(heading) and heading not in names
        while not is_first_use and name in taken:
            name = f"{stem}_{next(copy_numbers[stem])}"
        taken.add(name)
        names[name] = None
    return list(names)


def as_records(header: list[str], rows: Iterable[Row], label: str) -> Iterator[Record]:
    """Yield each row's line and its cells by their columns' names.

    The cells that a short row lacks are None. A column without a heading is left out wherever its cell is empty.
    """
    names = column_names(header)
    for line, cells in rows:
        if any(map(_is_filled, cells[len(names) :])):
            cure = "Put quotes around a cell with a delimiter."
            raise bad_file(label, f"this row has more cells than the header's {len(names)}. {cure}", line)
        if cells == header:
            continue  # as where files were joined end to end
        record = dict.fromkeys(names) | dict(zip(names, cells, strict=False))
        with_headings = zip(record.items(), header, strict=True)
        yield line, {name: cell for (name, cell), heading in with_headings if heading or _is_filled(cell)}


class Sheet(NamedTuple):
    """A small table of the user's, as text. The columns that were asked for have their proper names."""

    label: str  # what messages call it
    columns: dict[str, list[str]]  # (rows,) each: the cells, clean, and "" where they are empty
    lines: list[int]  # (rows,): where the row is in its file

    def error(self, row: int, problem: str) -> InputError:
        """Return an error that names the table and the line of a row."""
        return bad_file(self.label, problem, self.lines[row])

    def numbers(self, column: str, least: float, most: float) -> list[float]:
        """Return a column as numbers, which must lie from `least` to `most` and may have a decimal comma."""
        numbers = []
        for row, cell in enumerate(self.columns[column]):
            text = cell.replace(",", ".").replace("−", "-")
            if not _NUMBER.fullmatch(text) or not least <= float(text) <= most:
                raise self.error(row, f"the {column} {cell!r} is not a number from {least:g} to {most:g}. Mend it.")
            numbers.append(float(text))
        return numbers


def read_sheet(table: Any, required: Sequence[str], *, any_of: Sequence[str] = (), gaps: bool = False) -> Sheet:
    """Read a small table: a file's path, a list of dictionaries, or what `pyarrow.table` takes.

    It must have the `required` columns, with no empty cell. A file with exactly those columns needs no header.

    With `gaps`, a row that lacks a required cell is reported and left out, not refused.

    With `any_of`, a column of any of those names stands for the one required column. The table must then have a
    header, all columns keep their names, and cells may be empty.
    """
    headers = {*required, *any_of}
    label, all_rows = _label_and_rows(table, headers)
    header, rows = split_header(all_rows, headers)
    if header is None:
        body = list(rows)
        if any_of and body:
            first_row = listed(headings(body[0][1]), _HEADINGS_SHOWN)
            cure = f"Call that column one of: {', '.join(any_of)}."
            raise bad_file(label, f"no column says what each row is about; its first row is: {first_row}. {cure}")
        if any_of or _width(body) != len(required):
            raise bad_file(label, f"there is no header. The first row must name the columns: {', '.join(required)}.")
        header = list(required)
        rows = iter(body)
    header = _checked_header(header, required, any_of, label)

    records = _without_repeated_headers(as_records(header, rows, label), header)
    if gaps:
        records = _without_gaps(records, required, label)
    sheet = Sheet(label, _text_columns(records, header), lines=[line for line, _ in records])
    if not any_of:
        _check_filled(sheet, required)
    return sheet


def _label_and_rows(table: Any, headers: Collection[str]) -> tuple[str, list[Row]]:
    """Return what messages call a table, and all its rows."""
    if isinstance(table, str | os.PathLike):
        return _read_file(os.fspath(table), headers)
    try:
        records = table if isinstance(table, list) else pa.table(table).to_pylist()
    except (TypeError, ValueError):
        problem = "A table must be a file's path, a list of dictionaries, or what pyarrow.table takes."
        raise UsageError(problem) from None
    return _LABEL_WITHOUT_FILE, list(record_rows(enumerate(records, 1), _LABEL_WITHOUT_FILE))


def _read_file(path: str, headers: Collection[str]) -> tuple[str, list[Row]]:
    """Return the label and the rows of a file, or of the first member of an archive."""
    if path != STDIN and os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a CSV, TSV, xlsx or Parquet file.")
    file = survey([path], Disk(Path.cwd())).inputs[0]
    with closing(iter(Unpacker(file, on_error=_refuse))) as sources:
        source = next(sources)
        text = SourceText(source, Options(), Findings())
        try:
            with naming_read_errors(source.label):
                rows = list(rows_of(text, headers))
        except InputError as error:
            _refuse(error)
        if text.is_encoding_guessed:
            log.warning(
                "%s: read as %s, which is a guess; if that is wrong, save it as UTF-8.", text.label, text.encoding
            )
        return source.label, rows


def _refuse(error: Exception) -> NoReturn:
    """Raise an error again without its advice to skip the file, which holds for texts alone."""
    raise InputError(str(error).replace(", or use --skip-bad", "")) from None


def _width(rows: list[Row]) -> int:
    """Return the number of columns up to the last one that has content."""
    filled_columns = (number for _, cells in rows for number, cell in enumerate(cells, 1) if _is_filled(cell))
    return max(filled_columns, default=0)


def _checked_header(header: list[str], required: Sequence[str], any_of: Sequence[str], label: str) -> list[str]:
    """Check that a header has the required columns. Return it with those spelt as required, except with `any_of`."""
    keys = [field_key(heading) for heading in header]
    respelt = list(header)
    for name in required:
        accepted_names = any_of or [name]
        if not any(accepted in keys for accepted in accepted_names):
            raise bad_file(label, f"there is no column {name!r}. {near_miss(name, filter(None, keys))}")
        if not any_of:
            respelt[keys.index(name)] = name
    return respelt


def _without_repeated_headers(records: Iterable[Record], header: list[str]) -> list[Record]:
    """Leave out the rows that are the header in another spelling. In a single column, such a row may be meant."""
    if len(header) < 2:
        return list(records)
    keys = [field_key(heading) for heading in header]
    return [(line, cells) for line, cells in records if list(map(field_key, cells.values())) != keys]


def _without_gaps(records: list[Record], required: Sequence[str], label: str) -> list[Record]:
    """Leave out the rows that lack a required cell, with a warning."""
    lacking = {line for line, cells in records if not all(_as_text(cells.get(name)) for name in required)}
    if not lacking:
        return records
    log.warning("%s: %d rows with an empty cell are left out, from line %d.", label, len(lacking), min(lacking))
    return [(line, cells) for line, cells in records if line not in lacking]


def _text_columns(records: list[Record], header: list[str]) -> dict[str, list[str]]:
    """Return the cells by column: first the columns that the header names, and then any others that have content."""
    names_in_records = (name for _, cells in records for name in cells)
    names = dict.fromkeys(chain(filter(None, header), names_in_records))
    return {name: [_as_text(cells.get(name)) for _, cells in records] for name in names}


def _as_text(cell: Any) -> str:
    """Return a cell as clean text, in which a whole number has no decimal point."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):  # as pandas has an empty cell
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return clean_value(str(cell))


def _check_filled(sheet: Sheet, required: Sequence[str]) -> None:
    for name in required:
        cells = sheet.columns[name]
        if "" in cells:
            raise sheet.error(cells.index(""), f"the {name} is empty. Fill it in, or remove the row.")
