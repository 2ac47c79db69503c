"""The served corpora, and the one gate that every request for an operation goes through."""

import asyncio
import json
import logging
import secrets
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa
from starlette.requests import HTTPConnection

from lexdb.client.address import Address, save_address
from lexdb.client.remote_corpus import SENDER_HEADER
from lexdb.corpus import Corpus
from lexdb.errors import UsageError, near_miss
from lexdb.operations.declaration import Operation
from lexdb.operations.internal import serving
from lexdb.operations.parameters import Parameter
from lexdb.server.access import Access, Refusal, Role, needed_role, require
from lexdb.server.folder import RESERVED_NAMES, Folder
from lexdb.server.jobs import Job
from lexdb.server.limits import Limits
from lexdb.server.running_queries import Queries, in_thread
from lexdb.server.served import Served

_PROBE_SECONDS = 5.0


class Call(NamedTuple):
    """An operation that is ready to run."""

    corpus: Corpus
    operation: Operation
    arguments: dict[str, Any]  # checked, with uploads in place of their ids
    uploads: list[str]  # those ids

    def run(self, **changes: Any) -> pa.Table:
        """Do the operation, with some of its arguments changed."""
        return self.operation.run(self.corpus, self.arguments | changes)


def _check_names(paths: Sequence[Path]) -> None:
    names = {path.stem for path in paths}
    if len(names) < len(paths) or names & RESERVED_NAMES:
        raise UsageError(
            "Corpora are served under their files' names, which must differ, and not be api, static or healthz."
        )


def _upload_ids(value: Any) -> list[str]:
    """Return the strings in a file's argument, each of which may be the id of an upload."""
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str)]


class Service:
    """All that a running server at `url` holds. `instance` tells it from any other server at the same address.

    It holds `paths` from the start, and each corpus of `folder` from when that is first asked for.
    """

    def __init__(
        self, paths: Sequence[Path], folder: Folder | None, url: str, access: Access, limits: Limits, memory: str | None
    ) -> None:
        _check_names(paths)
        self.folder = folder
        self.access = access
        self.limits = limits
        self.instance = secrets.token_hex(8)
        self.queries = Queries(limits)
        self.corpora: dict[str, Served] = {}  # replaced and never changed, since other threads go through it
        self._url = url
        self._memory = memory
        self._opening = threading.Lock()
        self._probe: asyncio.Future[bool] | None = None
        self._held = ExitStack()
        try:
            for path in paths:
                self._hold(path)
        except BaseException:
            self.close()
            raise

    def _hold(self, path: Path) -> Served:
        served = Served(path, self.limits, self._memory)
        self._held.callback(served.close)
        self.corpora = self.corpora | {served.name: served}
        save_address(served.path, Address(self._url, served.name, self.access.owner_token, self.instance))
        return served

    def close(self) -> None:
        """Let go of the corpora."""
        self._held.close()

    def open_from_folder(self, name: str) -> None:
        """Take hold of the folder's corpus of a name, if there is one that is not held yet. This may take a while."""
        if self.folder is None or name in self.corpora:
            return
        with self._opening:
            path = self.folder.corpora().get(name)
            if path and name not in self.corpora:
                served = self._hold(path)
                served.jobs.in_turn(lambda: self._warm(served))

    def _warm(self, served: Served) -> None:
        with suppress(duckdb.Error):
            if not self.queries.is_stopping:
                serving.warm(served.trusted)

    def scrub(self, message: str) -> str:
        """Return a message without the server's paths."""
        for served in self.corpora.values():
            message = served.scrub(message)
        return message

    def visible(self, request: HTTPConnection) -> list[str]:
        """Return the names of the corpora in which the caller has some role."""
        held = {name: served.path for name, served in self.corpora.items()}
        paths = held if self.folder is None else self.folder.corpora() | held
        return [name for name, path in paths.items() if self.access.role(request, path)]

    def enter(self, request: HTTPConnection, name: str, needed: Role = Role.GUEST) -> tuple[Served, Role]:
        """Return a corpus and the caller's role in it, or refuse a caller who lacks the needed one."""
        if name not in self.corpora:
            visible = self.visible(request)
            if not visible and self.folder is None:
                require(Role.NOBODY, Role.GUEST)  # a stranger is not told which names there are
            raise Refusal(404, "not_found", f"There is no corpus {name!r}. {near_miss(name, visible)}")
        served = self.corpora[name]
        role = self.access.role(request, served.path)
        require(role, needed)
        return served, role

    def path_of(self, request: HTTPConnection, name: str) -> Path:
        """Return the file of another corpus, which the caller must be allowed to read."""
        self.open_from_folder(name)
        other, _ = self.enter(request, name)
        return other.path

    def _file(self, request: HTTPConnection, served: Served, parameter: Parameter, value: Any) -> Any:
        """Return a file's argument with the server's paths in place of the ids of uploads and the names of corpora."""
        kind = parameter.about.kind
        is_rows = kind == "table" and isinstance(value, list)
        if value is None or kind == "output" or is_rows:
            return value
        if kind == "corpus" and isinstance(value, str) and value in (*self.corpora, *self.visible(request)):
            return self.path_of(request, value)
        if parameter.many and isinstance(value, list):
            return [served.uploads.path(key, parameter.name) for key in value]
        return served.uploads.path(value, parameter.name)

    @staticmethod
    def _senders_report(served: Served, key: str) -> Any:
        try:
            return json.loads(Path(served.uploads.path(key, SENDER_HEADER)).read_bytes())
        except (ValueError, RecursionError):
            raise UsageError(f"{SENDER_HEADER} is for lexdb's own client. Leave it out.") from None

    def resolve(self, request: HTTPConnection, name: str, operation: Operation, given: Mapping[str, Any]) -> Call:
        """Check the caller's rights and arguments, and find the uploads that they name."""
        served, role = self.enter(request, name, needed_role(operation, given))
        corpus = served.trusted if role == Role.OWNER else served.corpus
        resolved = dict(given)
        uploads = []
        for key, value in given.items():
            parameter = operation.parameters.get(key)
            if parameter and parameter.is_file:
                resolved[key] = self._file(request, served, parameter, value)
                uploads += _upload_ids(value)
        if sender := request.headers.get(SENDER_HEADER):
            corpus = corpus.for_sender(self._senders_report(served, sender))
            uploads.append(sender)
        return Call(corpus, operation, operation.bind((), resolved), uploads)

    def submit(self, served: Served, call: Call) -> Job:
        """Queue an operation that writes."""

        def after() -> None:
            served.uploads.drop(call.uploads)
            self._warm(served)

        return served.jobs.submit(call.operation.name, call.run, after)

    def _probe_all(self) -> bool:
        try:
            for served in self.corpora.values():
                serving.probe(served.trusted)
        except Exception as error:
            logging.getLogger("uvicorn.error").error("A corpus cannot be read: %s", error)
            return False
        return True

    async def trouble(self) -> str | None:
        """Return why the server cannot answer queries, or None if it can. Being busy is no trouble."""
        if self.queries.is_stopping:
            return "The server is stopping."
        if self.queries.are_stuck:
            return "Every place for a query is held by one that has run over its time."
        if self._probe is None or self._probe.done():
            self._probe = in_thread(self._probe_all)
        probe = self._probe
        await asyncio.wait([probe], timeout=_PROBE_SECONDS)
        if not probe.done():
            return f"A corpus has not answered in {_PROBE_SECONDS:g} seconds."
        return None if probe.result() else "A corpus cannot be read. The server's log has the cause; restart it."

    def stop_work(self) -> None:
        """Ask every query and every job to end."""
        self.queries.stop_all()
        for served in self.corpora.values():
            served.jobs.cancel_all()
