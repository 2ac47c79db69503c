"""Running the server, and stopping it."""

import asyncio
import logging
import os
import secrets
import socket
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn

from lexdb.base.progress import log
from lexdb.client.address import Address, address_file, save_address
from lexdb.errors import LexdbError
from lexdb.operations.internal import serving
from lexdb.server import tokens
from lexdb.server.access import Access, is_loopback
from lexdb.server.addresses import checked_prefix
from lexdb.server.app import create_app
from lexdb.server.limits import Limits
from lexdb.server.service import Service

_SECONDS_FOR_RESPONSES = 3
_SECONDS_TO_HEAR_OF_JOBS = 1  # for the clients that follow them
_SECONDS_FOR_CLOSING = 5
_POLL_SECONDS = 0.05


class _Server(uvicorn.Server):
    """Ends the queries and the jobs before it waits for their responses."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        queues = [served.jobs for served in self._service.corpora.values() if not served.jobs.are_over]
        self._service.stop_work()
        with suppress(TimeoutError):
            async with asyncio.timeout(_SECONDS_FOR_RESPONSES):
                while not all(queue.are_over for queue in queues):
                    await asyncio.sleep(_POLL_SECONDS)
        if queues:
            await asyncio.sleep(_SECONDS_TO_HEAR_OF_JOBS)
        await super().shutdown(sockets)


def _close(service: Service) -> None:
    """Let go of the corpora. Work that will not stop ends with the process, which is as safe as any kill."""

    def close() -> None:
        service.queries.wait_for_all()
        service.close()

    closing = threading.Thread(target=close, daemon=True)
    closing.start()
    closing.join(_SECONDS_FOR_CLOSING)
    for served in service.corpora.values():
        address_file(served.path).unlink(missing_ok=True)
    if closing.is_alive():
        log.warning("Some work did not stop in time, so it ends with the server. Nothing that was finished is lost.")
        for served in service.corpora.values():
            served.uploads.clear()
        os._exit(0)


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
    root_path: str,
) -> None:
    """Serve some corpora until a signal comes."""
    prefix = checked_prefix(root_path)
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
        url += prefix

        try:
            for name, served in service.corpora.items():
                save_address(served.path, Address(url, name, access.owner_token, service.instance))
                serving.warm(served.trusted)
            log.info("Serving %s at %s. Press Ctrl+C to stop.", ", ".join(service.corpora), url)
            app = create_app(service, lambda: _close(service), prefix)
            config = uvicorn.Config(
                app, log_level=logging.WARNING, timeout_graceful_shutdown=_SECONDS_FOR_RESPONSES, proxy_headers=False
            )
            _Server(config, service).run([listener])
        finally:
            _close(service)
