"""What the methods read from the file: the vocabulary, counts from SQL, and the tokens a stretch at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, offsets_of, string_array
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods import count_queries
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.store.database import Database


class Vocabulary(NamedTuple):
    """The words in use, commonest first, then in code point order. Results therefore never depend on their ids."""

    words: list[str]
    frequencies: Array
    rank_of_id: Array  # -1 for an id that is not in use


def vocabulary(db: Database, start: int | None = None) -> Vocabulary:
    """Of the whole corpus, or of the file's text from `start` on."""
    counts = "_vocabulary"
    if start or (start == 0 and supplied.totals(db)):
        counts = f"""(SELECT word AS id, count(*) AS frequency FROM _tokens WHERE cpos >= {start} GROUP BY word)
                     JOIN (SELECT id, value AS word FROM _values('word')) USING (id)"""
    query = f"SELECT id, word, frequency FROM {counts} ORDER BY frequency DESC, word"
    ids, words, frequencies = db.arrays(query)
    if not len(ids):
        raise LexdbError(f"{db.path.name} has no text yet. Add some with `lexdb ingest`.")
    ranks = np.full(ids.max() + 1, -1, np.int32)
    ranks[ids] = np.arange(len(ids))
    return Vocabulary(words.tolist(), frequencies, ranks)


class Names:
    """An attribute's values in lower case, and then whatever else is named."""

    def __init__(self, index: Index, attribute: str) -> None:
        self.attribute = index.attribute(attribute)
        self.of_id, lowered = index.values(self.attribute).lowered
        self._own: list[str] = lowered.to_pylist()
        self._numbers = {name: number for number, name in enumerate(self._own)}

    def __len__(self) -> int:
        return len(self._numbers)

    def numbers(self, names: Iterable[str]) -> Array:
        return np.array([self._numbers.setdefault(name.lower(), len(self._numbers)) for name in names], np.int32)

    def find(self, name: str) -> int:
        return self._numbers[name.lower()]

    def name(self, number: int) -> str:
        """Of one of the attribute's own values."""
        return self._own[number]

    @property
    def strings(self) -> pa.Array:
        return string_array(self._numbers)


def main_language(db: Database) -> str:
    return str(db.value("SELECT language FROM _documents GROUP BY ALL ORDER BY sum(stop - start) DESC, 1") or "en")


def pair_counts(db: Database, row_of_id: Array, size: int, distance: int, start: int | None = None) -> Sparse:
    """How often the column's word stands `distance` places after the row's. Ids mapped to -1 are left out."""
    total = sp.csr_array((size, size), dtype=np.int64)
    for table in count_queries.contexts(distance).rows(db, start):
        rows, columns = (row_of_id[table[name].to_numpy()] for name in ("word", "context"))
        kept = (rows >= 0) & (columns >= 0)
        total += sp.csr_array((table["frequency"].to_numpy()[kept], (rows[kept], columns[kept])), (size, size))
    return total


class Passage(NamedTuple):
    """Whole sentences."""

    positions: Array
    bounds: Array  # where each sentence begins among the positions, and where the last ends


def passages(
    index: Index, stage: str, tokens: int = 1 << 20, sentences: Ranges | None = None, whole_documents: bool = False
) -> Iterator[Passage]:
    every = index.sentences if sentences is None else sentences
    marks = index.documents.around(every.starts).starts if whole_documents else offsets_of(every.lengths)[:-1]
    cuts = [0, *(np.flatnonzero(np.diff(marks // tokens)) + 1), every.size]
    for step in progress.steps(stage, len(cuts) - 1 if every.size else 0):
        part = every.take(slice(cuts[step], cuts[step + 1]))
        yield Passage(part.positions(), offsets_of(part.lengths))


def neighbors(values: Array, bounds: Array, distance: int, outside: int) -> Array:
    """The value `distance` places on from each token of some sentences, or `outside` beyond its own."""
    found = np.roll(values, -distance)
    for step in range(abs(distance)):
        edge = bounds[1:] - 1 - step if distance > 0 else bounds[:-1] + step
        found[edge[np.diff(bounds) > step]] = outside
    return found
