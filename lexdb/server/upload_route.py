"""The route that takes a file."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi import APIRouter, Request

from lexdb.errors import LexdbError, LimitError
from lexdb.server import openapi
from lexdb.server.access import Refusal, Role
from lexdb.server.service import Service

_STALL_SECONDS = 120


async def _without_stalling(request: Request) -> AsyncIterator[bytes]:
    chunks = request.stream()
    try:
        while chunk := await asyncio.wait_for(anext(chunks, b""), _STALL_SECONDS):
            yield chunk
    except TimeoutError:
        message = f"Nothing of the file came for {_STALL_SECONDS} seconds. Send it again."
        raise Refusal(408, "stalled", message) from None


async def _receive(request: Request, name: str, path: Path, most_mb: int) -> None:
    """Write a request's body to `path`. `name` is the client's name for the file."""
    try:
        with path.open("wb") as file:
            async for chunk in _without_stalling(request):
                if file.tell() + len(chunk) > most_mb << 20:
                    raise LimitError(f"{name} is over the limit max_upload_mb ({most_mb:,}). Split or compress it.")
                file.write(chunk)
    except OSError as error:
        raise LexdbError(f"{name} cannot be stored: {error.strerror}. Free some space on the server.") from None


def add_to(routes: APIRouter, service: Service) -> None:
    """Add the route for uploads."""

    @routes.post("/{corpus}/uploads", tags=["Server"], status_code=201, openapi_extra=openapi.UPLOAD)
    async def upload(corpus: str, name: str, request: Request) -> dict[str, str]:
        """Send a file as the body. The id that comes back stands for it, once, wherever an operation takes a file."""
        served, _ = service.enter(request, corpus, Role.ADMIN)
        if served.jobs.are_over:  # else a waiting job may still need an old upload
            served.uploads.drop_old()
        key, path = served.uploads.add(name)
        try:
            await _receive(request, name, path, service.limits.max_upload_mb)
        except BaseException:
            served.uploads.drop([key])
            raise
        return {"upload": key}
