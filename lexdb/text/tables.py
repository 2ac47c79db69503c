"""Tables as people save them: any delimiter, a title above the header, empty rows, headers in any case."""

import csv
import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import pyarrow as pa

from lexdb.base.progress import log
from lexdb.errors import InputError, UsageError, bad_file, near_miss
from lexdb.text import limits
from lexdb.text.cleaning import clean_value
from lexdb.text.disk import STDIN, Disk
from lexdb.text.document import Options
from lexdb.text.files import Unpacker, office_format, reading
from lexdb.text.inputs import survey
from lexdb.text.readers.records import field_key, json_records
from lexdb.text.readers.stream import Text

Row = tuple[int, list[Any]]  # a line number and its cells
_LOOK_AHEAD = 30
_QUOTED = re.compile(r'"(?:[^"]|"")+"')
csv.field_size_limit(limits.MAX_DOCUMENT_CHARACTERS)


def _delimiter(lines: list[str], suffix: str, headers: Collection[str]) -> str:
    """The one that shows a known header; else the one that cuts most lines into the same number of cells."""

    def merit(delimiter: str) -> tuple[bool, bool, int]:
        try:
            rows = [row for row in csv.reader(lines, delimiter=delimiter) if any(row)]
        except csv.Error:
            return False, False, 0
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        named = [row for row in rows if any(field_key(cell) in headers for cell in row)][:1]
        return (
            bool(named) and len(named[0]) > 1,
            bool(named),
            0 if named and len(named[0]) == 1 else count * (width > 1),
        )

    return max("\t,;|" if suffix != ".csv" else ",;\t|", key=merit)


def _delimited_rows(text: Text, headers: Collection[str]) -> Iterator[Row]:
    sample = [line + "\n" for line in text.head[:200_000].split("\n")[:200]]
    declared = re.fullmatch(r'"?sep=(.)"?\n', sample[0])
    delimiter = declared[1] if declared else _delimiter(sample, text.source.suffix, headers)
    lines = text.lines()
    widths = [line.count("\t") for line in sample[:-1] or sample if line.strip()]
    if delimiter == "\t" and len(set(widths[next((n for n, w in enumerate(widths) if w), 0) :])) <= 1:
        # Tab-separated files are often written with no quoting, so that a quotation mark is just a character.
        for number, line in islice(enumerate(lines, 1), bool(declared), None):
            yield number, [c[1:-1].replace('""', '"') if _QUOTED.fullmatch(c) else c for c in line.split("\t")]
        return
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=delimiter != "\t"
    )
    number = 1
    try:
        for row in reader:
            if number > 1 or not declared:
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        cure = 'Put a cell in quotes whole, and write a quote inside it as "".'
        raise bad_file(text.label, f"the quotes in this row are wrong ({error}). {cure}", number) from None


def _sheet_rows(text: Text, headers: Collection[str]) -> Iterator[Row]:
    """Of the first sheet that has a known header, else of the first."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(text.source.stream, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        tops = [(sheet, list(islice(sheet.values, _LOOK_AHEAD))) for sheet in book.worksheets]
        fitting = [sheet for sheet, rows in tops if any(field_key(cell) in headers for row in rows for cell in row)]
        chosen = (fitting or book.worksheets)[0]
        if len(fitting) > 1:
            log.warning("%s: only the sheet %r is read. Save each other sheet as a file.", text.label, chosen.title)
        for number, row in enumerate(chosen.values, 1):
            yield (
                number,
                [cell.date() if str(cell).endswith(" 00:00:00") and hasattr(cell, "date") else cell for cell in row],
            )
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise bad_file(text.label, f"this workbook cannot be read ({error}). Save it again, or as CSV.") from None


def _parquet_rows(text: Text) -> Iterator[Row]:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(text.source.stream)
        yield 1, file.schema_arrow.names
        rows = (row for batch in file.iter_batches(256) for row in batch.to_pylist())
        yield from ((number, list(row.values())) for number, row in enumerate(rows, 1))
    except (pa.ArrowException, ValueError) as error:
        raise bad_file(text.label, f"this Parquet file cannot be read ({error}). Write it again.") from None


def _record_rows(records: Iterable[tuple[int, Any]], label: str) -> Iterator[Row]:
    found = list(records)
    if not all(isinstance(record, Mapping) for _, record in found):
        raise bad_file(label, "each row must be an object of column names and values.")
    header = list(dict.fromkeys(key for _, record in found for key in record))
    yield 1, header
    yield from ((line, [record.get(key) for key in header]) for line, record in found)


def _filled(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(cell.strip(" \t\n\u00a0\0\x1a")))


def rows_of(text: Text, headers: Collection[str]) -> Iterator[Row]:
    if text.source.head(4) == b"PAR1":
        return _parquet_rows(text)
    if office_format(text.source) == "xlsx":
        return _sheet_rows(text, headers)
    if re.match(r'\s*+\[?\s*+\{\s*"', text.head):
        return _record_rows(json_records(text), text.label)
    return _delimited_rows(text, headers)


def peek(rows: Iterator[Row]) -> tuple[list[Any], Iterator[Row]]:
    """The cells of the first row with content, and all the rows from there."""
    first = next((row for row in rows if any(map(_filled, row[1]))), None)
    return (first[1], chain([first], rows)) if first else ([], rows)


def split_header(rows: Iterable[Row], headers: Collection[str]) -> tuple[list[str] | None, Iterator[Row]]:
    """The first row near the top that has one of `headers`, and the rows with content below it; or all of them."""
    filled = (row for row in rows if any(map(_filled, row[1])))
    top = list(islice(filled, _LOOK_AHEAD))
    named = [
        n
        for n, (_, cells) in enumerate(top)
        if any(isinstance(c, str) and field_key(clean_value(c[:99])) in headers for c in cells)
    ]
    # A title that happens to be such a word stands alone on its line, above a wider table.
    wide = [n for n in named if sum(map(_filled, top[n][1])) > 1]
    for n in wide[:1] if wide and all(sum(map(_filled, cells)) == 1 for _, cells in top[: wide[0]]) else named[:1]:
        header = [clean_value(str(cell)) if _filled(cell) else "" for cell in top[n][1]]
        return header, chain(top[n + 1 :], filled)
    return None, chain(top, filled)


def as_records(header: list[str], rows: Iterable[Row], label: str) -> Iterator[tuple[int, dict[str, Any]]]:
    seen: Counter[str] = Counter()
    names = []
    for number, name in enumerate(header, 1):
        seen[name] += 1
        names.append(f"column{number}" if not name else name if seen[name] == 1 else f"{name}_{seen[name]}")
    for line, cells in rows:
        if any(map(_filled, cells[len(names) :])):
            problem = (
                f"this row has more cells than the header's {len(names)}. Put quotes around a cell with a delimiter."
            )
            raise bad_file(label, problem, line)
        if cells != header:  # as where files were joined end to end
            record = dict.fromkeys(names) | dict(zip(names, cells, strict=False))
            yield (
                line,
                {name: cell for (name, cell), own in zip(record.items(), header, strict=True) if own or _filled(cell)},
            )


class Sheet(NamedTuple):
    """A small table of the user's, as text. The columns that were asked for have their proper names."""

    label: str
    columns: dict[str, list[str]]
    lines: list[int]

    def error(self, row: int, problem: str) -> InputError:
        return bad_file(self.label, problem, self.lines[row])

    def numbers(self, column: str, least: float, most: float) -> list[float]:
        found = []
        for row, cell in enumerate(self.columns[column]):
            text = cell.replace(",", ".").replace("−", "-")
            if not re.fullmatch(r"[-+]?(\d++\.?\d*+|\.\d+)([eE][-+]?\d+)?", text) or not least <= float(text) <= most:
                raise self.error(row, f"the {column} {cell!r} is not a number from {least:g} to {most:g}. Mend it.")
            found.append(float(text))
        return found


def _refuse(error: Exception) -> NoReturn:
    raise InputError(str(error).replace(", or use --skip-bad", "")) from None


def _cell(value: Any) -> str:
    return (
        ""
        if value is None
        else clean_value(str(int(value) if isinstance(value, float) and value.is_integer() else value))
    )


def _given_rows(table: Any, headers: Collection[str]) -> tuple[str, list[Row]]:
    if isinstance(table, str | os.PathLike):
        path = os.fspath(table)
        if path != STDIN and os.path.isdir(path):
            raise InputError(f"{path} is a folder. Name a CSV, TSV, xlsx or Parquet file.")
        for source in Unpacker(survey([path], Disk(Path.cwd())).inputs[0], _refuse):
            try:
                with reading(source.label):
                    rows = list(rows_of(text := Text(source, Options()), headers))
                text.report_guess("if that is wrong, save it as UTF-8")
                return source.label, rows
            except InputError as error:
                _refuse(error)
    try:
        records = table if isinstance(table, list) else pa.table(table).to_pylist()
    except (TypeError, ValueError):
        raise UsageError(
            "A table must be a file's path, a list of dictionaries, or what pyarrow.table takes."
        ) from None
    return "the table", list(_record_rows(enumerate(records, 1), "the table"))


def read_sheet(table: Any, required: Sequence[str], *, any_of: Sequence[str] = (), gaps: bool = False) -> Sheet:
    """A file with exactly the required columns needs no header. With `any_of`, the first found is `required[0]`.

    With `gaps`, a row that lacks a required cell is reported and left out, not refused.
    """
    aliases = dict.fromkeys(any_of, required[0]) | {name: name for name in required}
    label, every = _given_rows(table, aliases)
    header, rows = split_header(every, aliases)
    if header is None:
        found = list(rows)
        width = max((max(n for n, cell in enumerate(cells, 1) if _filled(cell)) for _, cells in found), default=0)
        if any_of or width != len(required):
            raise bad_file(label, f"there is no header. The first row must name the columns: {', '.join(required)}.")
        header, rows = list(required), iter(found)
    keys = [field_key(name) for name in header]
    for name in required:
        at = next((keys.index(alias) for alias in (any_of or [name]) if alias in keys), None)
        if at is None:
            raise bad_file(label, f"there is no column {name!r}. {near_miss(name, filter(None, keys))}")
        header = [*header[:at], name, *header[at + 1 :]] if not any_of else header
    repeated = [field_key(cell) for cell in header]
    records = [
        (n, r)
        for n, r in as_records(header, rows, label)
        if len(header) < 2 or [field_key(c) for c in r.values()] != repeated
    ]
    if gaps and (lacking := {n for n, record in records if not all(_cell(record.get(name)) for name in required)}):
        log.warning("%s: %d rows with an empty cell are left out, from line %d.", label, len(lacking), min(lacking))
        records = [(n, record) for n, record in records if n not in lacking]
    names = list(dict.fromkeys([*filter(None, header), *(name for _, record in records for name in record)]))
    sheet = Sheet(
        label, {name: [_cell(record.get(name)) for _, record in records] for name in names}, [n for n, _ in records]
    )
    for name in () if any_of else required:
        if "" in sheet.columns[name]:
            raise sheet.error(sheet.columns[name].index(""), f"the {name} is empty. Fill it in, or remove the row.")
    return sheet
