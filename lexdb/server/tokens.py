"""Access tokens, kept as hashes in a file beside the corpus, so that they can be changed while a server runs."""

import hashlib
import hmac
import json
import secrets
from datetime import UTC, datetime
from pathlib import Path

from lexdb.base.saving import save_private
from lexdb.errors import LexdbError, near_miss


def _file(corpus: Path) -> Path:
    return corpus.with_name(f"{corpus.name}.tokens")


def _hashed(token: str) -> str:
    """Return a token's hash. Tokens are long and random, so a fast hash is as safe as a slow one."""
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()


def load(corpus: Path) -> dict[str, dict[str, str]]:
    """Return the role, the date and the hash of each of a corpus's tokens, by its name."""
    try:
        return dict(json.loads(_file(corpus).read_text("utf-8")))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, TypeError):
        raise LexdbError(
            f"{_file(corpus).name} cannot be read. Mend its permissions, or delete it and add the tokens anew."
        ) from None


def add(corpus: Path, name: str, role: str) -> str:
    """Make a token and return it. Only its hash is kept."""
    known = load(corpus)
    if name in known:
        raise LexdbError(f"There is a token called {name!r} already. Revoke it first, or choose another name.")
    token = f"lexdb_{secrets.token_urlsafe(32)}"
    today = datetime.now(UTC).date().isoformat()
    known[name] = {"role": role, "created": today, "sha256": _hashed(token)}
    save_private(_file(corpus), json.dumps(known, indent=1))
    return token


def revoke(corpus: Path, name: str) -> None:
    """Forget a token."""
    known = load(corpus)
    if known.pop(name, None) is None:
        raise LexdbError(f"There is no token called {name!r}. {near_miss(name, known)}")
    save_private(_file(corpus), json.dumps(known, indent=1))


def role_of(corpus: Path, token: str) -> str | None:
    """Return the name of the role that a token gives in a corpus, or None for one that is not known."""
    hashed = _hashed(token)
    for entry in load(corpus).values():
        if hmac.compare_digest(entry["sha256"], hashed):
            return entry["role"]
    return None
