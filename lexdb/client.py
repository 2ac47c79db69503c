"""A corpus on a server, with the methods of one on disk. They are made from the same declarations."""

import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote, unquote, urlsplit

from lexdb.base import progress
from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, UsageError, error_of
from lexdb.interface import Operations
from lexdb.operations.declaration import Operation
from lexdb.operations.parameters import Parameter

if TYPE_CHECKING:
    import httpx
    import pyarrow as pa

# Names an upload in which the client reports on its own files. It is no part of the public interface.
SENDER_HEADER = "Lexdb-Sender"
_UPLOAD_CHUNK_BYTES = 1 << 20
_PATHS_OF_FILES = "SELECT DISTINCT source FROM documents WHERE regexp_matches(source, '^(/|[A-Za-z]:/)')"


class _NoLexdb(Exception):
    """There is no lexdb server at an address that was only a guess."""


def address_file(corpus: Path) -> Path:
    """Where a server that holds a corpus says how to reach it."""
    return corpus.with_name(f"{corpus.name}.server")


class RemoteCorpus(Operations):
    """A corpus on a lexdb server. Files that are given are uploaded, and files that are asked for are downloaded."""

    def __init__(self, url: str, *, token: str | None = None, _is_local: bool = False) -> None:
        import httpx

        parts = urlsplit(url if "//" in url else f"http://{url}")
        self._server = f"{parts.scheme}://{parts.netloc}"
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        is_local = _is_local or parts.hostname in ("localhost", "127.0.0.1", "::1")
        self._http = httpx.Client(
            base_url=self._server, headers=headers, timeout=httpx.Timeout(None, connect=10), trust_env=not is_local
        )
        root, self._names, rest = self._find_root([part for part in parts.path.split("/") if part])
        if len(rest) > 1 and rest[0] == "api":
            rest = rest[1:]
        if not self._names:
            raise LexdbError(f"{self._server} has no corpus for you. Give a token that it knows.")
        self.name = unquote(rest[0]) if rest else self._names[0]
        if self.name not in self._names or (len(self._names) > 1 and not rest):
            example = f"{self._server}{root}/{self._names[0]}"
            raise UsageError(f"Name the corpus, as in {example}. There are: {', '.join(self._names)}.")
        self._base = f"{root}/api/{quote(self.name, safe='')}"

    def _find_root(self, parts: list[str]) -> tuple[str, list[str], list[str]]:
        """Return the prefix under which a proxy has put the server, its corpora, and the rest of the path's parts.

        The longest prefix is tried first, so that the token goes to nothing else on that host.
        """
        for length in range(len(parts), 0, -1):
            root = "".join(f"/{part}" for part in parts[:length])
            with suppress(_NoLexdb):
                return root, self._corpora(root), parts[length:]
        return "", self._corpora(""), parts

    def _corpora(self, root: str) -> list[str]:
        with self._request("GET", f"{root}/api", is_guess=bool(root)) as response:
            return list(json.loads(response.read())["corpora"])

    @contextmanager
    def _request(self, method: str, path: str, is_guess: bool = False, **options: Any) -> Iterator["httpx.Response"]:
        import httpx

        try:
            with self._http.stream(method, path, **options) as response:
                if is_guess and response.status_code in (401, 404):
                    raise _NoLexdb
                if response.status_code in (502, 504):
                    raise httpx.HTTPError(f"a proxy answers {response.status_code} for it")
                if not response.is_success:
                    error = json.loads(response.read())["error"]
                    raise error_of(error["code"], error["message"])
                yield response
        except httpx.HTTPError as error:
            raise LexdbError(
                f"{self._server} cannot be reached ({error}). Check the address, and that the server runs."
            ) from None
        except (json.JSONDecodeError, KeyError):
            if is_guess:
                raise _NoLexdb from None
            raise LexdbError(f"{self._server} does not answer as a lexdb server does. Check the address.") from None

    def _json(self, method: str, path: str, **options: Any) -> Any:
        with self._request(method, path, **options) as response:
            return json.loads(response.read())

    def _table(self, method: str, path: str, **options: Any) -> "pa.Table":
        import pyarrow as pa

        with self._request(method, path, params={"format": "arrow"}, **options) as response:
            return pa.ipc.open_stream(response.read()).read_all()

    def _send(self, name: str, content: Iterable[bytes] | bytes) -> str:
        return str(self._json("POST", f"{self._base}/uploads", params={"name": name}, content=content)["upload"])

    def _upload(self, path: str, name: str) -> str:
        from lexdb.text.disk import STDIN
        from lexdb.text.files import reading

        with reading(path), open(sys.stdin.fileno() if path == STDIN else path, "rb", closefd=path != STDIN) as file:
            return self._send(name, iter(lambda: file.read(_UPLOAD_CHUNK_BYTES), b""))

    def _upload_texts(self, given: dict[str, Any]) -> tuple[list[str], dict[str, Any]]:
        """Send the files of an `ingest` under their full names. Return their ids, and the report on this disk."""
        from lexdb.text.disk import Disk, is_stream
        from lexdb.text.inputs import survey

        disk = Disk(Path.cwd())
        table = given.get("metadata")
        not_texts = [Path(table)] if isinstance(table, str) else []
        found = survey(given["paths"], disk, not_texts, may_be_empty=given.get("sync", False))
        uploads = []
        for number in progress.steps("Uploading", len(found.inputs)):
            item = found.inputs[number]
            uploads.append(self._upload(item.path, item.name if is_stream(item.name) else disk.lengthened(item.name)))
        stored = self.sql(_PATHS_OF_FILES)["source"].to_pylist()
        return uploads, disk.report(found.places, typed=(), stored=stored)

    def _sendable(self, parameter: Parameter, value: Any) -> Any:
        kind = parameter.about.kind
        if value is None or not parameter.is_file or kind == "output":
            return value
        if not isinstance(value, str | os.PathLike):
            import pyarrow as pa

            return value if isinstance(value, list) else pa.table(value).to_pylist()
        path = Path(value)
        if kind == "corpus" and path.stem in self._names and (not path.exists() or address_file(path).exists()):
            return path.stem
        return self._upload(os.fspath(value), path.name)

    def _follow(self, job: dict[str, Any]) -> dict[str, Any]:
        """Pass on a job's progress and messages until it is over."""
        said, pause = 0, 0.02
        while True:
            for message in job["messages"][said:]:
                progress.log.warning("%s", message)
            said = len(job["messages"])
            if job["state"] not in ("queued", "running"):
                return job
            progress.report(
                job["stage"] or "Waiting for another job", job["progress"] or 0, None if job["progress"] is None else 1
            )
            time.sleep(pause := min(0.5, pause * 1.5))
            job = self._json("GET", f"{self._base}/jobs/{job['id']}")

    def _wait(self, job: dict[str, Any]) -> "pa.Table":
        path = f"{self._base}/jobs/{job['id']}"
        try:
            self._follow(job)
        except KeyboardInterrupt as interrupt:
            job = self._follow(self._json("POST", f"{path}/cancel"))
            interrupt.add_note(job["error"]["message"] if job["error"] else "The job had already finished.")
            raise
        return self._table("GET", f"{path}/result")

    def _download(self, operation: Operation, path: Path, arguments: dict[str, Any]) -> "pa.Table":
        import pyarrow as pa

        if path.exists() and (operation.name == "backup" or path.suffix == ".lexdb"):
            raise LexdbError(f"{path} is there already, and a corpus is never replaced. Name a new file.")
        body = arguments | {"file": path.name}
        with (
            self._request("POST", f"{self._base}/{operation.name}", json=body) as response,
            draft_of(path) as draft,
            draft.open("wb") as file,
        ):
            file.writelines(response.iter_bytes())
        return pa.Table.from_pylist([json.loads(response.headers["lexdb-summary"])])

    def _perform(self, operation: Operation, given: dict[str, Any]) -> "pa.Table":
        parameters = operation.parameters
        arguments = {name: self._sendable(parameters[name], value) for name, value in given.items() if name != "paths"}
        if "file" in arguments:
            return self._download(operation, Path(arguments["file"]), arguments)
        report = None
        if operation.name == "ingest":
            arguments["paths"], report = self._upload_texts(given)
        elif operation.name == "remove":
            from lexdb.text.disk import Disk

            report = Disk(Path.cwd()).report(places=(), typed=given.get("names", ()), stored=())
        path, content = f"{self._base}/{operation.name}", json.dumps(arguments, default=str)
        if not operation.writes(given):
            return self._table("POST", path, content=content)
        headers = {"Prefer": "respond-async"}
        if report:
            headers[SENDER_HEADER] = self._send("report.json", json.dumps(report).encode())
        return self._wait(self._json("POST", path, content=content, headers=headers))

    def close(self) -> None:
        """Let go of the connection."""
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def through_server(corpus: Path) -> RemoteCorpus | None:
    """The corpus by way of the server that holds it, if one of this user's does.

    A server that was killed leaves its address behind, so the token goes only to one that knows its instance.
    """
    corpus = corpus.expanduser().resolve()
    file = address_file(corpus)
    if not file.exists() or (hasattr(os, "getuid") and file.stat().st_uid != os.getuid()):
        return None
    import httpx

    with suppress(OSError, ValueError, KeyError, httpx.HTTPError):
        address = json.loads(file.read_text("utf-8"))
        if (
            httpx.get(f"{address['url']}/healthz", trust_env=False, timeout=120).json()["instance"]
            == address["instance"]
        ):
            return RemoteCorpus(
                f"{address['url']}/{quote(address['corpus'], safe='')}", token=address["token"], _is_local=True
            )
    return None
