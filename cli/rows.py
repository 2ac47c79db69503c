"""Where a command's rows go: to the terminal as a table, or anywhere in a file format."""

import io
import re
import shutil
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal, get_args

from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, UsageError, harmless

from .terminal import say

if TYPE_CHECKING:
    import pyarrow as pa

Format = Literal["table", "csv", "tsv", "json", "jsonl", "parquet", "xlsx"]
TABLE_ROWS = 40
_NARROWEST = 12


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if 0 < abs(value) < 0.01 else f"{value:.{3 if abs(value) < 100 else 1}f}"
    return (
        ""
        if value is None
        else harmless(str(value).lower() if isinstance(value, bool) else re.sub(r"[\t\n]", " ", str(value)))
    )


def _fit(text: str, width: int, right: bool, cut_start: bool) -> str:
    from rich.cells import cell_len, set_cell_size

    if cell_len(text) > width:
        text = "…" + set_cell_size(text[::-1], width - 1)[::-1] if cut_start else set_cell_size(text, width - 1) + "…"
    padding = " " * (width - cell_len(text))
    return padding + text if right else text + padding


def table_lines(table: "pa.Table", room: int | None) -> tuple[list[str], bool]:
    """Aligned by the width that characters take on a terminal; and whether a cell had to be cut to fit `room`."""
    from rich.cells import cell_len

    from lexdb.export.row_formats import rows

    names, values = table.column_names, list(rows(table))
    cells = [list(map(_text, row)) for row in [names, *values]]
    numeric = [any(type(row[n]) in (int, float) for row in values) for n in range(len(names))]
    widths = [max(cell_len(row[n]) for row in cells) for n in range(len(names))]
    full = list(widths)
    flexible = [n for n in range(len(names)) if not numeric[n]]
    while room and flexible and (excess := sum(widths) + 2 * (len(widths) - 1) - room) > 0:
        widest = max(
            flexible, key=lambda n: widths[n] * (2 if names[n] == "document" else 1) * (widths[n] > _NARROWEST)
        )
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] = max(_NARROWEST, widths[widest] - max(1, excess // (4 * len(flexible))))
    styles = [
        (numeric[n] or name == "left_context", name in ("left_context", "document")) for n, name in enumerate(names)
    ]
    lines = [
        "  ".join(_fit(text, width, *style) for text, width, style in zip(row, widths, styles, strict=True)).rstrip()
        for row in cells
    ]
    return [lines[0], "  ".join("─" * width for width in widths), *lines[1:]], widths != full


def show(table: "pa.Table", whole: bool = False) -> None:
    total = int((table.schema.metadata or {}).get(b"total", len(table)))
    shown = table if whole else table.slice(0, TABLE_ROWS)
    lines, cut = table_lines(shown, shutil.get_terminal_size().columns if sys.stdout.isatty() else None)
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "replace").decode(encoding), flush=True)
    if len(shown) < total:
        say(f"{len(shown):,} of {total:,} rows." + ("" if whole else " --format csv or --output FILE gives them all."))
    elif cut:
        say("Cells with … were cut to fit; --format csv gives them whole.")


class Destination:
    """Checked before the work is done, so that a long run never ends in nowhere to write."""

    def __init__(self, format_name: Format | None, output: Path | None, corpus: Path) -> None:
        suffix = output.suffix[1:].lower() if output else ""
        self._output = output
        self._format: str = format_name or (suffix if suffix in get_args(Format) else "csv" if output else "table")
        if output is None and self._format in ("parquet", "xlsx") and sys.stdout.isatty():
            raise UsageError(f"{self._format} is not for a terminal. Give --output FILE.")
        if output and (suffix == "lexdb" or (output.exists() and corpus.exists() and output.samefile(corpus))):
            raise UsageError(f"{output} is a corpus, and the rows would replace it. Give another --output.")
        if output and (output.is_dir() or not output.parent.is_dir()):
            raise LexdbError(f"{output} cannot be written. Name a file in a folder that exists.")

    @property
    def is_shortened(self) -> bool:
        return self._format == "table" and self._output is None

    def _put(self, table: "pa.Table", stream: IO[bytes]) -> None:
        from lexdb.export import row_formats

        if self._format == "table":
            stream.write("".join(f"{line}\n" for line in table_lines(table, None)[0]).encode())
        else:
            row_formats.write(table, self._format, stream)

    def write(self, table: "pa.Table", whole: bool) -> None:
        if self.is_shortened:
            show(table, whole)
        elif self._output is not None:
            with draft_of(self._output) as draft, draft.open("wb") as stream:
                self._put(table, stream)
        elif sys.stdout.isatty() or self._format == "xlsx":
            self._put(table, buffer := io.BytesIO())
            sys.stdout.buffer.write(
                buffer.getvalue() if self._format == "xlsx" else harmless(buffer.getvalue().decode()).encode()
            )
        else:
            self._put(table, sys.stdout.buffer)
        sys.stdout.flush()
