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

COOKIE = "lexdb_token"  # holds a token for each corpus that the browser has signed in to
COOKIE_SEPARATOR = "."
MOST_COOKIE_TOKENS = 20


class Role(IntEnum):
    """What a caller may do. Each role may do all that the lower ones may."""

    NOBODY = 0
    GUEST = 1  # may search and count
    READER = 2  # may also use SQL, and export
    ADMIN = 3  # may also change the corpus
    OWNER = 4  # a command on the server's own machine, run by the user who started it


# The operations that need more than a guest even where they only read.
_ROLES_TO_READ = {
    "sql": Role.READER,
    "export": Role.READER,
    "saved": Role.READER,
    "backup": Role.ADMIN,
    "check": Role.ADMIN,
}


class Refusal(LexdbError):
    """An error that only a server has, with its HTTP status."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status = status
        self.code = code


def is_loopback(host: str) -> bool:
    """Tell whether a name or an address is this machine's own."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def needed_role(operation: Operation, arguments: Mapping[str, Any]) -> Role:
    """Return the lowest role that may do an operation with these arguments."""
    if operation.writes(arguments):
        return Role.OWNER if operation.name == "sql" else Role.ADMIN
    return _ROLES_TO_READ.get(operation.name, Role.GUEST)


def require(role: Role, needed: Role) -> None:
    """Refuse a caller whose role is too low."""
    if role >= needed:
        return
    if needed == Role.OWNER:
        message = "The server's SQL only reads. On its machine, `lexdb sql --write` can change the corpus."
        raise Refusal(403, "forbidden", message)
    kind = "an admin" if needed == Role.ADMIN else "a reader"
    message = f"This needs {kind} token, sent as `Authorization: Bearer TOKEN`. `lexdb token add` makes one."
    if role <= Role.GUEST:
        raise Refusal(401, "unauthorized", message)
    raise Refusal(403, "forbidden", message)


def cookie_tokens(request: HTTPConnection) -> list[str]:
    """Return the tokens that a browser holds. Where it has none, there is one that is empty."""
    return request.cookies.get(COOKIE, "").split(COOKIE_SEPARATOR)


def _given_tokens(request: HTTPConnection) -> list[str]:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return [token.strip()] if scheme.lower() == "bearer" else cookie_tokens(request)[:MOST_COOKIE_TOKENS]


def _is_fetched_by_other_site(request: HTTPConnection) -> bool:
    """Tell whether the browser says that another site's page made the request, other than by a link."""
    is_other_site = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    return is_other_site and request.headers.get("sec-fetch-mode") != "navigate"


@dataclass(frozen=True)
class Access:
    """A server's rules on who may do what."""

    owner_token: str
    needs_tokens: bool
    public: bool  # whether a caller with no token is a guest

    def check_origin(self, request: HTTPConnection) -> None:
        """Refuse the requests of other sites' pages. Without tokens, any name but loopback's is DNS rebinding."""
        host = request.headers.get("host", "")
        origin = request.headers.get("origin")
        try:
            host_name = urlsplit(f"//{host}").hostname or ""
            origin_host = origin and urlsplit(origin).netloc
        except ValueError:
            raise Refusal(400, "bad_host", "The Host or the Origin header is malformed.") from None
        if not self.needs_tokens and not is_loopback(host_name):
            cure = "To reach it by another name, serve with --require-tokens."
            raise Refusal(403, "bad_host", f"This server answers to localhost alone. {cure}")
        # A proxy that does not pass Host on says here what it was. No other site's page can send this header.
        our_hosts = (host, request.headers.get("x-forwarded-host", host)) if self.needs_tokens else (host,)
        if _is_fetched_by_other_site(request) or (origin is not None and origin_host not in our_hosts):
            raise Refusal(403, "bad_origin", "Requests from the pages of other sites are refused.")

    def role(self, request: HTTPConnection, corpus: Path) -> Role:
        """Return the highest role that a request's tokens give it in a corpus."""
        given = _given_tokens(request)
        if hmac.compare_digest(given[0].encode("utf-8", "replace"), self.owner_token.encode()):
            return Role.OWNER
        if not self.needs_tokens:
            return Role.ADMIN
        role_names = [tokens.role_of(corpus, token) for token in given if token]
        roles = [Role[name.upper()] for name in role_names if name]
        return max(roles, default=Role.GUEST if self.public else Role.NOBODY)
