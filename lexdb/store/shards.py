"""The corpus in ranges of whole documents. The search index is built, and the methods work, a shard at a time."""

import secrets
from typing import Literal, NamedTuple

from lexdb.store.database import Database

# Well under 2³¹, so positions inside a shard fit 32 bits however large the corpus is.
SHARD_TOKENS = 1 << 24
_SMALL = 1 << 18


class Shard(NamedTuple):
    start: int
    stop: int
    stamp: str
    tag_stamp: str
    class_stamp: str


def shards(db: Database) -> list[Shard]:
    return [Shard(*row) for row in db.rows("SELECT * FROM _shards ORDER BY start")]


def ranges(db: Database, tokens: int, start: int = 0) -> list[tuple[int, int]]:
    """The documents from `start` on, in runs of about `tokens` positions."""
    query = "SELECT min(start), max(stop) FROM _documents WHERE start >= $start GROUP BY (start - $start) // $tokens"
    return sorted(db.rows(query, {"start": start, "tokens": tokens}))


def add(db: Database, start: int) -> None:
    """Cover new documents. Small shards at the end are absorbed, so many small batches leave few shards."""
    old = shards(db)
    for first, stop in ranges(db, SHARD_TOKENS, start):
        while (
            old and old[-1].stop - old[-1].start <= max(_SMALL, stop - first) and stop - old[-1].start <= SHARD_TOKENS
        ):
            first = old.pop().start
        db.run("DELETE FROM _shards WHERE start >= ?", [first])
        db.run("INSERT INTO _shards VALUES (?, ?, ?, '', '')", [first, stop, secrets.token_hex(8)])
        old.clear()


def restamp(
    db: Database, stamp: Literal["stamp", "tag_stamp", "class_stamp"], start: int = 0, stop: int = 1 << 62
) -> None:
    renewed = f"CASE WHEN stop > ? AND start < ? THEN ? || start ELSE {stamp} END AS {stamp}"
    db.revise("_shards", renewed, [start, stop, secrets.token_hex(8)])
