"""What extraction counts and what it finds, in characters or in tokens."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, string_array, to_numpy, unchunked
from lexdb.base.sparse import Sparse
from lexdb.store import supplied
from lexdb.store.database import Database

# A column's name begins with one of these where it counts a context, a tag or a spelling.
LEFT, RIGHT, TAG, _SPELLING = "<", ">", "#", "="


def context_columns(contexts: list[str]) -> list[str]:
    return [side + name for side in (LEFT, RIGHT) for name in contexts]


class Strings(NamedTuple):
    """Repeated strings, with sums over their occurrences. These add up over the parts of a corpus."""

    keys: list[str]  # what makes two occurrences one string
    words: list[str]  # as most often written
    frequencies: Array
    sums: Sparse
    columns: list[str]

    def only(self, wanted: Array) -> "Strings":
        rows = np.flatnonzero(wanted)
        keys, words = ([texts[row] for row in rows.tolist()] for texts in (self.keys, self.words))
        return Strings(keys, words, self.frequencies[rows], self.sums[rows], self.columns)

    def means(self, names: list[str]) -> Sparse:
        """Some columns, for each occurrence. One that was never counted is zero."""
        places = index_in(self.columns, names)
        known = np.flatnonzero(places >= 0)
        choice = sp.csr_array((np.ones(len(known)), (known, places[known])), (len(self.columns), len(names)))
        return (sp.diags_array(1 / self.frequencies) @ (self.sums @ choice)).tocsr()

    def to_supply(self, name: str) -> Iterator[pa.Table]:
        keys, cells = string_array(self.keys), self.sums.tocoo()
        yield supplied.rows(name, keys, self.frequencies)
        yield supplied.rows(name, keys, self.frequencies, string_array(_SPELLING + word for word in self.words))
        yield supplied.rows(name, keys.take(cells.row), cells.data, string_array(self.columns).take(cells.col))


def joined(parts: list[Strings], columns: list[str]) -> Strings:
    return Strings(
        [key for part in parts for key in part.keys],
        [word for part in parts for word in part.words],
        np.concatenate([np.zeros(0, np.int64), *(part.frequencies for part in parts)]),
        sp.vstack([sp.csr_array((0, len(columns))), *(part.sums for part in parts)], "csr"),
        columns,
    )


def from_supplied(db: Database, name: str) -> Strings:
    query = f"""SELECT key, arg_max(detail[2:], (frequency, detail)), sum(frequency)::BIGINT FROM counts
                WHERE detail[1] = '{_SPELLING}' GROUP BY key ORDER BY key"""
    keys, words, frequencies = supplied.read(db, name, query).columns
    query = f"SELECT key, detail, frequency FROM counts WHERE detail[1] NOT IN ('', '{_SPELLING}')"
    owners, details, values = supplied.read(db, name, query).columns
    coded = unchunked(details).dictionary_encode()
    cells = index_in(owners, unchunked(keys)), to_numpy(coded.indices)
    sums = sp.csr_array((to_numpy(values), cells), (len(keys), len(coded.dictionary)))
    return Strings(keys.to_pylist(), words.to_pylist(), to_numpy(frequencies), sums, coded.dictionary.to_pylist())


class Extraction(NamedTuple):
    """Candidates, with the evidence for them."""

    words: list[str]
    frequencies: Array
    environments: Sparse
    merits: Array  # from 0 to 1
    alone: Array  # how many of the occurrences are one whole word
    is_new: Array
    known_tags: Array  # candidates by parts of speech: their tokens in the source, or their last words' tags
    tags: list[str]
    pos_environments: Array
    contexts: list[str]
