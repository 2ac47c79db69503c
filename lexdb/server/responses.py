"""Tables and errors as HTTP responses. There is one shape for rows and one for errors."""

import io
import json
import shutil
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from lexdb.base.totals import has_total, total_of
from lexdb.client.connection import NOTES_HEADER
from lexdb.errors import LexdbError, LimitError, UsageError, near_miss
from lexdb.export import row_formats
from lexdb.server.access import Refusal
from lexdb.server.limits import Limits

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "arrow": "application/vnd.apache.arrow.stream",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_STATUSES = {"limit": 413, "cancelled": 409}
_ROWS_IN_CHUNK = 100_000
_LONGEST_NOTES_HEADER = 3000  # bytes; a proxy may refuse an answer whose headers have 4,096


def status_of(error: LexdbError) -> int:
    """Return the HTTP status of an error."""
    return error.status if isinstance(error, Refusal) else _STATUSES.get(error.code, 400)


def error_response(status: int, code: str, message: str) -> Response:
    """Return an error as the API gives it."""
    headers = {"WWW-Authenticate": "Bearer"} if status == HTTPStatus.UNAUTHORIZED else None
    return JSONResponse({"error": {"code": code, "message": message}}, status, headers)


def checked_format(name: Any) -> str:
    """Return the name of a format that the API gives, or refuse it."""
    if not isinstance(name, str) or name not in MEDIA_TYPES:
        raise UsageError(f"format cannot be {name!r}. {near_miss(str(name), MEDIA_TYPES)}")
    return name


def download_headers(name: str, notes: Sequence[str]) -> dict[str, str]:
    """Return the headers that name a download and carry its notes. Both are encoded, so none can break a header."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    fitting = list(notes)
    while len(json.dumps(fitting)) > _LONGEST_NOTES_HEADER:
        longest = max(fitting, key=len)
        fitting[fitting.index(longest)] = longest[: len(longest) // 2]
        fitting = list(filter(None, fitting))
    if fitting:
        headers[NOTES_HEADER] = json.dumps(fitting)
    return headers


class TemporaryFileResponse(FileResponse):
    """Sends a file and then deletes its folder, however the sending ends."""

    def __init__(self, path: Path, headers: dict[str, str]) -> None:
        super().__init__(path, headers=headers, media_type="application/octet-stream")
        self._folder = path.parent

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Send the file."""
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)


def _binary_chunks(table: pa.Table, format_name: str) -> Iterator[bytes]:
    """Yield a table as Parquet or as an Arrow stream, a batch at a time."""
    import pyarrow.parquet as pq

    buffer = io.BytesIO()
    sink = pa.PythonFile(buffer, "w")
    if format_name == "parquet":
        table = table.rename_columns(row_formats.unique(table.column_names))
        writer = pq.ParquetWriter(sink, table.schema)
    else:
        writer = pa.ipc.new_stream(sink, table.schema)
    with writer:
        for batch in table.to_batches(_ROWS_IN_CHUNK):
            writer.write_batch(batch)
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
        writer.close()
        yield buffer.getvalue()


def _workbook(table: pa.Table) -> Iterator[bytes]:
    """Return a table as xlsx. It is made whole at once, so that what a sheet cannot hold is refused in time."""
    buffer = io.BytesIO()
    row_formats.write_xlsx(table, buffer)
    return iter([buffer.getvalue()])


def _json_response(table: pa.Table, max_rows: int, notes: Sequence[str]) -> Response:
    body = {
        "columns": table.column_names,
        "rows": list(row_formats.rows(table.slice(0, max_rows))),
        "truncated": len(table) > max_rows,
    }
    if has_total(table):
        body["total"] = total_of(table)
    if notes:
        body["notes"] = list(notes)
    return Response(json.dumps(body, ensure_ascii=False), media_type=MEDIA_TYPES["json"])


def rows_response(
    table: pa.Table,
    format_name: str,
    name: str,
    limits: Limits,
    *,
    notes: Sequence[str] = (),
    spreadsheet: bool = False,
) -> Response:
    """Return a table as JSON, or as a download called `name`.

    JSON is cut at `max_rows`, and says so. The other formats are whole or refused.
    """
    if format_name == "json":
        return _json_response(table, limits.max_rows, notes)
    if len(table) > limits.max_download_rows:
        limit = f"max_download_rows ({limits.max_download_rows:,})"
        raise LimitError(f"The result has more rows than the limit {limit}. Narrow it.")
    if format_name == "csv":
        chunks = row_formats.delimited(table, ",", spreadsheet=spreadsheet)
    elif format_name == "xlsx":
        chunks = _workbook(table)
    else:
        chunks = _binary_chunks(table, format_name)
    headers = download_headers(f"{name}.{format_name}", notes)
    return StreamingResponse(chunks, media_type=MEDIA_TYPES[format_name], headers=headers)
