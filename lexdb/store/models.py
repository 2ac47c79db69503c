"""The models that methods keep in the file. Each is plain arrays by name, so loading one never runs code."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lexdb.base.arrays import Array
from lexdb.store.database import Database


def pack(texts: Iterable[str]) -> Array:
    """Return strings as one array of bytes, which a model can hold. None of them may have a line break."""
    lines = "".join(f"{text}\n" for text in texts)
    return np.frombuffer(lines.encode(), np.uint8)


def unpack(packed: Array) -> list[str]:
    """Return the strings that `pack` was given."""
    return packed.tobytes().decode().split("\n")[:-1]


def save_model(db: Database, name: str, arrays: Mapping[str, Any]) -> None:
    """Store a model in the place of any of its name."""
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    db.run("DELETE FROM _models WHERE name = ?", [name])
    db.run("INSERT INTO _models VALUES (?, ?)", [name, buffer.getvalue()])


def has_model(db: Database, name: str) -> bool:
    """Tell whether a model of some name is stored."""
    return bool(db.value("SELECT count(*) FROM _models WHERE name = ?", [name]))


def load_model(db: Database, name: str) -> dict[str, Array] | None:
    """Return the arrays of a stored model by their names, or None if there is no such model."""
    archive = db.value("SELECT data FROM _models WHERE name = ?", [name])
    return None if archive is None else dict(np.load(io.BytesIO(archive), allow_pickle=False))
