"""The file beside a corpus in which the server that holds it says how to reach it."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from lexdb.base.saving import save_private

_HEALTH_SECONDS = 120  # a server that has just begun answers only once it has built its index


class Address(NamedTuple):
    """How a command on the server's own machine reaches one of its corpora."""

    url: str
    corpus: str
    token: str  # the owner's
    instance: str  # which no other server has

    @property
    def corpus_url(self) -> str:
        """The URL that `connect` takes."""
        return f"{self.url}/{quote(self.corpus, safe='')}"


def address_file(corpus: Path) -> Path:
    """Return the file that has a corpus's address while a server holds it."""
    return corpus.with_name(f"{corpus.name}.server")


def save_address(corpus: Path, address: Address) -> None:
    """Say that a server holds a corpus."""
    save_private(address_file(corpus), json.dumps(address._asdict()))


def live_address(corpus: Path) -> Address | None:
    """Return the address of the server that holds a corpus, if one of this user's does.

    A server that was killed leaves its address behind, so it counts only if the same instance answers there.
    """
    file = address_file(corpus.expanduser().resolve())
    if not file.exists() or (hasattr(os, "getuid") and file.stat().st_uid != os.getuid()):
        return None
    import httpx

    with suppress(OSError, ValueError, KeyError, httpx.HTTPError):
        saved = json.loads(file.read_text("utf-8"))
        address = Address(*(saved[field] for field in Address._fields))
        health = httpx.get(f"{address.url}/healthz", trust_env=False, timeout=_HEALTH_SECONDS).json()
        if health["instance"] == address.instance:
            return address
    return None
