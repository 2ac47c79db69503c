"""Running the server, and stopping it."""

import asyncio
import logging
import os
import secrets
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn

from lexdb.base.progress import log
from lexdb.client.address import address_file
from lexdb.errors import LexdbError, UsageError
from lexdb.operations.internal import serving
from lexdb.server import tokens
from lexdb.server.access import Access, is_loopback
from lexdb.server.addresses import checked_prefix
from lexdb.server.app import create_app
from lexdb.server.folder import Folder
from lexdb.server.limits import Limits
from lexdb.server.service import Service

_SECONDS_FOR_RESPONSES = 3
_SECONDS_TO_HEAR_OF_JOBS = 1  # for the clients that follow them
_SECONDS_FOR_CLOSING = 5
_POLL_SECONDS = 0.05
_USUAL_MEMORY_SHARE = 0.8  # of the machine's
_WAITING_CONNECTIONS = 256
_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}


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
    """Limit the process's memory, on Linux. An allocation over the limit fails, and the server lives on.

    DuckDB's own limit would not do, since it misses what its functions allocate.
    """
    if sys.platform == "linux":
        import resource

        machine_bytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        limit = gigabytes * 2**30 if gigabytes else _USUAL_MEMORY_SHARE * machine_bytes
        _, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (int(limit), hard_limit))


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_WAITING_CONNECTIONS)
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        cure = "Give another --port or --host."
        raise LexdbError(f"The server cannot listen at {host}:{port}: {cause}. {cure}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _local_url(host: str, port: int) -> str:
    """Return the URL by which this machine reaches a server that listens at an address."""
    reachable = _LOOPBACK_OF_ANY.get(host, host)
    return f"http://[{reachable}]:{port}" if ":" in reachable else f"http://{reachable}:{port}"


def _require_some_token(corpus: Path) -> None:
    if not tokens.load(corpus.resolve()):
        cure = f"Make one with `lexdb token add {corpus} NAME --role admin`, or let anyone search with --public."
        raise LexdbError(f"Beyond this machine the server needs tokens, and {corpus.name} has none. {cure}")


def _open_in_browser(url: str) -> None:
    """Open a page from a process of its own, since some browsers do not return until they are closed."""
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if has_screen:  # else it would be a text browser, which takes over the terminal
        command = [sys.executable, "-m", "webbrowser", f"{url}/"]
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True)


def _folder_among(paths: Sequence[Path], *, needs_tokens: bool) -> Folder | None:
    """Return the folder that is to be served, which with no paths is the working one, or None for files."""
    folders = [path for path in paths if path.is_dir()] if paths else [Path.cwd()]
    if not folders:
        return None
    if len(paths) > 1:
        raise UsageError(f"{folders[0]} is a folder. Name either one folder, or corpus files.")
    if needs_tokens:
        raise UsageError(
            "A folder is served to this machine alone, with no tokens. To share corpora, name their files."
        )
    return Folder(folders[0])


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
    browser: bool,
) -> None:
    """Serve some corpora, or a folder of them, until a signal comes. With `browser`, open the first page in one."""
    prefix = checked_prefix(root_path)
    needs_tokens = require_tokens or public or not is_loopback(host)
    access = Access(owner_token=secrets.token_urlsafe(32), needs_tokens=needs_tokens, public=public)
    folder = _folder_among(paths, needs_tokens=needs_tokens)
    files = [] if folder else paths
    if needs_tokens and not public:
        for path in files:
            _require_some_token(path)
    with _listen(host, port) as listener:
        url = _local_url(host, listener.getsockname()[1]) + prefix
        if browser:  # before the cap on memory, which it would inherit. Its request waits until the server answers.
            _open_in_browser(url)
        _cap_memory(max_memory_gb)
        service = Service(files, folder, url, access, limits, memory)
        try:
            for served in service.corpora.values():
                serving.warm(served.trusted)
            what = f"the corpora in {folder.path}" if folder else ", ".join(service.corpora)
            log.info("Serving %s at %s. Press Ctrl+C to stop.", what, url)
            app = create_app(service, lambda: _close(service), prefix)
            config = uvicorn.Config(
                app, log_level=logging.WARNING, timeout_graceful_shutdown=_SECONDS_FOR_RESPONSES, proxy_headers=False
            )
            _Server(config, service).run([listener])
        finally:
            _close(service)
