"""The routes under /api. Those of the operations are made from their declarations."""

import asyncio
import json
import shutil
from collections.abc import AsyncIterator, Callable, Coroutine
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.responses import JSONResponse, Response

from lexdb.errors import LexdbError, LimitError, UsageError, error_of
from lexdb.export import row_formats
from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation
from lexdb.operations.parameters import Parameter
from lexdb.server import openapi
from lexdb.server.access import Refusal, Role, needed_role, require
from lexdb.server.jobs import Job
from lexdb.server.limits import Limits
from lexdb.server.queries import Deadline
from lexdb.server.responses import TemporaryFileResponse, attachment, checked_format, rows_response
from lexdb.server.served import Served
from lexdb.server.service import Call, Service
from lexdb.server.uploads import last_part

_STALL_SECONDS = 120
_LONGEST_SUFFIX = 11
_TRUTH = {"true": True, "1": True, "on": True, "": True, "false": False, "0": False}


def _from_text(parameter: Parameter, texts: list[str]) -> Any:
    if parameter.many or (parameter.about.kind == "values" and not texts[-1].startswith(("[", "{"))):
        return texts
    try:
        if parameter.about.kind == "values":
            return json.loads(texts[-1])
        return _TRUTH[texts[-1].lower()] if parameter.type is bool else parameter.type(texts[-1])
    except (ValueError, KeyError, RecursionError):
        return texts[-1]  # the operation's own check says what is wrong with it


def from_query(operation: Operation, query: QueryParams) -> dict[str, Any]:
    known = operation.parameters
    return {name: _from_text(known[name], query.getlist(name)) if name in known else query[name] for name in query}


async def read_body(request: Request, service: Service) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > service.limits.max_request_kb * 1000:
            raise LimitError(
                f"The request is over the limit max_request_kb ({service.limits.max_request_kb:,}). Upload "
                f"large tables."
            )
    return bytes(body)


async def _without_stalling(request: Request) -> AsyncIterator[bytes]:
    chunks = request.stream()
    try:
        while chunk := await asyncio.wait_for(anext(chunks, b""), _STALL_SECONDS):
            yield chunk
    except TimeoutError:
        raise Refusal(
            408, "stalled", f"Nothing of the file came for {_STALL_SECONDS} seconds. Send it again."
        ) from None


async def _arguments(request: Request, service: Service, operation: Operation, deadline: Deadline) -> dict[str, Any]:
    try:
        async with asyncio.timeout(deadline.left_for_work()):
            body = json.loads(await read_body(request, service) or "{}")
    except TimeoutError:
        raise deadline.error() from None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise UsageError("The body must be a JSON object of parameters.")
    return from_query(operation, request.query_params) | body


def _job_rows(job: Job, format_name: str, service: Service) -> Response:
    if job.error:
        raise error_of(job.error["code"], job.error["message"])
    if job.result is None:
        raise Refusal(
            409, "no_result", f"The job is {job.state}, and has no rows here. The result views have what it wrote."
        )
    return rows_response(job.result, format_name, job.operation, service.limits)


def _file_response(call: Call, folder: Path) -> Response:
    """Write the operation's file into `folder`. The caller's `file` only names the download."""
    name = last_part(call.arguments["file"])
    suffixes = [suffix for suffix in PurePosixPath(name).suffixes[-2:] if suffix[1:].isalnum()]
    path = folder / "".join(["file", *(suffix for suffix in suffixes if len(suffix) <= _LONGEST_SUFFIX)])
    [summary] = call.run(file=path).to_pylist()
    headers = attachment(name) | {"Lexdb-Summary": json.dumps(row_formats.plain(summary | {"file": name}))}
    return TemporaryFileResponse(path, headers)


def _rows_response(call: Call, rows: int, format_name: str, limits: Limits) -> Response:
    changes = {}
    if limit := call.operation.parameters.get("limit"):
        asked = call.arguments.get("limit", limit.default)
        changes["limit"] = rows if asked is None else min(asked, rows)
    return rows_response(call.run(**changes), format_name, call.operation.name, limits)


async def _read(
    request: Request,
    service: Service,
    served: Served,
    resolve: Callable[[], Call],
    deadline: Deadline,
    format_name: str,
) -> Response:
    limits = service.limits
    # One row more than may be sent shows whether there were more.
    rows = 1 + (limits.max_rows if format_name == "json" else limits.max_download_rows)
    folders: list[Path] = []

    def work() -> Response:
        call = resolve()
        try:
            if not call.operation.gives_file:
                return _rows_response(call, rows, format_name, limits)
            folders.append(served.uploads.new_folder())
            return _file_response(call, folders[0])
        finally:
            served.uploads.drop(call.uploads)

    def undo() -> None:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)

    return await service.queries.run(request, deadline, work, rows, undo)


async def _write(
    request: Request, service: Service, served: Served, resolve: Callable[[], Call], format_name: str
) -> Response:
    job = await run_in_threadpool(lambda: service.submit(served, resolve()))
    if "respond-async" in request.headers.get("prefer", ""):
        return JSONResponse(job.shown(), 202)
    assert job.future
    await asyncio.shield(asyncio.wrap_future(job.future))
    return await run_in_threadpool(_job_rows, job, format_name, service)


def _endpoint(service: Service, operation: Operation) -> Callable[..., Coroutine[Any, Any, Response]]:
    # What goes through the whole corpus by its nature has no deadline.
    is_query = not operation.always_writes and operation.name != "check" and not operation.gives_file

    async def endpoint(corpus: str, request: Request) -> Response:
        served, role = service.enter(request, corpus)
        deadline = Deadline(service.limits, timed=is_query and role != Role.OWNER)
        given = await _arguments(request, service, operation, deadline)
        format_name = checked_format(given.pop("format", "json"))
        if request.method == "GET" and operation.writes(given):
            raise Refusal(405, "bad_method", "This changes the corpus, so it must be a POST.")
        require(role, needed_role(operation, given))
        resolve = partial(service.resolve, request, corpus, operation, given)
        if operation.writes(given):
            return await _write(request, service, served, resolve, format_name)
        return await _read(request, service, served, resolve, deadline, format_name)

    return endpoint


def router(service: Service) -> APIRouter:
    routes = APIRouter(prefix="/api")

    @routes.get("", tags=["Server"])
    def corpora(request: Request) -> dict[str, list[str]]:
        """List the corpora that the caller may use."""
        return {"corpora": service.visible(request)}

    @routes.post("/{corpus}/uploads", tags=["Server"], status_code=201, openapi_extra=openapi.UPLOAD)
    async def upload(corpus: str, name: str, request: Request) -> dict[str, str]:
        """Send a file as the body. The id that comes back stands for it, once, wherever an operation takes a file."""
        served, _ = service.enter(request, corpus, Role.ADMIN)
        if served.jobs.are_over:
            served.uploads.drop_old()
        key, path = served.uploads.add(name)
        try:
            with path.open("wb") as file:
                async for chunk in _without_stalling(request):
                    if file.tell() + len(chunk) > service.limits.max_upload_mb << 20:
                        raise LimitError(
                            f"{name} is over the limit max_upload_mb ({service.limits.max_upload_mb:,}). "
                            f"Split or compress it."
                        )
                    file.write(chunk)
        except BaseException as error:
            served.uploads.drop([key])
            if isinstance(error, OSError):
                raise LexdbError(f"{name} cannot be stored: {error.strerror}. Free some space on the server.") from None
            raise
        return {"upload": key}

    @routes.get("/{corpus}/jobs", tags=["Server"])
    def jobs(corpus: str, request: Request) -> dict[str, Any]:
        """List the recent jobs."""
        return {"jobs": [job.shown() for job in service.enter(request, corpus, Role.READER)[0].jobs.all()]}

    @routes.get("/{corpus}/jobs/{job_id}", tags=["Server"])
    def job(corpus: str, job_id: str, request: Request) -> dict[str, Any]:
        """Show a job's state and progress."""
        return service.enter(request, corpus, Role.READER)[0].jobs.get(job_id).shown()

    @routes.get("/{corpus}/jobs/{job_id}/result", tags=["Server"], responses=openapi.RESPONSES)
    def result(corpus: str, job_id: str, request: Request, format: str = "json") -> Response:
        """Give the rows of a job that is done."""
        return _job_rows(
            service.enter(request, corpus, Role.ADMIN)[0].jobs.get(job_id), checked_format(format), service
        )

    @routes.post("/{corpus}/jobs/{job_id}/cancel", tags=["Server"])
    def cancel(corpus: str, job_id: str, request: Request) -> dict[str, Any]:
        """Stop a job, and undo the step that it is in. Its error says which steps stayed, if any."""
        queue = service.enter(request, corpus, Role.ADMIN)[0].jobs
        found = queue.get(job_id)
        queue.cancel(found)
        return found.shown()

    for operation in OPERATIONS.values():
        for method in ("POST",) if operation.always_writes else ("POST", "GET"):
            routes.add_api_route(
                f"/{{corpus}}/{operation.name}",
                _endpoint(service, operation),
                methods=[method],
                **openapi.route(operation, method),
            )
    return routes
