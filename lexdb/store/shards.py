"""The corpus in ranges of whole documents. The search index is built, and the methods work, a shard at a time."""

import secrets
from typing import Literal, NamedTuple

from lexdb.store.database import Database

# Well under 2³¹, so positions inside a shard fit 32 bits however large the corpus is.
SHARD_TOKENS = 1 << 24
# Even the smallest batch absorbs a last shard of so many tokens. More leaves fewer shards, but more to index anew.
_SMALL_SHARD_TOKENS = 1 << 18
_STAMP_BYTES = 8
_BEYOND_ANY_POSITION = 1 << 62


class Shard(NamedTuple):
    """A row of `_shards`. Each stamp is random, and changes with what it stands for, so no stale index is read."""

    start: int
    stop: int
    stamp: str  # for its tokens
    tag_stamp: str  # for what the tagger gave them; empty at first
    class_stamp: str  # for their word classes; empty at first
    tree_stamp: str  # for what the parser gave them; empty at first


def shards(db: Database) -> list[Shard]:
    """Return the shards, in the order of their positions."""
    query = "SELECT * REPLACE (coalesce(tree_stamp, '') AS tree_stamp) FROM _shards ORDER BY start"  # NULL if upgraded
    return [Shard(*row) for row in db.rows(query)]


def ranges(db: Database, tokens: int, start: int = 0) -> list[tuple[int, int]]:
    """Cut the documents from `start` on into ranges of about `tokens` positions. Return each one's start and stop."""
    query = "SELECT min(start), max(stop) FROM _documents WHERE start >= $start GROUP BY (start - $start) // $tokens"
    return sorted(db.rows(query, {"start": start, "tokens": tokens}))


def _new_stamp() -> str:
    return secrets.token_hex(_STAMP_BYTES)


def _is_absorbed(shard: Shard, new_start: int, new_stop: int) -> bool:
    """Tell whether a shard is to become part of the new one that follows it."""
    is_small = shard.stop - shard.start <= max(_SMALL_SHARD_TOKENS, new_stop - new_start)
    fit_together = new_stop - shard.start <= SHARD_TOKENS
    return is_small and fit_together


def add(db: Database, start: int) -> None:
    """Make shards of the documents from `start` on.

    The first of them absorbs the small shards before it, so many small batches leave few shards.
    """
    absorbable = shards(db)
    for new_start, new_stop in ranges(db, SHARD_TOKENS, start):
        while absorbable and _is_absorbed(absorbable[-1], new_start, new_stop):
            new_start = absorbable.pop().start
        db.run("DELETE FROM _shards WHERE start >= ?", [new_start])
        db.run("INSERT INTO _shards VALUES (?, ?, ?, '', '', '')", [new_start, new_stop, _new_stamp()])
        absorbable.clear()


def restamp(
    db: Database,
    stamp: Literal["stamp", "tag_stamp", "class_stamp", "tree_stamp"],
    start: int = 0,
    stop: int = _BEYOND_ANY_POSITION,
) -> None:
    """Renew one kind of stamp on the shards that overlap a range. Each gets its start appended, so that they differ."""
    renewed = f"CASE WHEN stop > ? AND start < ? THEN ? || start ELSE {stamp} END AS {stamp}"
    db.revise("_shards", renewed, [start, stop, _new_stamp()])
