"""How the corpus has changed since each method last ran, and since it last learned.

New text always gets higher positions, so the next position and the number of tokens at a run tell what has come and
gone since.
"""

from typing import NamedTuple

from lexdb.store.database import Database


class Change(NamedTuple):
    """What is new to a method."""

    start: int  # the position from which its results do not cover the text
    new_documents: int  # from there on
    has_losses: bool  # whether documents that they cover have been removed
    is_outdated: bool  # whether what they were made from has changed, as tags do
    learned_tokens: int  # the size of the corpus when it last learned
    changed_tokens: int  # that have been added or removed since then

    @property
    def changed_share(self) -> float:
        """How much has changed since it last learned, as a share of what it learned from."""
        return self.changed_tokens / max(1, self.learned_tokens)


def _tokens_before(db: Database, stop: int) -> int:
    return int(db.value("SELECT coalesce(sum(stop - start), 0) FROM _documents WHERE start < ?", [stop]))


def _next_position(db: Database) -> int:
    return int(db.value("SELECT coalesce(max(value), 0) FROM _counters WHERE name = 'cpos'"))


def since_last_run(db: Database, method: str) -> Change | None:
    """Return what is new to a method, or None if it has not run, or last ran in lexdb 0.1."""
    rows = db.rows("SELECT * EXCLUDE (method) FROM _growth WHERE method = ?", [method])
    if not rows:
        return None
    [(learned_stop, learned_tokens, stop, tokens, is_outdated)] = rows
    still_there = _tokens_before(db, learned_stop)
    added = _tokens_before(db, _next_position(db)) - still_there
    return Change(
        start=stop,
        new_documents=db.value("SELECT count(*) FROM _documents WHERE start >= ?", [stop]),
        has_losses=_tokens_before(db, stop) < tokens,
        is_outdated=is_outdated,
        learned_tokens=learned_tokens,
        changed_tokens=added + learned_tokens - still_there,
    )


def record(db: Database, method: str, *, has_learned: bool) -> None:
    """Note that a method's results now cover all the text."""
    stop = _next_position(db)
    now = (stop, _tokens_before(db, stop))
    earlier = db.rows("SELECT learned_stop, learned_tokens FROM _growth WHERE method = ?", [method])
    learned = now if has_learned or not earlier else earlier[0]
    db.run("DELETE FROM _growth WHERE method = ?", [method])
    db.run("INSERT INTO _growth VALUES (?, ?, ?, ?, ?, false)", [method, *learned, *now])


def outdate(db: Database, methods: list[str], start: int) -> None:
    """Note that what some methods read has changed from a position on."""
    db.revise("_growth", "is_outdated OR (list_contains(?, method) AND stop > ?) AS is_outdated", [methods, start])
