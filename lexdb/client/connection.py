"""Requests to a lexdb server, whose failures become lexdb's own errors."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from lexdb.base import notes
from lexdb.errors import LexdbError, UsageError, error_of

if TYPE_CHECKING:
    import httpx
    import pyarrow as pa

NOTES_HEADER = "Lexdb-Notes"  # a list in JSON
_CONNECT_SECONDS = 10  # an answer may then take as long as the server allows
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")


class _NoLexdb(Exception):
    """There is no lexdb server at an address that was only a guess."""


class _Root(NamedTuple):
    """Where a server is within an address."""

    prefix: str  # under which a proxy has put it, or nothing
    corpora: list[str]  # those that the caller may use
    rest: list[str]  # the parts of the address's path after the prefix


class Connection:
    """A connection to one corpus of a server. `corpus` is its name, and `corpora` lists all that the caller may use."""

    def __init__(self, url: str, token: str | None, *, is_local: bool) -> None:
        import httpx

        address = urlsplit(url if "//" in url else f"http://{url}")
        self._server = f"{address.scheme}://{address.netloc}"
        try:
            self._http = httpx.Client(
                base_url=self._server,
                headers={"Authorization": f"Bearer {token}"} if token else {},
                timeout=httpx.Timeout(None, connect=_CONNECT_SECONDS),
                trust_env=not (is_local or address.hostname in _LOOPBACK_NAMES),  # no proxy is needed for this machine
            )
        except httpx.InvalidURL as error:
            raise UsageError(f"{url!r} is not an address ({error}). Write it as http://localhost:8000.") from None
        root = self._find_root([part for part in address.path.split("/") if part])
        self.corpora = root.corpora
        self.corpus = self._choose_corpus(root)
        self._corpus_path = f"{root.prefix}/api/{quote(self.corpus, safe='')}"

    def _find_root(self, parts: list[str]) -> _Root:
        """Find the server within a path. The longest prefix is tried first, so the token goes to nothing else there."""
        for length in range(len(parts), 0, -1):
            prefix = "".join(f"/{part}" for part in parts[:length])
            with suppress(_NoLexdb):
                return _Root(prefix, self._corpora_at(prefix), parts[length:])
        return _Root("", self._corpora_at(""), parts)

    def _corpora_at(self, prefix: str) -> list[str]:
        with self._request("GET", f"{prefix}/api", is_guess=bool(prefix)) as response:
            return list(json.loads(response.read())["corpora"])

    def _choose_corpus(self, root: _Root) -> str:
        """Return the corpus that the address names, as /NAME or /api/NAME, or else the only one."""
        if not root.corpora:
            raise LexdbError(f"{self._server} has no corpus for you. Give a token that it knows.")
        rest = root.rest
        if len(rest) > 1 and rest[0] == "api":
            rest = rest[1:]
        if rest and unquote(rest[0]) in root.corpora:
            return unquote(rest[0])
        if not rest and len(root.corpora) == 1:
            return root.corpora[0]
        example = f"{self._server}{root.prefix}/{root.corpora[0]}"
        raise UsageError(f"Name the corpus, as in {example}. There are: {', '.join(root.corpora)}.")

    @contextmanager
    def _request(self, method: str, path: str, *, is_guess: bool = False, **options: Any) -> Iterator["httpx.Response"]:
        import httpx

        if self._http.is_closed:
            raise LexdbError(f"The connection to {self._server} has been closed. Connect again.")
        try:
            with self._http.stream(method, path, **options) as response:
                if is_guess and response.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.NOT_FOUND):
                    raise _NoLexdb
                if response.status_code in (HTTPStatus.BAD_GATEWAY, HTTPStatus.GATEWAY_TIMEOUT):
                    raise httpx.HTTPError(f"a proxy answers {response.status_code} for it")
                if not response.is_success:
                    refusal = json.loads(response.read())["error"]
                    raise error_of(refusal["code"], refusal["message"])
                yield response
        except httpx.HTTPError as error:
            cure = "Check the address, and that the server runs."
            raise LexdbError(f"{self._server} cannot be reached ({error}). {cure}") from None
        except (json.JSONDecodeError, KeyError):
            if is_guess:
                raise _NoLexdb from None
            raise LexdbError(f"{self._server} does not answer as a lexdb server does. Check the address.") from None

    @contextmanager
    def stream(self, method: str, route: str, **options: Any) -> Iterator["httpx.Response"]:
        """Give the response of one of the corpus's routes, such as `jobs/ID`, unread. `options` are those of httpx."""
        with self._request(method, f"{self._corpus_path}/{route}", **options) as response:
            notes.pass_on(json.loads(response.headers.get(NOTES_HEADER, "[]")))
            yield response

    def json(self, method: str, route: str, **options: Any) -> Any:
        """Return what a route answers in JSON."""
        with self.stream(method, route, **options) as response:
            return json.loads(response.read())

    def table(self, method: str, route: str, **options: Any) -> "pa.Table":
        """Return all the rows that a route answers."""
        import pyarrow as pa

        with self.stream(method, route, params={"format": "arrow"}, **options) as response:
            return pa.ipc.open_stream(response.read()).read_all()

    def __deepcopy__(self, _memo: object) -> "Connection":
        """Be shared by the copies of a corpus or of one of its methods, since a socket cannot be copied."""
        return self

    def close(self) -> None:
        """Let go of the connection."""
        self._http.close()
