"""Tables and errors as HTTP responses. There is one shape for rows and one for errors."""

import io
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from lexdb.base.totals import total_of
from lexdb.errors import LexdbError, LimitError, UsageError, near_miss
from lexdb.export import row_formats
from lexdb.server.access import Refusal
from lexdb.server.limits import Limits

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "arrow": "application/vnd.apache.arrow.stream",
    "parquet": "application/vnd.apache.parquet",
}
_STATUSES = {"limit": 413, "cancelled": 409}


def status_of(error: LexdbError) -> int:
    return error.status if isinstance(error, Refusal) else _STATUSES.get(error.code, 400)


def error_response(status: int, code: str, message: str) -> Response:
    return JSONResponse(
        {"error": {"code": code, "message": message}}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None
    )


def checked_format(name: Any) -> str:
    if not isinstance(name, str) or name not in MEDIA_TYPES:
        raise UsageError(f"format cannot be {name!r}. {near_miss(str(name), MEDIA_TYPES)}")
    return name


def attachment(name: str) -> dict[str, str]:
    """Encoded, so that no name can break the header."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


class TemporaryFileResponse(FileResponse):
    """Sends a file and then deletes its folder, however the sending ends."""

    def __init__(self, path: Path, headers: dict[str, str]) -> None:
        super().__init__(path, headers=headers, media_type="application/octet-stream")
        self._folder = path.parent

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)


def _binary(table: pa.Table, format_name: str) -> Iterator[bytes]:
    import pyarrow.parquet as pq

    buffer = io.BytesIO()
    if format_name == "parquet":
        table = table.rename_columns(row_formats.unique(table.column_names))
    with (pq.ParquetWriter if format_name == "parquet" else pa.ipc.new_stream)(
        pa.PythonFile(buffer, "w"), table.schema
    ) as writer:
        for batch in table.to_batches(100_000):
            writer.write_batch(batch)
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
        writer.close()
        yield buffer.getvalue()


def rows_response(table: pa.Table, format_name: str, name: str, limits: Limits, spreadsheet: bool = False) -> Response:
    """JSON is cut at `max_rows`, and says so. The other formats are whole or refused."""
    if format_name == "json":
        body = {
            "columns": table.column_names,
            "rows": list(row_formats.rows(table.slice(0, limits.max_rows))),
            "truncated": len(table) > limits.max_rows,
        }
        total = {"total": total_of(table)} if b"total" in (table.schema.metadata or {}) else {}
        return Response(json.dumps(body | total, ensure_ascii=False), media_type=MEDIA_TYPES["json"])
    if len(table) > limits.max_download_rows:
        raise LimitError(
            f"The result has more rows than the limit max_download_rows ({limits.max_download_rows:,}). Narrow it."
        )
    chunks = (
        row_formats.delimited(table, ",", spreadsheet=spreadsheet)
        if format_name == "csv"
        else _binary(table, format_name)
    )
    return StreamingResponse(chunks, media_type=MEDIA_TYPES[format_name], headers=attachment(f"{name}.{format_name}"))
