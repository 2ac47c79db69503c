"""The served corpora, and the one gate that every request for an operation goes through."""

import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

import duckdb
import pyarrow as pa
from starlette.requests import HTTPConnection

from lexdb import budget
from lexdb.corpus import Corpus
from lexdb.errors import LexdbError, LimitError, UsageError, near_miss
from lexdb.operations.declaration import Operation, Parameter
from lexdb.search.index import Index
from lexdb.server.access import Access, Refusal, Role, needed_role, require
from lexdb.server.jobs import Job, Jobs
from lexdb.server.limits import Limits
from lexdb.text.cleaning import clean_value
from lexdb.text.files import NamedPath

UPLOAD = "upload:"
_UPLOAD_SECONDS = 3600


class Served:
    """One corpus. `corpus` runs other people's SQL, and `trusted` the server's own."""

    def __init__(self, path: Path, limits: Limits, memory: str | None) -> None:
        self.trusted = Corpus(path, memory=memory)
        self.path, self.name, store = self.trusted.path, path.stem, self.trusted._store()
        self.corpus = Corpus(path)
        self.corpus._shared = True
        self.scratch = self.path.with_name(f"{self.path.name}.uploads")
        shutil.rmtree(self.scratch, ignore_errors=True)
        self._uploads: dict[str, tuple[NamedPath, float]] = {}
        self.jobs = Jobs(self.path, limits.max_jobs, self.scrub)
        store.confine(self.scratch)

    def scrub(self, message: str) -> str:
        """Without the server's paths."""
        return re.sub(rf"{re.escape(str(self.scratch))}/\w+/|{re.escape(str(self.path.parent))}/", "", message)

    def new_folder(self) -> Path:
        (folder := self.scratch / secrets.token_hex(12)).mkdir(parents=True, mode=0o700)
        return folder

    def new_upload(self, name: str) -> tuple[str, Path]:
        """The name is only ever a document's. On disk the file has a folder of its own, and the name's safe end."""
        for key, (_, created) in list(self._uploads.items()):
            if time.time() - created > _UPLOAD_SECONDS and all(job.is_over for job in self.jobs.all()):
                self.drop([key])
        folder, last = self.new_folder(), PurePosixPath(name.replace("\\", "/")).name
        path = NamedPath(
            folder / ("".join(c if c.isalnum() or c in "._- " else "_" for c in last[-60:]).lstrip(".") or "file")
        )
        path.document_name = clean_value(name) or "upload"
        self._uploads[UPLOAD + folder.name] = path, time.time()
        return UPLOAD + folder.name, Path(path)

    def upload(self, key: Any, parameter: str) -> NamedPath:
        if not isinstance(key, str) or key not in self._uploads:
            raise UsageError(
                f"{parameter} cannot name a path on the server. Upload the file, and give the id that comes back."
            )
        return self._uploads[key][0]

    def drop(self, keys: Sequence[str]) -> None:
        for key in keys:
            if found := self._uploads.pop(key, None):
                shutil.rmtree(Path(found[0]).parent, ignore_errors=True)

    def warm(self) -> None:
        """Build the index now, so that no reader has to wait for it."""
        with self.trusted._read() as db:
            index = Index(db)
            for attribute in "word", "space", *(name for name in ("lemma", "pos") if len(index.values(name)) > 1):
                for shard in index.shards:
                    index.column(shard, attribute)
        self.trusted.search('"a" []? within s', limit=1)

    def close(self) -> None:
        self.jobs.close()
        self.corpus.close()
        self.trusted.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Service:
    def __init__(self, paths: Sequence[Path], access: Access, limits: Limits, memory: str | None = None) -> None:
        if len({path.stem for path in paths}) < len(paths) or {"api", "static", "healthz"} & {
            path.stem for path in paths
        }:
            raise UsageError(
                "Corpora are served under their files' names, which must differ, and not be api, static or healthz."
            )
        self.access, self.limits, self.instance = access, limits, secrets.token_hex(8)
        self._slots = threading.BoundedSemaphore(limits.max_queries)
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
            return [served.upload(key, parameter.name) for key in value]
        return served.upload(value, parameter.name)

    def resolve(
        self, request: HTTPConnection, name: str, operation: Operation, given: Mapping[str, Any]
    ) -> tuple[Corpus, dict[str, Any], list[str]]:
        """The corpus to call, the checked arguments with uploads in place of their ids, and those ids."""
        served, role = self.enter(request, name, needed_role(operation, given))
        files = {
            key: value
            for key, value in given.items()
            if key in operation.parameters and operation.parameters[key].is_file
        }
        resolved = {key: self._file(request, served, operation.parameters[key], value) for key, value in files.items()}
        keys = [
            key
            for value in files.values()
            for key in (value if isinstance(value, list) else [value])
            if isinstance(key, str)
        ]
        return served.trusted if role == Role.OWNER else served.corpus, operation.bind((), {**given, **resolved}), keys

    @contextmanager
    def querying(self, rows: int, timed: bool = True) -> Iterator[None]:
        """A place among the running queries, and their budget."""
        limits = self.limits
        if not self._slots.acquire(timeout=limits.max_seconds):
            raise Refusal(
                503,
                "limit",
                f"The server is busy with as many queries as the limit max_queries ({limits.max_queries}) allows.",
            )
        stop, allowed = budget.Stop(), limits.budget(rows)
        timer = threading.Timer(limits.max_seconds, stop.ask)
        try:
            if timed:
                timer.start()
            with budget.within(allowed if timed else budget.Budget()), budget.stoppable(stop):
                yield
        except (LexdbError, duckdb.Error, pa.ArrowException, OSError):
            if stop.is_asked:
                raise LimitError(
                    f"The query ran over the limit max_seconds ({limits.max_seconds:g}). Narrow it."
                ) from None
            raise
        except MemoryError:
            raise LimitError("The query ran over the limit max_memory_gb. Narrow it.") from None
        finally:
            timer.cancel()
            self._slots.release()

    def submit(
        self, served: Served, corpus: Corpus, operation: Operation, arguments: dict[str, Any], uploads: list[str]
    ) -> Job:
        def after() -> None:
            served.drop(uploads)
            with suppress(duckdb.Error):
                served.warm()

        return served.jobs.submit(operation.name, lambda: getattr(corpus, operation.name)(**arguments), after)
