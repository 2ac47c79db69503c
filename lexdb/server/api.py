"""The routes under /api. Those of the operations are made from their declarations."""

import asyncio
import json
import shutil
from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.responses import JSONResponse, Response

from lexdb.base import notes
from lexdb.errors import LimitError, UsageError
from lexdb.export import row_formats
from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation
from lexdb.server import job_routes, openapi, upload_route
from lexdb.server.access import Refusal, Role, needed_role, require
from lexdb.server.limits import Limits
from lexdb.server.responses import TemporaryFileResponse, checked_format, download_headers, rows_response
from lexdb.server.running_queries import Deadline
from lexdb.server.served import Served
from lexdb.server.service import Call, Service
from lexdb.server.uploads import last_part

_LONGEST_SUFFIX = 11


def _from_query_string(operation: Operation, query: QueryParams) -> dict[str, Any]:
    known = operation.parameters
    return {name: known[name].from_texts(query.getlist(name)) if name in known else query[name] for name in query}


async def read_body(request: Request, service: Service) -> bytes:
    """Return the body of a request that is no upload, or refuse one that is too long."""
    most_kb = service.limits.max_request_kb
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_kb * 1000:
            raise LimitError(f"The request is over the limit max_request_kb ({most_kb:,}). Upload large tables.")
    return bytes(body)


async def _arguments(request: Request, service: Service, operation: Operation, deadline: Deadline) -> dict[str, Any]:
    """Return the arguments in a request's query string and its body, unchecked."""
    try:
        async with asyncio.timeout(deadline.left_for_work()):
            body = json.loads(await read_body(request, service) or "{}")
    except TimeoutError:
        raise deadline.error() from None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise UsageError("The body must be a JSON object of parameters.")
    return _from_query_string(operation, request.query_params) | body


def _file_response(call: Call, folder: Path) -> Response:
    """Write the operation's file into `folder`. The caller's `file` only names the download."""
    name = last_part(call.arguments["file"])
    # The last two suffixes, as in .conllu.gz, choose the format. Nothing else of the name reaches the disk.
    suffixes = PurePosixPath(name).suffixes[-2:]
    safe_suffixes = [suffix for suffix in suffixes if suffix[1:].isalnum() and len(suffix) <= _LONGEST_SUFFIX]
    path = folder / "".join(["file", *safe_suffixes])
    with notes.gathered() as messages:
        [summary] = call.run(file=path).to_pylist()
    summary["file"] = name
    headers = download_headers(name, messages) | {"Lexdb-Summary": json.dumps(row_formats.plain(summary))}
    return TemporaryFileResponse(path, headers)


def _rows_response(call: Call, rows: int, format_name: str, limits: Limits) -> Response:
    """Do an operation that gives rows. If it has a limit, it is asked for no more than `rows`."""
    changes = {}
    if limit := call.operation.parameters.get("limit"):
        asked = call.arguments.get("limit", limit.default)
        changes["limit"] = rows if asked is None else min(asked, rows)
    with notes.gathered() as messages:
        table = call.run(**changes)
    return rows_response(table, format_name, call.operation.name, limits, notes=messages)


async def _read(
    request: Request,
    service: Service,
    served: Served,
    resolve: Callable[[], Call],
    deadline: Deadline,
    format_name: str,
) -> Response:
    """Do an operation that only reads, as one of the running queries."""
    rows = service.limits.rows_to_fetch(is_download=format_name != "json")
    folder: Path | None = None

    def work() -> Response:
        nonlocal folder
        call = resolve()
        try:
            if not call.operation.gives_file:
                return _rows_response(call, rows, format_name, service.limits)
            folder = served.uploads.new_folder()
            return _file_response(call, folder)
        finally:
            served.uploads.drop(call.uploads)

    def undo() -> None:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)

    return await service.queries.run(request, deadline, work, rows, undo)


async def _write(
    request: Request, service: Service, served: Served, resolve: Callable[[], Call], format_name: str
) -> Response:
    """Do an operation that writes, as a job. The answer waits for its end unless the client prefers not to."""
    job = await run_in_threadpool(lambda: service.submit(served, resolve()))
    if "respond-async" in request.headers.get("prefer", ""):
        return JSONResponse(job.shown(), 202)
    assert job.future
    await asyncio.shield(asyncio.wrap_future(job.future))
    return await run_in_threadpool(job_routes.job_rows, job, format_name, service.limits, job.messages)


def _endpoint(service: Service, operation: Operation) -> Callable[..., Coroutine[Any, Any, Response]]:
    """Return the function that answers an operation's routes."""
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
    """Return all the routes under /api."""
    routes = APIRouter(prefix="/api")

    @routes.get("", tags=["Server"])
    def corpora(request: Request) -> dict[str, list[str]]:
        """List the corpora that the caller may use."""
        return {"corpora": service.visible(request)}

    @routes.post("", tags=["Server"], status_code=201)
    def create(name: str) -> dict[str, str]:
        """Make an empty corpus, on a server of a folder."""
        if service.folder is None:
            raise Refusal(403, "forbidden", "This server has only the corpora that it was given. Serve a folder.")
        return {"corpus": service.folder.create(name)}

    upload_route.add_to(routes, service)
    job_routes.add_to(routes, service)
    for operation in OPERATIONS.values():
        methods = ["POST"] if operation.always_writes else ["POST", "GET"]
        for method in methods:
            path = f"/{{corpus}}/{operation.name}"
            description = openapi.route(operation, method)
            routes.add_api_route(path, _endpoint(service, operation), methods=[method], **description)
    return routes
