"""Addresses that hold wherever a proxy puts the server: all that it sends are relative to the request's own."""

from urllib.parse import quote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lexdb.errors import UsageError


def checked_prefix(prefix: str) -> str:
    """Return a path prefix with a slash before it and none after, or nothing."""
    path = prefix.strip("/")
    if quote(path) != path:
        raise UsageError(f"{prefix!r} is not a path prefix. Write it as /corpora.")
    return f"/{path}" if path else ""


def root_of(scope: Scope) -> str:
    """Return the way from a request's address to the server's own /."""
    return "../" * (scope["path"].count("/") - 1) or "./"


class Relative:
    """A middleware that takes `prefix` off the requests that have it, and makes redirections relative."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, without its prefix."""

        async def send_relative(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if "location" in headers:
                    target = urlsplit(headers["location"])
                    query = f"?{target.query}" if target.query else ""
                    headers["location"] = root_of(scope) + target.path.lstrip("/") + query
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif self._prefix and scope["path"] == self._prefix:
            await RedirectResponse(f"./{self._prefix.rpartition('/')[2]}/")(scope, receive, send)
        else:
            if scope["path"].startswith(f"{self._prefix}/"):
                scope["path"] = scope["path"].removeprefix(self._prefix)
            await self._app(scope, receive, send_relative)
