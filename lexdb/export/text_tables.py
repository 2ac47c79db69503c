"""Rows as a table in plain text, aligned by the width that their characters take in a terminal.

Where there is too little room, it goes to what people read. A concordance drops its positions and keeps its hits whole.
Any other table first drops its empty columns and folds the headings of its numbers. Text is cut before a further column
is left out, and a number is never cut. A paragraph is wrapped.
"""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa
from rich.cells import cell_len, set_cell_size

from lexdb.base.totals import PARAGRAPHS
from lexdb.errors import harmless
from lexdb.export.row_formats import rows

CONCORDANCE_COLUMNS = {"left_context", "hit", "right_context"}
POSITION_COLUMNS = ("start", "stop")

_GAP = "  "
_NARROWEST = 12  # no column is cut to less
_NARROWEST_CONTEXT = 18
_MOST_OF_HIT = 0.5  # of the room; only a hit that is longer still is cut
_READINESS = {"document": 2, "word": 1 / 4}  # a document's name matters less than the text, and a headword more
_TINY = 0.01  # a number under this is given by its first digits
_LARGE = 100  # one from this up has a single decimal


class TextTable(NamedTuple):
    """A table's lines, and what they lack."""

    lines: list[str]
    is_cut: bool  # whether any cell was
    left_out: list[str]  # the names of columns


def _number_text(number: float) -> str:
    if 0 < abs(number) < _TINY:
        return f"{number:.3g}"
    return f"{number:.3f}" if abs(number) < _LARGE else f"{number:.1f}"


def cell_text(value: Any) -> str:
    """Return a value as one line that cannot drive a terminal."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return _number_text(value)
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ", ".join(map(cell_text, value))
    return harmless(re.sub(r"[\t\n]", " ", str(value)))


@dataclass(eq=False)
class _Column:
    name: str
    texts: list[str]  # the heading, and then the cells
    is_numeric: bool
    whole_width: int
    width: int
    least_width: int
    above: str = ""  # the first line of a heading that has two

    @property
    def slack(self) -> float:
        """How ready it is to give way."""
        return _READINESS.get(self.name, 1) * self.width

    def fold_heading(self) -> None:
        """Part the heading at its last underscore, if the column can then be narrower."""
        first, underscore, last = self.texts[0].rpartition("_")
        texts = [last, *self.texts[1:]]
        width = max(map(cell_len, [first + underscore, *texts]))
        if first and width < self.width:
            self.above, self.texts = first + underscore, texts
            self.whole_width = self.width = self.least_width = width

    def fit(self, text: str) -> str:
        """Cut or pad a cell to the width. A left context and a document's name keep their ends."""
        if cell_len(text) > self.width:
            if self.name in ("left_context", "document"):
                text = "…" + set_cell_size(text[::-1], self.width - 1)[::-1]
            else:
                text = set_cell_size(text, self.width - 1) + "…"
        padding = " " * (self.width - cell_len(text))
        return padding + text if self.is_numeric or self.name == "left_context" else text + padding


def _columns_of(table: pa.Table) -> list[_Column]:
    values = list(rows(table))
    columns = []
    for place, name in enumerate(table.column_names):
        texts = [cell_text(name), *(cell_text(row[place]) for row in values)]
        is_numeric = any(type(row[place]) in (int, float) for row in values)
        width = max(map(cell_len, texts))
        columns.append(_Column(name, texts, is_numeric, width, width, width if is_numeric else min(width, _NARROWEST)))
    return columns


def _excess(widths: list[int], room: int) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1) - room


def _for_reading(columns: list[_Column], room: int) -> list[_Column]:
    """Return the columns of a concordance that has too little room, in the order in which they are needed."""
    needed = []
    for column in columns:
        if column.name in CONCORDANCE_COLUMNS:
            least = int(_MOST_OF_HIT * room) if column.name == "hit" else min(_NARROWEST_CONTEXT, room // 5)
            column.least_width = min(column.whole_width, max(1, least))
            needed.append(column)
    others = [column for column in columns if column.name not in (*CONCORDANCE_COLUMNS, *POSITION_COLUMNS)]
    return needed + sorted(others, key=lambda column: column.name == "document")


def _with_content(columns: list[_Column]) -> list[_Column]:
    """Return the columns of any other table that has too little room."""
    for column in columns:
        if column.is_numeric:
            column.fold_heading()
    return [column for column in columns if any(column.texts[1:])] or list(columns)


def _fitted(columns: list[_Column], room: int) -> list[_Column]:
    """Return the columns that fit in some room, narrowed as far as they must be."""
    if _excess([column.width for column in columns], room) <= 0:
        return columns
    is_concordance = CONCORDANCE_COLUMNS.issubset(column.name for column in columns)
    kept = _for_reading(columns, room) if is_concordance else _with_content(columns)
    while len(kept) > 1 and _excess([column.least_width for column in kept], room) > 0:
        kept.pop()
    for column in kept:
        column.width = min(column.width, max(room, column.least_width))
    while _excess([column.width for column in kept], room) > 0:
        can_give = [column for column in kept if column.width > column.least_width]
        if not can_give:
            break
        max(can_give, key=lambda column: column.slack).width -= 1
    return [column for column in columns if column in kept]


def _paragraphs(table: pa.Table, room: int) -> TextTable:
    """Return the rows of `read` as running text."""
    from rich.console import Console
    from rich.text import Text

    console = Console(width=room)
    wrapped = (Text(cell_text(paragraph)).wrap(console, room) for paragraph in table["text"].to_pylist())
    lines = [line.rstrip() for paragraph in wrapped for line in [*(own.plain for own in paragraph), ""]]
    return TextTable(lines, is_cut=False, left_out=[])


def text_table(table: pa.Table, room: int | None) -> TextTable:
    """Return a table as lines of at most `room` columns, or with None, of any width."""
    if room and PARAGRAPHS.items() <= (table.schema.metadata or {}).items():
        return _paragraphs(table, room)
    columns = _columns_of(table)
    shown = _fitted(columns, room) if room else columns
    header, *body = (
        _GAP.join(column.fit(column.texts[row]) for column in shown).rstrip() for row in range(len(table) + 1)
    )
    rule = _GAP.join("─" * column.width for column in shown)
    is_cut = any(column.width < column.whole_width for column in shown)
    above = _GAP.join(column.fit(column.above) for column in shown).rstrip()
    lines = [*filter(None, [above]), header, rule, *body]
    return TextTable(lines, is_cut, [column.name for column in columns if column not in shown])
