"""The words of a corpus with their frequencies."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.store import supplied
from lexdb.store.database import Database


class Vocabulary(NamedTuple):
    """The words in use, commonest first, then in code point order. Results therefore never depend on their ids."""

    words: list[str]
    frequencies: Array  # (words,)
    rank_of_id: Array  # (ids,): the place in `words` of each id of the lexicon, or -1 for one that is not in use


def read_vocabulary(db: Database, start: int | None = None) -> Vocabulary:
    """Return the vocabulary of the whole corpus, or of the file's own text from the position `start` on.

    The two differ even at 0 where counts were supplied, since the file then holds only a sample of the corpus.
    """
    counts = "_vocabulary"
    if start or (start == 0 and supplied.totals(db)):
        counts = f"""(SELECT word AS id, count(*) AS frequency FROM _tokens WHERE cpos >= {start} GROUP BY word)
                     JOIN (SELECT id, value AS word FROM _values('word')) USING (id)"""
    ids, words, frequencies = db.arrays(f"SELECT id, word, frequency FROM {counts} ORDER BY frequency DESC, word")
    if not len(ids):
        raise LexdbError(f"{db.path.name} has no text yet. Add some with `lexdb ingest`.")
    rank_of_id = np.full(ids.max() + 1, -1, np.int32)
    rank_of_id[ids] = np.arange(len(ids))
    return Vocabulary(words.tolist(), frequencies, rank_of_id)


def lowered_frequencies(words: list[str], frequencies: Array) -> dict[str, int]:
    """Add up the frequencies of the words that are the same in lower case."""
    totals: Counter[str] = Counter()
    for word, frequency in zip(words, frequencies.tolist(), strict=True):
        totals[word.lower()] += frequency
    return totals
