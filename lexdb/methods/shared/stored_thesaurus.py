"""The thesaurus that a run of `classes` keeps in `_models`. The keys of its arrays are in released files."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.store import models
from lexdb.store.database import Database


class StoredThesaurus(NamedTuple):
    """The words that `similar` knows, commonest first."""

    words: list[str]
    vectors: Array  # (words, dimensions): of length 1, and stored with 16 bits
    parts_of_speech: Array  # (words,): only those with the same number are neighbours


def save_thesaurus(db: Database, thesaurus: StoredThesaurus) -> None:
    """Store a thesaurus in place of the last one."""
    arrays = {
        "words": models.pack(thesaurus.words),
        "vectors": thesaurus.vectors.astype(np.float16),
        "parts_of_speech": thesaurus.parts_of_speech,
    }
    models.save_model(db, "thesaurus", arrays)


def load_thesaurus(db: Database) -> StoredThesaurus | None:
    """Return the latest run's thesaurus, or None if there was no run."""
    arrays = models.load_model(db, "thesaurus")
    if arrays is None:
        return None
    words = models.unpack(arrays["words"])
    parts_of_speech = arrays.get("parts_of_speech", np.zeros(len(words), int))  # lexdb 0.1 stored none
    return StoredThesaurus(words, arrays["vectors"].astype(np.float32), parts_of_speech)
