"""The words of a corpus with their frequencies."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.methods.shared.passages import passages
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store.database import Data, Database


class Vocabulary(NamedTuple):
    """The words in use, commonest first, then in code point order. Results therefore never depend on their ids."""

    words: list[str]
    frequencies: Array  # (words,)
    rank_of_id: Array  # (ids,): the place in `words` of each id of the lexicon, or -1 for one that is not in use


def no_text(db: Database) -> LexdbError:
    """Return the refusal of an empty corpus."""
    return LexdbError(f"{db.path.name} has no text yet. Add some with `lexdb ingest`.")


def _ranked(db: Database, counts: str, **tables: Data) -> Vocabulary:
    """Return the vocabulary that a table of id, word and frequency gives."""
    query = f"SELECT id, word, frequency FROM {counts} ORDER BY frequency DESC, word"
    ids, words, frequencies = db.arrays(query, **tables)
    if not len(ids):
        raise no_text(db)
    rank_of_id = np.full(ids.max() + 1, -1, np.int32)
    rank_of_id[ids] = np.arange(len(ids))
    return Vocabulary(words.tolist(), frequencies, rank_of_id)


def read_vocabulary(db: Database) -> Vocabulary:
    """Return the vocabulary of the whole corpus. Where counts were supplied, the file has only a sample of its text."""
    return _ranked(db, "_vocabulary")


def _word_frequencies(index: Index, ranges: Ranges) -> Array:
    """Return how many of the tokens in some ranges have each word's id."""
    if ranges.lengths.sum() == index.documents.lengths.sum():
        return index.frequencies("word")
    frequencies = np.zeros(len(index.values("word")), np.int64)
    for positions, _ in passages(index, "Counting words", sentences=ranges):
        frequencies += np.bincount(index.at("word", positions), minlength=len(frequencies))
    return frequencies


def vocabulary_in(index: Index, ranges: Ranges) -> Vocabulary:
    """Return the vocabulary of some of the file's own sentences or documents."""
    frequencies = _word_frequencies(index, ranges)
    ids = np.flatnonzero(frequencies)
    counted = {"id": ids, "word": index.values("word").of(ids), "frequency": frequencies[ids]}
    vocabulary = _ranked(index.db, "counted", counted=counted)
    later_ids = len(frequencies) - len(vocabulary.rank_of_id)
    return vocabulary._replace(rank_of_id=np.pad(vocabulary.rank_of_id, (0, later_ids), constant_values=-1))


def lowered_frequencies(words: list[str], frequencies: Array) -> dict[str, int]:
    """Add up the frequencies of the words that are the same in lower case."""
    totals: Counter[str] = Counter()
    for word, frequency in zip(words, frequencies.tolist(), strict=True):
        totals[word.lower()] += frequency
    return totals
