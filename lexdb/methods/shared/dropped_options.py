"""Telling a user that a run lacks options of the last one, as one that only brings items or fixes easily does."""

from collections.abc import Sequence
from typing import Any

from lexdb.base.notes import listed, note
from lexdb.store import runs
from lexdb.store.database import Database


def note_dropped(db: Database, method: str, settings: Any, options: Sequence[str]) -> None:
    """Say which of some options the last run of a method had, and `settings` leave at their defaults."""
    last = runs.latest_settings(db, method, type(settings))
    if last is None:
        return
    at_default = [name for name in options if getattr(settings, name) == getattr(type(settings), name)]
    last_values = {name: getattr(last, name) for name in at_default}
    dropped = [f"--{name} {value}" for name, value in last_values.items() if value != getattr(settings, name)]
    if dropped:
        note(f"The last run had {listed(dropped)}, and this one has not. Give that again to keep it.")
