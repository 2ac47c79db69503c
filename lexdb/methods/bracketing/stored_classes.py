"""What bracketing takes from the model that `lexdb classes` stores."""

from typing import NamedTuple

from lexdb.base.arrays import Array
from lexdb.store import models, runs
from lexdb.store.database import Database


class StoredClasses(NamedTuple):
    """How the latest run of `classes` grouped the words when it counted them as contexts of other words."""

    column_of_id: Array  # (ids of `word` at that run,): each word's context column, or -1 where it has none
    # Under the default preset a column is a fine class. Under the paper's it is a single context word.
    columns_are_classes: bool


def read_stored_classes(db: Database) -> StoredClasses | None:
    """Return the stored classes, even if they are stale, or None if `classes` has not run."""
    model = models.load_model(db, "classes")
    parameters = runs.latest(db, "classes")
    if model is None or parameters is None:
        return None
    return StoredClasses(model["column_of_id"], columns_are_classes=parameters["preset"] == "default")
