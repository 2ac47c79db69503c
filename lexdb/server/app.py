"""The application, and running it."""

import json
import logging
import os
import secrets
import socket
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lexdb.client import address_file
from lexdb.errors import LexdbError
from lexdb.progress import log
from lexdb.saving import save_private
from lexdb.server import api, pages, tokens
from lexdb.server.access import Access, Refusal, is_loopback
from lexdb.server.limits import Limits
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
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            try:
                self._access.check_origin(Request(scope))
            except Refusal as refusal:
                app = error_response(refusal.status, refusal.code, str(refusal))
        await app(scope, receive, send_with_headers)


def create_app(service: Service, on_stop: Callable[[], None]) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        on_stop()

    # The usual documentation pages load their scripts from a CDN, so they are off.
    app = FastAPI(title="lexdb", version=version("lexdb"), docs_url=None, redoc_url=None, lifespan=lifespan)
    app.add_middleware(_Guard, access=service.access)

    def refuse(request: Request, error: Exception) -> Response:
        if isinstance(error, LexdbError):
            status, code, message = status_of(error), error.code, service.scrub(str(error))
        elif isinstance(error, HTTPException):
            status, code = error.status_code, "not_found" if error.status_code == 404 else "bad_method"
            message = f"{error.detail}. /openapi.json lists the routes."
        elif isinstance(error, RequestValidationError):
            status, code, message = (
                400,
                "bad_parameter",
                "; ".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors()),
            )
        else:
            status, code, message = (
                500,
                "internal",
                "lexdb failed in a way that it did not foresee. The server's log has the cause.",
            )
        if request.url.path.startswith("/api"):
            return error_response(status, code, message)
        return pages.error_page(request, status, message)

    for kind in LexdbError, HTTPException, RequestValidationError, Exception:
        app.add_exception_handler(kind, refuse)

    @app.get("/healthz", tags=["Server"])
    async def health() -> dict[str, str]:
        """Say that the server is up."""
        return {"status": "ok", "instance": service.instance}

    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(api.router(service))
    app.include_router(pages.router(service), include_in_schema=False)
    return app


def _cap_memory(gigabytes: float | None) -> None:
    """DuckDB's own limit misses what functions allocate.

    Under this one the allocation fails, and the server lives on.
    """
    if sys.platform == "linux":
        import resource

        limit = int(gigabytes * 2**30 if gigabytes else 0.8 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (limit, resource.getrlimit(resource.RLIMIT_DATA)[1]))


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=256
        )
    except OSError as error:
        raise LexdbError(
            f"The server cannot listen at {host}:{port}: {os.strerror(error.errno or 0)}. Give another "
            f"--port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(
    paths: Sequence[Path],
    host: str,
    port: int,
    *,
    require_tokens: bool,
    public: bool,
    limits: Limits,
    memory: str | None,
    max_memory_gb: float | None,
) -> None:
    access = Access(secrets.token_urlsafe(32), require_tokens or public or not is_loopback(host), public)
    for path in paths:
        if access.needs_tokens and not public and not tokens.load(path.resolve()):
            cure = f"Make one with `lexdb token add {path} NAME --role admin`, or let anyone search with --public."
            raise LexdbError(f"Beyond this machine the server needs tokens, and {path.name} has none. {cure}")
    with _listen(host, port) as listener:
        _cap_memory(max_memory_gb)
        service = Service(paths, access, limits, memory)
        reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{reachable}]' if ':' in reachable else reachable}:{listener.getsockname()[1]}"

        def stop() -> None:
            service.close()
            for served in service.corpora.values():
                address_file(served.path).unlink(missing_ok=True)

        try:
            for name, served in service.corpora.items():
                address = {"url": url, "corpus": name, "token": access.owner_token, "instance": service.instance}
                save_private(address_file(served.path), json.dumps(address))
                served.warm()
            log.info("Serving %s at %s. Press Ctrl+C to stop.", ", ".join(service.corpora), url)
            config = uvicorn.Config(
                create_app(service, stop), log_level=logging.WARNING, timeout_graceful_shutdown=3, proxy_headers=False
            )
            uvicorn.Server(config).run([listener])
        finally:
            stop()
