"""Rows as a table for a terminal, aligned by the width that their characters take there."""

import re
import shutil
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lexdb.errors import harmless

from .terminal import say

if TYPE_CHECKING:
    import pyarrow as pa

TABLE_ROWS = 40  # that are shown unless more are asked for
_GAP = "  "
_NARROWEST = 12  # no column is cut to less
_ROUNDS_OF_NARROWING = 4  # about how often each column gives way, so that they do so evenly
_READINESS = {"document": 2, "word": 1 / 4}  # a document's name matters less than the text, and a headword more
_TINY = 0.01  # a number under this is given by its first digits
_LARGE = 100  # one from this up has a single decimal


def _number_text(number: float) -> str:
    if 0 < abs(number) < _TINY:
        return f"{number:.3g}"
    return f"{number:.3f}" if abs(number) < _LARGE else f"{number:.1f}"


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return _number_text(value)
    return harmless(re.sub(r"[\t\n]", " ", str(value)))


@dataclass
class _Column:
    name: str
    is_numeric: bool
    width: int

    @property
    def slack(self) -> float:
        """How ready it is to give way."""
        return _READINESS.get(self.name, 1) * self.width

    def fit(self, text: str) -> str:
        """Cut or pad a cell to the width. A left context and a document's name keep their ends."""
        from rich.cells import cell_len, set_cell_size

        if cell_len(text) > self.width:
            if self.name in ("left_context", "document"):
                text = "…" + set_cell_size(text[::-1], self.width - 1)[::-1]
            else:
                text = set_cell_size(text, self.width - 1) + "…"
        padding = " " * (self.width - cell_len(text))
        return padding + text if self.is_numeric or self.name == "left_context" else text + padding


def _narrow(columns: list[_Column], room: int) -> bool:
    """Take from the widest columns of text until the table fits, or none can give. Tell whether any was cut."""
    of_text = [column for column in columns if not column.is_numeric]
    is_cut = False
    while True:
        excess = sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1) - room
        can_give = [column for column in of_text if column.width > _NARROWEST]
        if excess <= 0 or not can_give:
            return is_cut
        widest = max(can_give, key=lambda column: column.slack)
        step = max(1, excess // (_ROUNDS_OF_NARROWING * len(of_text)))
        widest.width = max(_NARROWEST, widest.width - step)
        is_cut = True


def _line(columns: list[_Column], texts: list[str]) -> str:
    return _GAP.join(column.fit(text) for column, text in zip(columns, texts, strict=True)).rstrip()


def table_lines(table: "pa.Table", room: int | None) -> tuple[list[str], bool]:
    """Return a table's lines, and whether a cell had to be cut for them to fit a terminal of `room` columns."""
    from rich.cells import cell_len

    from lexdb.export.row_formats import rows

    values = list(rows(table))
    header = list(map(_cell_text, table.column_names))
    body = [list(map(_cell_text, row)) for row in values]
    columns = []
    for place, name in enumerate(table.column_names):
        is_numeric = any(type(row[place]) in (int, float) for row in values)
        width = max(cell_len(texts[place]) for texts in [header, *body])
        columns.append(_Column(name, is_numeric, width))
    is_cut = _narrow(columns, room) if room else False
    rule = _GAP.join("─" * column.width for column in columns)
    return [_line(columns, header), rule, *(_line(columns, texts) for texts in body)], is_cut


def show(table: "pa.Table", *, whole: bool = False) -> None:
    """Print a table's first rows, or all that it has, and say if that is not the whole result."""
    from lexdb.base.totals import total_of

    shown = table if whole else table.slice(0, TABLE_ROWS)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    lines, is_cut = table_lines(shown, room)
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "replace").decode(encoding), flush=True)
    total = total_of(table)
    if len(shown) < total:
        advice = "" if whole else " --format csv or --output FILE gives them all."
        say(f"{len(shown):,} of {total:,} rows.{advice}")
    elif is_cut:
        say("Cells with … were cut to fit; --format csv gives them whole.")
