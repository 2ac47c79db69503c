"""What `extract` keeps of each candidate in `_models`, so that decisions can re-rank them, and new text add to them."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, index_in, unit_rows
from lexdb.base.sparse import pair_counts
from lexdb.methods.extraction.results import TERMS_MODEL
from lexdb.methods.shared.stored_thesaurus import load_thesaurus
from lexdb.store import models
from lexdb.store.database import Database

_DIMENSIONS = 48  # that are kept of the thesaurus's vectors


class Descriptions(NamedTuple):
    """The candidates, as numbers."""

    words: list[str]
    evidence: Array  # (candidates, pieces of evidence)
    topics: Array  # (candidates, _DIMENSIONS): the mean of its words' vectors, of length 1 or 0


def topics_of(db: Database, phrases: list[list[str]]) -> Array:
    """Return a vector for each of some lists of words in lower case. It is 0 where the thesaurus has none of them."""
    topics = np.zeros((len(phrases), _DIMENSIONS), np.float32)
    thesaurus = load_thesaurus(db)
    if thesaurus is None or not thesaurus.words:
        return topics
    centred = thesaurus.vectors
    centred -= centred.mean(0)
    _, axes = np.linalg.eigh(centred.T @ centred)
    vectors = centred @ axes[:, -_DIMENSIONS:]
    owners = np.repeat(np.arange(len(phrases)), list(map(len, phrases)))
    rows = index_in([word for phrase in phrases for word in phrase], [word.lower() for word in thesaurus.words])
    topics[:, : vectors.shape[1]] = pair_counts(owners, rows, (len(phrases), len(vectors))) @ vectors
    return unit_rows(topics)


def save(db: Database, descriptions: Descriptions, keys: list[str]) -> None:
    """Store the descriptions in place of the last ones, and each candidate's key, as `language_key` has it."""
    arrays = {
        "keys": models.pack(keys),
        "words": models.pack(descriptions.words),
        "evidence": descriptions.evidence.astype(np.float16),
        "topics": descriptions.topics.astype(np.float16),
    }
    models.save_model(db, TERMS_MODEL, arrays)


def load(db: Database) -> Descriptions | None:
    """Return the descriptions of the latest run, or None if its candidates are repeated strings."""
    arrays = models.load_model(db, TERMS_MODEL)
    if arrays is None:
        return None
    words = models.unpack(arrays["words"])
    return Descriptions(words, arrays["evidence"].astype(np.float32), arrays["topics"].astype(np.float32))


def language_key(language: str, key: str) -> str:
    """Return what the variants of a term have in common, in a corpus of any languages."""
    return f"{language} {key}"


def words_by_key(db: Database) -> dict[str, str]:
    """Return the candidate that has each key."""
    arrays = models.load_model(db, TERMS_MODEL) or {}
    return dict(zip(models.unpack(arrays["keys"]), models.unpack(arrays["words"]), strict=True))
