"""Codings, each of which is some categories and the lines that people have put into them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import index_in, string_array, to_numpy
from lexdb.base.notes import counted, listed, note
from lexdb.errors import UsageError, bad_file, near_miss
from lexdb.search import coded_lines, concordance
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.grouping import grouped
from lexdb.store.database import Database
from lexdb.store.metadata import fields
from lexdb.text.cleaning import clean_value
from lexdb.text.tables import Sheet, read_sheet

# A spreadsheet may write a whole number with a point, or with its thousands set apart.
_POSITION = re.compile(r"(?P<digits>[0-9]{1,15}|[0-9]{1,3}(?:[,. ’'\u00a0\u202f][0-9]{3}){1,4})(?:[.,]0{1,2})?")
_UNCODE = """DELETE FROM _coded_lines c USING lines l
             WHERE name = $name AND c.start = l.start AND c.stop = l.stop AND ($clear OR l.category != '')"""
_CODED_BUT_EMPTY = """SELECT count(*) FROM _coded_lines SEMI JOIN (FROM lines WHERE category = '') USING (start, stop)
                      WHERE name = ?"""
_CODE = "INSERT INTO _coded_lines BY NAME SELECT DISTINCT ? AS name, * FROM lines WHERE category != ''"
_LISTING = """
    SELECT name, categories, count(start) AS lines, count(category) - count(start) AS lost
    FROM _codings LEFT JOIN _coded_lines USING (name) GROUP BY ALL ORDER BY name
"""


def listing(db: Database) -> pa.Table:
    """Return the codings, each with its lines, and as `lost` those whose sentences are not in the corpus now."""
    return db.table(_LISTING)


def _stored_categories(db: Database, name: str) -> list[str]:
    return list(db.value("SELECT categories FROM _codings WHERE name = ?", [name]) or [])


def _store(db: Database, name: str, categories: Iterable[str]) -> None:
    db.run("DELETE FROM _codings WHERE name = ?", [name])
    db.run("INSERT INTO _codings VALUES (?, ?)", [name, list(dict.fromkeys(categories))])


def set_categories(db: Database, name: str, categories: Sequence[str]) -> None:
    """Make a coding, or give it these categories in this order. One that has lines cannot be left out."""
    wanted = list(filter(None, map(clean_value, categories)))
    if not wanted:
        raise UsageError("A category needs a name. Give one or more.")
    used = db.column("SELECT DISTINCT category FROM _coded_lines WHERE name = ? ORDER BY 1", [name])
    if left_out := [repr(category) for category in used if category not in wanted]:
        cure = "Keep it, or rename it, to another category if the two are to be one."
        raise UsageError(f"There are lines in {listed(left_out)}, so nothing was changed. {cure}")
    _store(db, name, wanted)


def rename(db: Database, name: str, pair: str) -> None:
    """Rename a category, given OLD=NEW. If NEW is there already, the two become one."""
    categories = coded_lines.categories_of(db, name)
    pair = clean_value(pair)
    # A category may have an = of its own.
    old = max((own for own in categories if pair.startswith(f"{own}=")), key=len, default=None)
    new = pair.removeprefix(f"{old}=").strip()
    if old is None or not new:
        offer = near_miss(pair.partition("=")[0], categories)
        raise UsageError(f"{pair!r} renames no category. Write it as OLD=NEW. {offer if old is None else ''}".strip())
    db.revise("_coded_lines", "if(name = ? AND category = ?, ?, category) AS category", [name, old, new])
    _store(db, name, (new if category == old else category for category in categories))


def forget(db: Database, name: str) -> None:
    """Delete a coding with its lines."""
    coded_lines.categories_of(db, name)
    for table in "_codings", "_coded_lines":
        db.run(f"DELETE FROM {table} WHERE name = ?", [name])


def _positions(sheet: Sheet, column: str) -> list[int]:
    positions = []
    for row, cell in enumerate(sheet.columns[column]):
        written = _POSITION.fullmatch(cell)
        if not written:
            raise sheet.error(row, f"the {column} {cell!r} is no position. Keep that column as `search` gives it.")
        positions.append(int(re.sub(r"\D", "", written["digits"])))
    return positions


def _column(sheet: Sheet, name: str) -> list[str] | None:
    return next((cells for heading, cells in sheet.columns.items() if heading.lower() == name), None)


def _check_lines(index: Index, sheet: Sheet, spans: Ranges) -> None:
    """Refuse the lines that are not of this corpus as it is now."""
    cure = "Search again, and code the new lines. Nothing was changed."
    is_in_text = (spans.lengths > 0) & spans.lie_inside(index.documents)
    if not is_in_text.all():
        raise sheet.error(int(is_in_text.argmin()), f"the corpus has no such line, or no longer has. {cure}")
    first_words = index.values("word").of(index.at("word", spans.starts)).to_pylist()
    for row, (word, hit) in enumerate(zip(first_words, _column(sheet, "hit") or [], strict=False)):
        # A spreadsheet may have rewritten a number or a sign.
        if hit and word.isalpha() and word.casefold() not in hit.casefold():
            raise sheet.error(row, f"the corpus has {word!r} at this position, and not {hit!r}. {cure}")


def _as_categories(cells: list[str], categories: list[str]) -> list[str]:
    """Return some cells in the spelling of the categories that they are but for case, and add the others to those."""
    by_folded = {category.casefold(): category for category in reversed(categories)}
    for cell in filter(None, cells):
        if cell.casefold() not in by_folded:
            by_folded[cell.casefold()] = cell
            categories.append(cell)
    return [cell if not cell or cell in categories else by_folded[cell.casefold()] for cell in cells]


def code_lines(index: Index, name: str, table: Any, *, clear: bool) -> None:
    """Put the lines of a table of start, stop and category into a coding. With `clear`, an empty cell takes one out."""
    db = index.db
    sheet = read_sheet(table, ["start", "stop"])
    cells = _column(sheet, "category")
    if cells is None:
        raise bad_file(sheet.label, "there is no column category. Add one, with each line's category.")
    spans = Ranges(*(np.array(_positions(sheet, column), np.int64) for column in ("start", "stop")))
    _check_lines(index, sheet, spans)
    categories = _stored_categories(db, name)
    known_count = len(categories)
    cells = _as_categories(cells, categories)
    if known_count and (new := categories[known_count:]):
        note(f"New categories: {listed(new)}. If one is a slip, rename it to the one that was meant.")

    first_rows: dict[tuple[int, int], int] = {}
    for row, line in enumerate(zip(spans.starts.tolist(), spans.stops.tolist(), strict=True)):
        first = first_rows.setdefault(line, row)
        if cells[first] != cells[row]:
            raise sheet.error(row, f"line {sheet.lines[first]} gives this hit another category. Keep one of the two.")
    lines = {
        "start": spans.starts,
        "stop": spans.stops,
        "category": string_array(cells),
        "hit": concordance.texts(index, spans),
    }
    if not clear and (kept := db.value(_CODED_BUT_EMPTY, [name], lines=lines)):
        note(f"Coded lines whose cells are empty: {kept:,}. They keep their categories, unless you give --clear.")
    db.run(_UNCODE, {"name": name, "clear": clear}, lines=lines)
    db.run(_CODE, [name], lines=lines)
    _store(db, name, categories)


def _counts_of(index: Index, lines: Ranges, by: Sequence[str], scope: Ranges | None) -> pa.Table:
    """Return the number of some lines for each value of some fields, or for all of them together."""
    if not by:
        return pa.table({"lines": [lines.size]})
    groups = grouped(index, Hits(lines), by, scope, ignore_case=False)
    keys = groups.select(range(len(by)))
    return keys.append_column("lines", groups.column(len(by)))


def counts(index: Index, name: str, by: Sequence[str], scope: Ranges | None) -> pa.Table:
    """Return the lines in each category, for each value of some fields, and their share of those with that value."""
    db = index.db
    by = list(dict.fromkeys(fields.rejoined(db, by)))
    for key in by:
        fields.field(db, *fields.owner_of(db, key))  # which refuses an attribute of tokens
    categories = coded_lines.categories_of(db, name)
    coded = coded_lines.of_coding(db, name)
    is_in_scope = coded.spans.lie_inside(index.documents if scope is None else scope)
    lines = coded.spans.take(is_in_scope)
    category_of_line = index_in(coded.categories, categories)[is_in_scope]
    if lost := db.value("SELECT count(*) FROM _coded_lines WHERE name = ? AND start IS NULL", [name]):
        note(f"Left out, since their sentences are no longer in the corpus: {counted(lost, 'coded line')}.")

    groups = _counts_of(index, lines, by, scope)
    totals = to_numpy(groups.column(len(by)))
    by_category = np.zeros((len(groups), len(categories)), np.int64)
    for number in range(len(categories)):
        own = _counts_of(index, lines.take(category_of_line == number), by, scope)
        by_category[:, number] = to_numpy(own.column(len(by)))
    shown = np.flatnonzero(totals) if by else np.arange(1)
    rows = np.repeat(shown, len(categories))
    line_counts = by_category[shown].ravel()
    columns = [
        *groups.take(rows).columns[: len(by)],
        string_array(categories * len(shown)),
        line_counts,
        100 * line_counts / totals[rows].clip(min=1),
    ]
    return pa.Table.from_arrays(columns, [*by, "category", "lines", "per_cent"])
