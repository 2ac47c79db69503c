"""The record of which methods have run and of whether their results still fit their input."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, TypeVar

from lexdb.store import growth
from lexdb.store.database import Database

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Settings = TypeVar("_Settings")
# The methods that may read each method's results.
_DEPENDENTS = {
    "tag": ["attach", "classes", "bracket", "extract"],
    "attach": ["classes", "bracket", "extract"],
    "classes": ["disambiguate", "bracket", "extract"],
    "extract": ["segment"],
}


@dataclass
class Run:
    """A run of a method that is under way."""

    db: Database
    run_id: int
    extends_from: int | None = None  # if it only applies what was learned: the first position whose results it changes

    def record_step(self, step: int, measure: str, value: float) -> None:
        """Record a measure of how the run stands at one of its iterations, for the view `run_steps`."""
        self.db.run("INSERT INTO _run_steps VALUES (?, ?, ?, ?)", [self.run_id, step, measure, float(value)])


def _jsonable(setting: Any) -> Any:
    """Return a stand-in for a setting that JSON cannot hold: the rows of an Arrow table, or else its text."""
    return setting.to_pylist() if hasattr(setting, "to_pylist") else str(setting)


@contextmanager
def recording(db: Database, method: str, settings: "DataclassInstance") -> Iterator[Run]:
    """Record the block as a run of a method, and mark as stale the runs that may have read its earlier results."""
    started = datetime.now(UTC).replace(tzinfo=None)
    clock_at_start = time.perf_counter()
    run = Run(db, db.value("SELECT coalesce(max(run_id), 0) + 1 FROM _runs"))
    yield run
    dependents = _DEPENDENTS.get(method, [])
    db.revise("_runs", "stale OR list_contains(?, method) AS stale", [[method, *dependents]])
    growth.outdate(db, dependents, run.extends_from or 0)
    growth.record(db, method, has_learned=run.extends_from is None)
    parameters = json.dumps(vars(settings), default=_jsonable)
    seconds = round(time.perf_counter() - clock_at_start, 3)
    db.run("INSERT INTO _runs VALUES (?, ?, ?, ?, ?, false)", [run.run_id, method, parameters, started, seconds])


def corpus_changed(db: Database) -> None:
    """Mark every run as stale, after documents have been added or removed."""
    db.revise("_runs", "true AS stale")


def tags_changed(db: Database) -> None:
    """Mark as stale the runs that may have read the tags, after people have corrected some."""
    db.revise("_runs", "stale OR list_contains(?, method) AS stale", [_DEPENDENTS["tag"]])
    growth.outdate(db, _DEPENDENTS["tag"], start=0)


def latest(db: Database, method: str) -> dict[str, Any] | None:
    """Return the parameters of the run whose results the views show, or None if the method has never run."""
    parameters = db.value("SELECT parameters FROM _runs WHERE method = ? ORDER BY run_id DESC LIMIT 1", [method])
    return None if parameters is None else dict(json.loads(parameters))


def latest_settings(db: Database, method: str, kind: type[_Settings]) -> _Settings | None:
    """Return what `latest` does, as the method's dataclass. A field that is newer than the run has its default."""
    parameters = latest(db, method)
    return None if parameters is None else kind(**parameters)


def is_current(db: Database, method: str) -> bool:
    """Tell whether a method has results that still fit their input."""
    return bool(db.value("SELECT count(*) FROM _runs WHERE method = ? AND NOT stale", [method]))


def is_stale(db: Database, method: str) -> bool:
    """Tell whether a method has results that no longer fit their input."""
    return latest(db, method) is not None and not is_current(db, method)
