"""Writing the thesaurus: its vectors, and each word's simset, which is the words most like it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, slices, string_array
from lexdb.methods.classes import paper
from lexdb.methods.classes.thesaurus import Thesaurus
from lexdb.methods.shared.settings import Preset
from lexdb.methods.shared.stored_thesaurus import StoredThesaurus, save_thesaurus
from lexdb.store.database import Database

_SIMSET_WORDS = 20_000  # only the commonest words have simsets and are in them, since all pairs are compared
_DEFAULT_SIZE = 20
_PAPER_SIZE = 200  # the paper bounds a simset by similarity alone, and this keeps the table from holding all pairs
_ROWS_AT_ONCE = 1000


class _Neighbors(NamedTuple):
    """Pairs of similar vectors. Each array has an item for each pair."""

    rows: Array
    neighbors: Array  # the other vector's row
    cosines: Array


def _nearest(vectors: Array, parts_of_speech: Array, count: int) -> Iterator[_Neighbors]:
    """Yield each row with its `count` nearest others of its part of speech, best first, a block of rows at a time."""
    count = min(count, len(vectors) - 1)
    blocks = slices(len(vectors), _ROWS_AT_ONCE) if count > 0 else []
    for step in progress.steps("Finding similar words", len(blocks)):
        rows = np.arange(len(vectors))[blocks[step]]
        cosines = vectors[rows] @ vectors.T
        cosines[np.arange(len(rows)), rows] = -np.inf
        cosines[parts_of_speech[rows, None] != parts_of_speech] = -np.inf
        yield _highest(rows, cosines, count)


def _highest(rows: Array, cosines: Array, count: int) -> _Neighbors:
    """Return the `count` best neighbours of some rows, given the cosines of each with all vectors."""
    unordered = np.argpartition(cosines, -count, axis=1)[:, -count:]
    best_first = np.argsort(-np.take_along_axis(cosines, unordered, 1), axis=1, kind="stable")
    neighbors = np.take_along_axis(unordered, best_first, 1)
    return _Neighbors(np.repeat(rows, count), neighbors.ravel(), np.take_along_axis(cosines, neighbors, 1).ravel())


def write(db: Database, thesaurus: Thesaurus, preset: Preset) -> None:
    """Store the vectors for `similar`, and fill `_simsets`. By default, words with no letter are left out of both."""
    if preset == "paper":
        listed = list(range(len(thesaurus.words)))
        size = _PAPER_SIZE
        least_cosine = paper.SIMSET_THRESHOLD
    else:
        listed = [row for row, word in enumerate(thesaurus.words) if any(map(str.isalpha, word))]
        size = _DEFAULT_SIZE
        least_cosine = 0
    words = string_array(thesaurus.words[row] for row in listed)
    vectors = thesaurus.vectors[listed]
    parts = np.zeros(len(listed), int) if thesaurus.parts_of_speech is None else thesaurus.parts_of_speech[listed]
    save_thesaurus(db, StoredThesaurus(words.to_pylist(), vectors, parts))

    db.run("DELETE FROM _simsets")
    for pairs in _nearest(vectors[:_SIMSET_WORDS], parts[:_SIMSET_WORDS], size):
        kept = pairs.cosines >= least_cosine
        simsets = {
            "word": words.take(pairs.rows[kept]),
            "neighbor": words.take(pairs.neighbors[kept]),
            "similarity": pairs.cosines[kept].clip(-1, 1),
        }
        db.insert("_simsets", simsets)
