"""Rows as a table on the terminal."""

import shutil
import sys
import textwrap
from typing import TYPE_CHECKING

from .terminal import say

if TYPE_CHECKING:
    import pyarrow as pa

TABLE_ROWS = 40  # that are shown unless more are asked for


def show(table: "pa.Table", *, whole: bool = False) -> None:
    """Print a table's first rows, or all that it has, and say if that is not the whole result."""
    from lexdb.base.totals import total_of
    from lexdb.export.text_tables import text_table

    shown = table if whole else table.slice(0, TABLE_ROWS)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    lines, is_cut, left_out = text_table(shown, room)
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "replace").decode(encoding), flush=True)
    total = total_of(table)
    lacks = []
    if len(shown) < total:
        lacks.append(f"{len(shown):,} of {total:,} rows.")
    if left_out:
        lacks.append(f"No room for {', '.join(left_out)}.")
    elif is_cut:
        lacks.append("Cells with … were cut to fit.")
    if left_out or is_cut or (lacks and not whole):
        lacks.append("--format csv or --output FILE gives them all.")
    if lacks:
        say(textwrap.fill(" ".join(lacks), room, break_on_hyphens=False) if room else " ".join(lacks))
