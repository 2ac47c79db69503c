"""The routes under /api. Those of the operations are made from their declarations."""

import asyncio
import json
import shutil
from collections.abc import Callable, Coroutine
from pathlib import PurePosixPath
from typing import Any

from fastapi import APIRouter, Request
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.responses import FileResponse, JSONResponse, Response

from lexdb import output
from lexdb.errors import LexdbError, LimitError, UsageError, error_of
from lexdb.operations.declaration import OPERATIONS, Operation, Parameter
from lexdb.server import openapi
from lexdb.server.access import Refusal, Role
from lexdb.server.jobs import Job
from lexdb.server.responses import attachment, checked_format, rows_response
from lexdb.server.service import Served, Service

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


async def _arguments(request: Request, service: Service, operation: Operation) -> dict[str, Any]:
    try:
        body = json.loads(await read_body(request, service) or "{}")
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


def _file_response(service: Service, served: Served, call: Callable[..., Any], arguments: dict[str, Any]) -> Response:
    """The caller's `file` only names the download."""
    name, folder = PurePosixPath(arguments["file"].replace("\\", "/")).name, served.new_folder()
    path = folder / (
        "file"
        + "".join(suffix for suffix in PurePosixPath(name).suffixes[-2:] if suffix[1:].isalnum() and len(suffix) < 12)
    )
    try:
        with service.querying(0, timed=False):
            [summary] = call(**arguments | {"file": path}).to_pylist()
    except BaseException:
        shutil.rmtree(folder)
        raise
    headers = attachment(name) | {"Lexdb-Summary": json.dumps(output.plain(summary | {"file": name}))}
    return FileResponse(
        path, headers=headers, media_type="application/octet-stream", background=BackgroundTask(shutil.rmtree, folder)
    )


def _read(
    service: Service,
    operation: Operation,
    call: Callable[..., Any],
    arguments: dict[str, Any],
    format_name: str,
    is_owner: bool,
) -> Response:
    limits = service.limits
    # One row more than may be sent shows whether there were more.
    rows = 1 + (limits.max_rows if format_name == "json" else limits.max_download_rows)
    if "limit" in operation.parameters:
        asked = arguments.get("limit", operation.parameters["limit"].default)
        arguments = arguments | {"limit": rows if asked is None else min(asked, rows)}
    with service.querying(rows, timed=not is_owner and operation.name != "check"):
        return rows_response(call(**arguments), format_name, operation.name, limits)


def _endpoint(service: Service, operation: Operation) -> Callable[..., Coroutine[Any, Any, Response]]:
    async def endpoint(corpus: str, request: Request) -> Response:
        served, role = service.enter(request, corpus)
        given = await _arguments(request, service, operation)
        format_name = checked_format(given.pop("format", "json"))
        if request.method == "GET" and operation.writes(given):
            raise Refusal(405, "bad_method", "This changes the corpus, so it must be a POST.")
        target, arguments, uploads = service.resolve(request, corpus, operation, given)
        if operation.writes(arguments):
            job = await run_in_threadpool(service.submit, served, target, operation, arguments, uploads)
            if "respond-async" in request.headers.get("prefer", ""):
                return JSONResponse(job.shown(), 202)
            assert job.future
            await asyncio.shield(asyncio.wrap_future(job.future))
            return await run_in_threadpool(_job_rows, job, format_name, service)
        call = getattr(target, operation.name)
        try:
            if any(parameter.about.kind == "output" for parameter in operation.parameters.values()):
                return await run_in_threadpool(_file_response, service, served, call, arguments)
            return await run_in_threadpool(_read, service, operation, call, arguments, format_name, role == Role.OWNER)
        finally:
            served.drop(uploads)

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
        key, path = served.new_upload(name)
        try:
            with path.open("wb") as file:
                async for chunk in request.stream():
                    if file.tell() + len(chunk) > service.limits.max_upload_mb << 20:
                        raise LimitError(
                            f"{name} is over the limit max_upload_mb ({service.limits.max_upload_mb:,}). "
                            f"Split or compress it."
                        )
                    file.write(chunk)
        except BaseException as error:
            served.drop([key])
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
        """Stop a job, and undo what it has begun."""
        found = service.enter(request, corpus, Role.ADMIN)[0].jobs.get(job_id)
        found.cancel()
        return found.shown()

    for operation in OPERATIONS.values():
        for method in ("POST", "GET") if operation.can_read else ("POST",):
            routes.add_api_route(
                f"/{{corpus}}/{operation.name}",
                _endpoint(service, operation),
                methods=[method],
                **openapi.route(operation, method),
            )
    return routes
