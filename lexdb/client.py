"""A corpus on a server, with the methods of one on disk. They are made from the same declarations."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote, unquote, urlsplit

from lexdb import progress
from lexdb.errors import LexdbError, UsageError, error_of
from lexdb.operations.declaration import OPERATIONS, Operation, Parameter
from lexdb.saving import draft_of

if TYPE_CHECKING:
    import httpx
    import pyarrow as pa


def address_file(corpus: Path) -> Path:
    """Where a server that holds a corpus says how to reach it."""
    return corpus.with_name(f"{corpus.name}.server")


class RemoteCorpus:
    """A corpus on a lexdb server. Files that are given are uploaded, and files that are asked for are downloaded."""

    def __init__(self, url: str, *, token: str | None = None, _home: Path | None = None) -> None:
        import httpx

        parts = urlsplit(url if "//" in url else f"http://{url}")
        self._server, self._home = f"{parts.scheme}://{parts.netloc}", _home
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        is_local = _home is not None or parts.hostname in ("localhost", "127.0.0.1", "::1")
        self._http = httpx.Client(
            base_url=self._server, headers=headers, timeout=httpx.Timeout(None, connect=10), trust_env=not is_local
        )
        self._names: list[str] = self._json("GET", "/api")["corpora"]
        self.name = unquote(parts.path.strip("/").removeprefix("api/").partition("/")[0]) or next(iter(self._names), "")
        if not self._names:
            raise LexdbError(f"{self._server} has no corpus for you. Give a token that it knows.")
        if self.name not in self._names or (len(self._names) > 1 and not parts.path.strip("/")):
            raise UsageError(
                f"Name the corpus, as in {self._server}/{self._names[0]}. There are: {', '.join(self._names)}."
            )
        self._base = f"/api/{quote(self.name, safe='')}"

    @contextmanager
    def _request(self, method: str, path: str, **options: Any) -> Iterator["httpx.Response"]:
        import httpx

        try:
            with self._http.stream(method, path, **options) as response:
                if not response.is_success:
                    error = json.loads(response.read())["error"]
                    raise error_of(error["code"], error["message"])
                yield response
        except httpx.HTTPError as error:
            raise LexdbError(
                f"{self._server} cannot be reached ({error}). Check the address, and that the server runs."
            ) from None
        except (json.JSONDecodeError, KeyError):
            raise LexdbError(f"{self._server} does not answer as a lexdb server does. Check the address.") from None

    def _json(self, method: str, path: str, **options: Any) -> Any:
        with self._request(method, path, **options) as response:
            return json.loads(response.read())

    def _table(self, method: str, path: str, **options: Any) -> "pa.Table":
        import pyarrow as pa

        with self._request(method, path, params={"format": "arrow"}, **options) as response:
            return pa.ipc.open_stream(response.read()).read_all()

    def _upload(self, path: str, name: str) -> str:
        from lexdb.text.files import STDIN, reading

        with reading(path), open(sys.stdin.fileno() if path == STDIN else path, "rb", closefd=path != STDIN) as file:
            chunks = iter(lambda: file.read(1 << 20), b"")
            return str(self._json("POST", f"{self._base}/uploads", params={"name": name}, content=chunks)["upload"])

    def _sendable(self, parameter: Parameter, value: Any) -> Any:
        kind = parameter.about.kind
        if kind == "files":
            from lexdb.text.files import find_inputs

            inputs = find_inputs(value, self._home or Path.cwd())
            return [self._upload(inputs[at].path, inputs[at].name) for at in progress.steps("Uploading", len(inputs))]
        if value is None or not parameter.is_file or kind == "output":
            return value
        if not isinstance(value, str | os.PathLike):
            import pyarrow as pa

            return value if isinstance(value, list) else pa.table(value).to_pylist()
        path = Path(value)
        if kind == "corpus" and path.stem in self._names and (not path.exists() or address_file(path).exists()):
            return path.stem
        return self._upload(os.fspath(value), path.name)

    def _wait(self, job: dict[str, Any]) -> "pa.Table":
        path, said, pause = f"{self._base}/jobs/{job['id']}", 0, 0.02
        try:
            while job["state"] in ("queued", "running"):
                progress.report(
                    job["stage"] or "Waiting for another job",
                    job["progress"] or 0,
                    None if job["progress"] is None else 1,
                )
                time.sleep(pause := min(0.5, pause * 1.5))
                job = self._json("GET", path)
                for message in job["messages"][said:]:
                    progress.log.warning("%s", message)
                said = len(job["messages"])
        except KeyboardInterrupt:
            self._json("POST", f"{path}/cancel")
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

    def _call(self, operation: Operation, given: dict[str, Any]) -> "pa.Table":
        arguments = {name: self._sendable(operation.parameters[name], value) for name, value in given.items()}
        if "file" in arguments:
            return self._download(operation, Path(arguments["file"]), arguments)
        if operation.name == "remove" and self._home:
            from lexdb.text.files import document_name

            arguments["names"] = [
                document_name(name, self._home) if os.path.exists(name) else name for name in given.get("names", ())
            ]
        path, content = f"{self._base}/{operation.name}", json.dumps(arguments, default=str)
        if operation.writes(given):
            return self._wait(self._json("POST", path, content=content, headers={"Prefer": "respond-async"}))
        return self._table("POST", path, content=content)

    def __getattr__(self, name: str) -> Callable[..., "pa.Table"]:
        if name not in OPERATIONS:
            raise AttributeError(name)
        return lambda *values, **named: self._call(OPERATIONS[name], OPERATIONS[name].bind(values, named))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *OPERATIONS]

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
                f"{address['url']}/{quote(address['corpus'], safe='')}", token=address["token"], _home=corpus.parent
            )
    return None
