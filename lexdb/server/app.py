"""The application: its routes, its guards, and how errors become responses."""

import mimetypes
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lexdb.errors import LexdbError
from lexdb.server import api, pages
from lexdb.server.access import Access, Refusal
from lexdb.server.addresses import Relative
from lexdb.server.responses import error_response, status_of
from lexdb.server.service import Service

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class _Guard:
    """Checks Host and Origin before anything else, and adds the protective headers to every response."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-cache")  # or an upgraded server's pages get the old scripts
            await send(message)

        app = self._app
        if scope["type"] == "http":
            try:
                self._access.check_origin(Request(scope))
            except Refusal as refusal:
                app = error_response(refusal.status, refusal.code, str(refusal))
        await app(scope, receive, send_with_headers)


def _as_refusal(error: Exception, service: Service) -> Refusal:
    """Return the status, the code and the message with which the client is told of any error."""
    if isinstance(error, LexdbError):
        return Refusal(status_of(error), error.code, service.scrub(str(error)))
    if isinstance(error, ClientDisconnect):
        return Refusal(400, "cancelled", "The client hung up.")
    if isinstance(error, HTTPException):
        code = "not_found" if error.status_code == HTTPStatus.NOT_FOUND else "bad_method"
        return Refusal(error.status_code, code, f"{error.detail}. /openapi.json lists the routes.")
    if isinstance(error, RequestValidationError):
        problems = [f"{problem['loc'][-1]}: {problem['msg']}" for problem in error.errors()]
        return Refusal(400, "bad_parameter", "; ".join(problems))
    return Refusal(500, "internal", "lexdb failed in a way that it did not foresee. The server's log has the cause.")


def create_app(service: Service, on_stop: Callable[[], None], prefix: str) -> FastAPI:
    """Return the application. It answers under `prefix` too, and calls `on_stop` once it has stopped."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        on_stop()

    # The usual documentation pages load their scripts from a CDN, so they are off.
    app = FastAPI(
        title="lexdb",
        version=version("lexdb"),
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        servers=[{"url": "."}],
    )
    app.add_middleware(Relative, prefix=prefix)
    app.add_middleware(_Guard, access=service.access)

    def refuse(request: Request, error: Exception) -> Response:
        refusal = _as_refusal(error, service)
        is_for_api = request.scope["path"].split("/")[1:2] == ["api"]
        if is_for_api:
            return error_response(refusal.status, refusal.code, str(refusal))
        return pages.error_page(request, refusal.status, str(refusal))

    for kind in LexdbError, ClientDisconnect, HTTPException, RequestValidationError, Exception:
        app.add_exception_handler(kind, refuse)

    @app.get("/healthz", tags=["Server"])
    async def health() -> Response:
        """Say whether the server can answer queries. If it cannot, the status is 503."""
        if trouble := await service.trouble():
            error = {"code": "unavailable", "message": trouble}
            return JSONResponse({"status": "failing", "instance": service.instance, "error": error}, 503)
        return JSONResponse({"status": "ok", "instance": service.instance})

    def open_corpus(request: Request) -> None:
        if name := request.path_params.get("corpus"):
            service.open_from_folder(name)

    opening = [Depends(open_corpus)] if service.folder else []
    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise, and a browser then runs none
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(api.router(service), dependencies=opening)
    app.include_router(pages.router(service), dependencies=opening, include_in_schema=False)
    return app
