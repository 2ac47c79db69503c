"""The option --memory, which bounds a whole command. lexdb keeps a part for its arrays, and DuckDB gets the rest."""

import ctypes
import re
import sys
from pathlib import Path

from lexdb.base.threads import CORES
from lexdb.errors import UsageError

_AMOUNT = re.compile(r"(?P<number>\d+(\.\d+)?) ?(?P<prefix>[KMGT])(?P<binary>i?)B?", re.IGNORECASE)
_PREFIXES = "KMGT"
_OWN_BYTES = 2_400_000_000  # the most that the methods hold beside DuckDB, for 100M tokens
_LEAST_ENGINE_BYTES = 750_000_000  # unless all that is allowed is less
_MOST_BYTES = 1 << 60  # more than any machine has, and less than DuckDB refuses
_BYTES_FOR_THREAD = 350_000_000  # with less, DuckDB's threads leave each other no room to spill
_TOLERATED_SHARE = 1.5  # of what is allowed


def _in_bytes(memory: str) -> int:
    """Return the bytes that a user means, as DuckDB would read them."""
    amount = _AMOUNT.fullmatch(memory)
    if not amount:
        raise UsageError(f"{memory!r} is not an amount of memory. Write it as 4GB or 500MB.")
    base = 1024 if amount["binary"] else 1000
    return int(float(amount["number"]) * base ** (1 + _PREFIXES.index(amount["prefix"].upper())))


def engine_bytes(memory: str) -> int:
    """Return DuckDB's share of the memory that is allowed. What does not fit in it is spilled to disk."""
    allowed = _in_bytes(memory)
    return max(min(allowed, _MOST_BYTES) - _OWN_BYTES, min(allowed, _LEAST_ENGINE_BYTES))


def engine_settings(memory: str) -> str:
    """Return the statements that hold DuckDB to its share."""
    share = engine_bytes(memory)
    threads = max(1, min(CORES, share // _BYTES_FOR_THREAD))
    return f"SET memory_limit = '{share}B'; SET threads = {threads};"


def give_back() -> None:
    """Make the allocators release what is free. NumPy and Arrow each keep their own, which the other cannot use."""
    import pyarrow as pa

    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):  # glibc alone has it
        trim(0)


def excess(memory: str) -> str | None:
    """Return what to tell a user if this process has taken far more than was allowed, which only Linux can tell."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text(errors="replace")) if status.exists() else None
    peak_bytes = 1024 * int(peak[1]) if peak else 0
    if peak_bytes <= _TOLERATED_SHARE * _in_bytes(memory):
        return None
    return f"This took {peak_bytes / 1e9:.1f} GB, and not {memory}. docs/files.md says what --memory cannot bound."
