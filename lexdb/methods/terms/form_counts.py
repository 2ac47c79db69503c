"""Counting forms as a search does: in the file's own sentences, or in a larger corpus of which those are a sample."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.base.notes import counted, note
from lexdb.methods.shared.passages import passages
from lexdb.search.accepted_terms import phrases_of
from lexdb.search.index import Index
from lexdb.search.phrase_list import PhraseList
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.store.database import Database

SUPPLIED_NAME = "forms of terms"


def counted_in(index: Index, sentences: Ranges, phrases: PhraseList, phrase_count: int) -> Array:
    """Return how often each phrase stands in some sentences."""
    frequencies = np.zeros(phrase_count, np.int64)
    for positions, bounds in passages(index, "Counting terms", sentences=sentences):
        limits = np.repeat(bounds[1:], np.diff(bounds))
        found = phrases.find(np.arange(len(positions)), limits, index.at("word", positions).take)
        frequencies += np.bincount(found.phrases, minlength=phrase_count)
    return frequencies


def key_of(tokens: Iterable[str]) -> str:
    """Return a form's key among supplied counts."""
    return supplied.ITEM_SEPARATOR.join(tokens)


def to_supply(index: Index, keys: list[str]) -> pa.Table:
    """Return, as rows of `store.supplied`, the counts of some forms in one part of a corpus."""
    phrases = phrases_of(index, [key.split(supplied.ITEM_SEPARATOR) for key in keys])
    frequencies = counted_in(index, index.sentences, phrases, len(keys))
    found = np.flatnonzero(frequencies)
    return supplied.rows(SUPPLIED_NAME, [keys[number] for number in found.tolist()], frequencies[found])


def in_whole_corpus(db: Database, forms: Sequence[Sequence[str]], in_file: Array) -> Array:
    """Return how often some forms stand in the corpus of which a file may be a sample. `in_file` has its own counts."""
    if SUPPLIED_NAME not in supplied.totals(db):
        return in_file
    keys, frequencies = supplied.read(db, SUPPLIED_NAME).columns
    rows = index_in(list(map(key_of, forms)), keys)
    if missed := int((rows < 0).sum()):
        note(f"`lexdb spark count` did not count {counted(missed, 'variant')}, whose frequency is that of the sample.")
    return np.where(rows >= 0, np.append(to_numpy(frequencies), 0)[rows], in_file)
