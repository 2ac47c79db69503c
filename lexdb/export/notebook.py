"""Rows as a notebook shows them."""

from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

ROWS = 50  # that are shown unless more are asked for
_TEXT_COLUMNS = 120
_STYLES = {
    "left_context": "text-align:right;white-space:nowrap",
    "hit": "text-align:center;white-space:nowrap;font-weight:bold;color:#c2571a",
    "right_context": "text-align:left;white-space:nowrap",
}


def _cell(tag: str, column: str, value: Any, *, is_number: bool) -> str:
    from lexdb.export.text_tables import cell_text

    style = _STYLES.get(column, "text-align:right" if is_number else "text-align:left")
    # Jupyter would set what stands between two dollar signs as mathematics.
    text = escape(cell_text(value)).replace("$", "<span>$</span>")
    return f'<{tag} style="{style}"><bdi>{text}</bdi></{tag}>'


class Shown:
    """A table that a notebook shows as HTML, and anything else as text."""

    def __init__(self, table: "pa.Table", rows: int = ROWS) -> None:
        from lexdb.base.totals import total_of
        from lexdb.export.text_tables import CONCORDANCE_COLUMNS, POSITION_COLUMNS

        self._table = table.slice(0, rows)
        if CONCORDANCE_COLUMNS.issubset(table.column_names):
            read = [place for place, name in enumerate(table.column_names) if name not in POSITION_COLUMNS]
            self._table = self._table.select(read)
        total = total_of(table)
        self._caption = f"{len(self._table):,} of {total:,} rows" if len(self._table) < total else ""

    def __repr__(self) -> str:
        from lexdb.export.text_tables import text_table

        lines, _, left_out = text_table(self._table, _TEXT_COLUMNS)
        lacking = f"No room for {', '.join(left_out)}" if left_out else ""
        return "\n".join(filter(None, [*lines, self._caption, lacking]))

    def _repr_html_(self) -> str:
        import pyarrow as pa

        from lexdb.export.row_formats import rows

        names = self._table.column_names
        are_numbers = [pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in self._table.schema.types]

        def line(tag: str, values: list[Any]) -> str:
            columns = zip(names, values, are_numbers, strict=True)
            cells = (_cell(tag, name, value, is_number=is_number) for name, value, is_number in columns)
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", row) for row in rows(self._table))
        caption = f"<caption>{escape(self._caption)}</caption>" if self._caption else ""
        head = f"<thead>{line('th', names)}</thead>"
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{head}<tbody>{body}</tbody></table>'
