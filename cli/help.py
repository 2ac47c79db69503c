"""`lexdb --help`, with the commands under headings."""

from collections import defaultdict
from typing import Any

from typer.core import TyperGroup

from lexdb.operations.catalog import OPERATIONS

_FIRST = "Begin here"
_OF_OTHER_COMMANDS = {"demo": _FIRST, "serve": _FIRST}
_LAST = "Sharing and clusters"
_MARGINS = 6  # columns around a command's name


class Grouped(TyperGroup):
    """Lists each operation under its group, and the other commands before and after those."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write a section for each heading."""
        name_width = max(map(len, self.commands))
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list, {_FIRST: []})
        for name, command in self.commands.items():
            heading = OPERATIONS[name].group if name in OPERATIONS else _OF_OTHER_COMMANDS.get(name, _LAST)
            summary = command.get_short_help_str(2 * (formatter.width - name_width - _MARGINS))
            sections[heading].append((name.ljust(name_width), summary))
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)
