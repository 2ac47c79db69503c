"""Who is asking, and what they may do."""

import hmac
import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from lexdb.errors import LexdbError
from lexdb.operations.declaration import Operation
from lexdb.server import tokens

COOKIE = "lexdb_token"


class Role(IntEnum):
    NOBODY = 0
    GUEST = 1  # may search and count
    READER = 2  # may also use SQL, and export
    ADMIN = 3  # may also change the corpus
    OWNER = 4  # a command on the server's own machine, run by the user who started it


class Refusal(LexdbError):
    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def needed_role(operation: Operation, arguments: Mapping[str, Any]) -> Role:
    if operation.writes(arguments):
        return Role.OWNER if operation.name == "sql" else Role.ADMIN
    return {"sql": Role.READER, "export": Role.READER, "backup": Role.ADMIN, "check": Role.ADMIN}.get(
        operation.name, Role.GUEST
    )


def require(role: Role, needed: Role) -> None:
    if role >= needed:
        return
    if needed == Role.OWNER:
        raise Refusal(
            403, "forbidden", "The server's SQL only reads. On its machine, `lexdb sql --write` can change the corpus."
        )
    kind = "an admin" if needed == Role.ADMIN else "a reader"
    status, code = (401, "unauthorized") if role <= Role.GUEST else (403, "forbidden")
    raise Refusal(
        status, code, f"This needs {kind} token, sent as `Authorization: Bearer TOKEN`. `lexdb token add` makes one."
    )


@dataclass(frozen=True)
class Access:
    owner_token: str
    needs_tokens: bool
    public: bool

    def check_origin(self, request: HTTPConnection) -> None:
        """Against other sites' pages. Without tokens, a name other than loopback's can only be DNS rebinding."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        try:
            name, origin_host = urlsplit(f"//{host}").hostname or "", origin and urlsplit(origin).netloc
        except ValueError:
            raise Refusal(400, "bad_host", "The Host or the Origin header is malformed.") from None
        if not self.needs_tokens and not is_loopback(name):
            raise Refusal(
                403,
                "bad_host",
                "This server answers to localhost alone. To reach it by another name, serve with --require-tokens.",
            )
        is_foreign = (
            request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and request.headers.get("sec-fetch-mode") != "navigate"
        )
        # A proxy that does not pass Host on says here what it was. No other site's page can send this header.
        own_hosts = (host, request.headers.get("x-forwarded-host", host)) if self.needs_tokens else (host,)
        if is_foreign or (origin is not None and origin_host not in own_hosts):
            raise Refusal(403, "bad_origin", "Requests from the pages of other sites are refused.")

    def role(self, request: HTTPConnection, corpus: Path) -> Role:
        """A browser keeps a token for each corpus that it has signed in to."""
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        given = [bearer.strip()] if scheme.lower() == "bearer" else request.cookies.get(COOKIE, "").split(".")[:20]
        if hmac.compare_digest(given[0].encode("utf-8", "replace"), self.owner_token.encode()):
            return Role.OWNER
        if not self.needs_tokens:
            return Role.ADMIN
        roles = [Role[role.upper()] for token in given if token and (role := tokens.role_of(corpus, token))]
        return max([Role.GUEST if self.public else Role.NOBODY, *roles])
