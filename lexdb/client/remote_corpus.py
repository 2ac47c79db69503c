"""A corpus on a server, with the methods of one on disk."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from lexdb.base import progress
from lexdb.base.saving import draft_of
from lexdb.client import jobs
from lexdb.client.address import address_file, live_address
from lexdb.client.connection import Connection
from lexdb.errors import LexdbError
from lexdb.interface import Operations
from lexdb.operations.declaration import Operation, Table
from lexdb.operations.parameters import Parameter

# Names an upload in which the client reports on its own files. It is no part of the public interface.
SENDER_HEADER = "Lexdb-Sender"
_UPLOAD_CHUNK_BYTES = 1 << 20
_PATHS_OF_FILES = "SELECT DISTINCT source FROM documents WHERE regexp_matches(source, '^(/|[A-Za-z]:/)')"

_Report = dict[str, Any]  # on this disk's files, as `Disk.report` makes it


class RemoteCorpus(Operations):
    """A corpus on a lexdb server. Files that are given are uploaded, and files that are asked for are downloaded."""

    def __init__(self, url: str, *, token: str | None = None, _is_local: bool = False) -> None:
        self._connection = Connection(url, token, is_local=_is_local)
        self.name = self._connection.corpus

    def _upload(self, name: str, content: Iterable[bytes] | bytes) -> str:
        """Send some bytes as a file of that name, and return the id that stands for it."""
        answer = self._connection.json("POST", "uploads", params={"name": name}, content=content)
        return str(answer["upload"])

    def _upload_file(self, path: str, name: str) -> str:
        from lexdb.text.disk import STDIN
        from lexdb.text.files import naming_read_errors

        is_stdin = path == STDIN
        with (
            naming_read_errors(path),
            open(sys.stdin.fileno() if is_stdin else path, "rb", closefd=not is_stdin) as file,
        ):
            chunks = iter(lambda: file.read(_UPLOAD_CHUNK_BYTES), b"")
            return self._upload(name, chunks)

    def _upload_texts(self, arguments: dict[str, Any]) -> tuple[list[str], _Report]:
        """Send the files of an `ingest` under their full names. Return their ids, and the report on this disk."""
        from lexdb.text.disk import Disk, is_stream
        from lexdb.text.given_texts import with_texts
        from lexdb.text.inputs import survey

        disk = Disk(Path.cwd())
        metadata = arguments.get("metadata")
        not_texts = [Path(metadata)] if isinstance(metadata, str) else []
        uploads = []
        with with_texts(arguments.get("paths", ()), arguments.get("texts")) as paths:
            surveyed = survey(paths, disk, not_texts, may_be_empty=arguments.get("sync", False))
            for number in progress.steps("Uploading", len(surveyed.inputs)):
                text = surveyed.inputs[number]
                name = text.name if is_stream(text.name) else disk.lengthened(text.name)
                uploads.append(self._upload_file(text.path, name))
        stored = self.sql(_PATHS_OF_FILES)["source"].to_pylist()
        return uploads, disk.report(surveyed.places, typed=(), stored=stored)

    def _is_served(self, corpus: Path) -> bool:
        """Tell whether a path means one of the server's corpora, and not a file here that has the same name."""
        return corpus.stem in self._connection.corpora and (not corpus.exists() or address_file(corpus).exists())

    def _sendable(self, parameter: Parameter, value: Any) -> Any:
        """Return an argument as JSON can hold it. A file is uploaded, and its id takes its place.

        The texts of an `ingest` are left to `_upload_texts`.
        """
        kind = parameter.about.kind
        if value is None or not parameter.is_file or kind in ("output", "files"):
            return value
        if not isinstance(value, str | os.PathLike):
            import pyarrow as pa

            return value if isinstance(value, list) else pa.table(value).to_pylist()
        path = Path(value)
        if kind == "corpus" and self._is_served(path):
            return path.stem
        return self._upload_file(os.fspath(value), path.name)

    def _download(self, operation: Operation, body: dict[str, Any]) -> Table:
        """Do an operation that gives a file, and save that here."""
        import pyarrow as pa

        path = Path(body["file"])
        if path.exists() and (operation.name == "backup" or path.suffix == ".lexdb"):
            raise LexdbError(f"{path} is there already, and a corpus is never replaced. Name a new file.")
        with (
            self._connection.stream("POST", operation.name, json=body | {"file": path.name}) as response,
            draft_of(path) as draft,
            draft.open("wb") as file,
        ):
            file.writelines(response.iter_bytes())
        summary = json.loads(response.headers["lexdb-summary"])
        return pa.Table.from_pylist([summary])

    def _run_job(self, operation: Operation, content: str, report: _Report | None) -> Table:
        """Do an operation that writes."""
        headers = {"Prefer": "respond-async"}
        if report:
            headers[SENDER_HEADER] = self._upload("report.json", json.dumps(report).encode())
        job = self._connection.json("POST", operation.name, content=content, headers=headers)
        return jobs.wait_for(self._connection, job)

    def _perform(self, operation: Operation, arguments: dict[str, Any]) -> Table:
        body = {name: self._sendable(operation.parameters[name], value) for name, value in arguments.items()}
        if operation.gives_file:
            return self._download(operation, body)
        # These two go by the names of files, which the server can match only with a report on this disk.
        report = None
        if operation.name == "ingest":
            body["paths"], report = self._upload_texts(arguments)
            body.pop("texts", None)  # they have gone as a file
        elif operation.name == "remove":
            from lexdb.text.disk import Disk

            report = Disk(Path.cwd()).report(places=(), typed=arguments.get("names", ()), stored=())
        content = json.dumps(body, default=str)
        if operation.writes(arguments):
            return self._run_job(operation, content, report)
        return self._connection.table("POST", operation.name, content=content)

    def close(self) -> None:
        """Let go of the connection."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def through_server(corpus: Path) -> RemoteCorpus | None:
    """Return a corpus by way of the server that holds it, if one of this user's does."""
    address = live_address(corpus)
    if address is None:
        return None
    return RemoteCorpus(address.corpus_url, token=address.token, _is_local=True)
