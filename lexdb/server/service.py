"""The served corpora, and the one gate that every request for an operation goes through."""

import asyncio
import json
import logging
import secrets
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa
from starlette.requests import HTTPConnection

from lexdb.client.remote_corpus import SENDER_HEADER
from lexdb.corpus import Corpus
from lexdb.errors import UsageError, near_miss
from lexdb.operations.declaration import Operation
from lexdb.operations.internal import serving
from lexdb.operations.parameters import Parameter
from lexdb.server.access import Access, Refusal, Role, needed_role, require
from lexdb.server.jobs import Job
from lexdb.server.limits import Limits
from lexdb.server.queries import Queries, in_thread
from lexdb.server.served import Served

_PROBE_SECONDS = 5.0


class Call(NamedTuple):
    """An operation that is ready to run."""

    corpus: Corpus
    operation: Operation
    arguments: dict[str, Any]  # checked, with uploads in place of their ids
    uploads: list[str]  # those ids

    def run(self, **changes: Any) -> pa.Table:
        return getattr(self.corpus, self.operation.name)(**self.arguments | changes)


class Service:
    def __init__(self, paths: Sequence[Path], access: Access, limits: Limits, memory: str | None = None) -> None:
        if len({path.stem for path in paths}) < len(paths) or {"api", "static", "healthz"} & {
            path.stem for path in paths
        }:
            raise UsageError(
                "Corpora are served under their files' names, which must differ, and not be api, static or healthz."
            )
        self.access, self.limits, self.instance = access, limits, secrets.token_hex(8)
        self.queries = Queries(limits)
        self._probe: asyncio.Future[bool] | None = None
        with ExitStack() as stack:
            self.corpora: dict[str, Served] = {}
            for path in paths:
                self.corpora[path.stem] = Served(path, limits, memory)
                stack.callback(self.corpora[path.stem].close)
            self.close = stack.pop_all().close

    def scrub(self, message: str) -> str:
        for served in self.corpora.values():
            message = served.scrub(message)
        return message

    def visible(self, request: HTTPConnection) -> list[str]:
        return [name for name, served in self.corpora.items() if self.access.role(request, served.path)]

    def enter(self, request: HTTPConnection, name: str, needed: Role = Role.GUEST) -> tuple[Served, Role]:
        if name not in self.corpora:
            require(Role.GUEST if (visible := self.visible(request)) else Role.NOBODY, Role.GUEST)
            raise Refusal(404, "not_found", f"There is no corpus {name!r}. {near_miss(name, visible)}")
        role = self.access.role(request, self.corpora[name].path)
        require(role, needed)
        return self.corpora[name], role

    def _file(self, request: HTTPConnection, served: Served, parameter: Parameter, value: Any) -> Any:
        if (
            value is None
            or parameter.about.kind == "output"
            or (parameter.about.kind == "table" and isinstance(value, list))
        ):
            return value
        if parameter.about.kind == "corpus" and isinstance(value, str) and value in self.corpora:
            return self.enter(request, value)[0].path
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
            if key in operation.parameters and operation.parameters[key].is_file:
                resolved[key] = self._file(request, served, operation.parameters[key], value)
                uploads += [own for own in (value if isinstance(value, list) else [value]) if isinstance(own, str)]
        if sender := request.headers.get(SENDER_HEADER):
            corpus = corpus.for_sender(self._senders_report(served, sender))
            uploads.append(sender)
        return Call(corpus, operation, operation.bind((), resolved), uploads)

    def submit(self, served: Served, call: Call) -> Job:
        """Queue an operation that writes."""

        def after() -> None:
            served.uploads.drop(call.uploads)
            with suppress(duckdb.Error):
                if not self.queries.is_stopping:
                    serving.warm(served.trusted)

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
