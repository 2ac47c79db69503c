"""The option --memory, which bounds a whole command. lexdb keeps a part for its arrays, and DuckDB gets the rest."""

import re

from lexdb.errors import UsageError

_AMOUNT = re.compile(r"(?P<number>\d+(\.\d+)?) ?(?P<prefix>[KMGT])(?P<binary>i?)B", re.IGNORECASE)
_PREFIXES = "KMGT"
_OWN_BYTES = 1_500_000_000  # what the methods hold beside DuckDB, which does not grow with the text
_LEAST_ENGINE_BYTES = 500_000_000  # unless all that is allowed is less


def in_bytes(memory: str) -> int:
    """Return the bytes that a user means, as DuckDB would read them."""
    amount = _AMOUNT.fullmatch(memory)
    if not amount:
        raise UsageError(f"{memory!r} is not an amount of memory. Write it as 4GB or 500MB.")
    base = 1024 if amount["binary"] else 1000
    return int(float(amount["number"]) * base ** (1 + _PREFIXES.index(amount["prefix"].upper())))


def engine_bytes(memory: str) -> int:
    """Return DuckDB's share of the memory that is allowed. What does not fit in it is spilled to disk."""
    allowed = in_bytes(memory)
    return max(allowed - _OWN_BYTES, min(allowed, _LEAST_ENGINE_BYTES))
