"""The record of which methods have run, and of whether their results still fit their input."""

import io
import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from lexdb.base.arrays import Array
from lexdb.store.database import Database

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Settings = TypeVar("_Settings")
# The methods that may read each method's results.
_READERS = {
    "tag": ["attach", "bracket", "extract"],
    "classes": ["disambiguate", "attach", "bracket"],
    "extract": ["segment"],
}


@dataclass
class Run:
    db: Database
    run_id: int

    def step(self, step: int, measure: str, value: float) -> None:
        self.db.run("INSERT INTO _run_steps VALUES (?, ?, ?, ?)", [self.run_id, step, measure, float(value)])


def _as_json(value: Any) -> Any:
    return value.to_pylist() if hasattr(value, "to_pylist") else str(value)


@contextmanager
def recording(db: Database, method: str, settings: "DataclassInstance") -> Iterator[Run]:
    """Record the block as a run of a method, and mark as stale the runs that may have read its earlier results."""
    started, clock = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    run = Run(db, db.value("SELECT coalesce(max(run_id), 0) + 1 FROM _runs"))
    yield run
    db.revise("_runs", "stale OR list_contains(?, method) AS stale", [[method, *_READERS.get(method, [])]])
    row = [
        run.run_id,
        method,
        json.dumps(vars(settings), default=_as_json),
        started,
        round(time.perf_counter() - clock, 3),
    ]
    db.run("INSERT INTO _runs VALUES (?, ?, ?, ?, ?, false)", row)


def corpus_changed(db: Database) -> None:
    db.revise("_runs", "true AS stale")


def latest(db: Database, method: str) -> dict[str, Any] | None:
    """The parameters of the run whose results the views show."""
    found = db.value("SELECT parameters FROM _runs WHERE method = ? ORDER BY run_id DESC LIMIT 1", [method])
    return None if found is None else dict(json.loads(found))


def latest_settings(db: Database, method: str, kind: type[_Settings]) -> _Settings | None:
    """Return the same as the method's dataclass. A field that is newer than the run has its default."""
    parameters = latest(db, method)
    return None if parameters is None else kind(**parameters)


def is_current(db: Database, method: str) -> bool:
    return bool(db.value("SELECT count(*) FROM _runs WHERE method = ? AND NOT stale", [method]))


def pack(texts: Iterable[str]) -> Array:
    """Strings as one array of bytes. None of them has a line break."""
    return np.frombuffer("".join(f"{text}\n" for text in texts).encode(), np.uint8)


def unpack(packed: Array) -> list[str]:
    return packed.tobytes().decode().split("\n")[:-1]


def save_model(db: Database, name: str, arrays: Mapping[str, Any]) -> None:
    """As plain arrays, so that loading a file never runs code from it."""
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    db.run("DELETE FROM _models WHERE name = ?", [name])
    db.run("INSERT INTO _models VALUES (?, ?)", [name, buffer.getvalue()])


def load_model(db: Database, name: str) -> dict[str, Array] | None:
    data = db.value("SELECT data FROM _models WHERE name = ?", [name])
    return None if data is None else dict(np.load(io.BytesIO(data), allow_pickle=False))
