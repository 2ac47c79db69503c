"""What a run of `classes` keeps in `_models` for later questions.

The names of the fields are the keys of the arrays in released files, so they must stay.
"""

from typing import NamedTuple

from lexdb.base.arrays import Array
from lexdb.methods.classes.paper import Space
from lexdb.store import models
from lexdb.store.database import Database


class StoredModel(NamedTuple):
    """What it takes to make a word's profile anew and to compare it with the leaves of the tree of words.

    A column is a place in a block of a profile, or -1 for none. By default a word's column is its fine class.
    Bracketing may not import this package, and reads `column_of_id` by its key.
    """

    column_of_id: Array  # (ids of the lexicon at the time,)
    marker_columns: Array  # (markers,): the column of each
    leaf_counts: Array  # (leaves, positions * columns): the profile of each leaf
    leaf_classes: Array  # (leaves,)
    leaf_units: Array  # (leaves,)
    space: Space  # its fields are stored beside the others


def save_model(db: Database, model: StoredModel) -> None:
    """Store a model in place of the last one."""
    arrays = model._asdict()
    del arrays["space"]
    models.save_model(db, "classes", arrays | model.space._asdict())


def load_model(db: Database) -> StoredModel | None:
    """Return the latest run's model, or None if there was no run."""
    arrays = models.load_model(db, "classes")
    if arrays is None:
        return None
    space = Space(
        context_frequencies=arrays.pop("context_frequencies"),
        tokens=float(arrays.pop("tokens")),
        formula=int(arrays.pop("formula")),
    )
    return StoredModel(**arrays, space=space)
