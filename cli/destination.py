"""Where a command's rows go: to the terminal as a table, or anywhere in a file format."""

import io
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal, get_args

from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, UsageError, harmless

from .tables import TABLE_ROWS, show

if TYPE_CHECKING:
    import pyarrow as pa

Format = Literal["table", "csv", "tsv", "json", "jsonl", "parquet", "xlsx"]


def _suffix_of(output: Path) -> str:
    return output.suffix[1:].lower()


def _usual_format(output: Path | None) -> str:
    if output is None:
        return "table"
    suffix = _suffix_of(output)
    return suffix if suffix in get_args(Format) else "csv"


def _check_output(output: Path, corpus: Path) -> None:
    is_this_corpus = output.exists() and corpus.exists() and output.samefile(corpus)
    if is_this_corpus or _suffix_of(output) == "lexdb":
        raise UsageError(f"{output} is a corpus, and the rows would replace it. Give another --output.")
    if output.is_dir() or not output.parent.is_dir():
        raise LexdbError(f"{output} cannot be written. Name a file in a folder that exists.")


class Destination:
    """What --format and --output ask for. It is checked before the work, so a long run never has nowhere to write."""

    def __init__(self, format_name: Format | None, output: Path | None, corpus: Path) -> None:
        self._output = output
        self._format = format_name or _usual_format(output)
        if output:
            _check_output(output, corpus)
        elif self._format in ("parquet", "xlsx") and sys.stdout.isatty():
            raise UsageError(f"{self._format} is not for a terminal. Give --output FILE.")

    @property
    def _is_shortened(self) -> bool:
        """Whether only the first rows are shown, unless the user has set a limit."""
        return self._format == "table" and self._output is None

    def rows_needed(self, limit: int | None) -> int | None:
        """Return the user's limit, or without one the most rows that would be shown, so that no more are made."""
        return TABLE_ROWS if limit is None and self._is_shortened else limit

    def _put(self, table: "pa.Table", stream: IO[bytes]) -> None:
        from lexdb.export import row_formats
        from lexdb.export.text_tables import text_table

        if self._format == "table":
            lines = text_table(table, None).lines
            stream.write("".join(f"{line}\n" for line in lines).encode())
        else:
            row_formats.write(table, self._format, stream)

    def _encoded(self, table: "pa.Table") -> bytes:
        buffer = io.BytesIO()
        self._put(table, buffer)
        return buffer.getvalue()

    def write(self, table: "pa.Table", *, whole: bool) -> None:
        """Write the rows. With `whole`, a table on the terminal is not shortened."""
        if self._is_shortened:
            show(table, whole=whole)
        elif self._output is not None:
            with draft_of(self._output) as draft, draft.open("wb") as stream:
                self._put(table, stream)
        elif self._format == "xlsx":  # a zip file, whose writer goes back in its stream
            sys.stdout.buffer.write(self._encoded(table))
        elif sys.stdout.isatty():
            sys.stdout.buffer.write(harmless(self._encoded(table).decode()).encode())
        else:
            self._put(table, sys.stdout.buffer)
        sys.stdout.flush()
