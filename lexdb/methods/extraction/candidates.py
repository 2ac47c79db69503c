"""What extraction counts and what it finds, in characters or in tokens."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, string_array, to_numpy, unchunked
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError, UsageError, near_miss
from lexdb.store import supplied
from lexdb.store.database import Database

# The name of a column of sums begins with one of these marks where it counts a context or a tag. Files keep the names,
# as the details of supplied counts, and there a detail may also be a spelling.
_LEFT = "<"
_RIGHT = ">"
TAG = "#"
_SPELLING = "="

_TAG_RARITY = 200  # by default, a tag that is rarer than once in so many places is no part of speech of terms


def context_columns(contexts: list[str]) -> list[str]:
    """Return the names of the columns that count the contexts, in the order of a matrix of environments."""
    return [side + name for side in (_LEFT, _RIGHT) for name in contexts]


class Strings(NamedTuple):
    """Repeated strings, with sums over their occurrences. These add up over the parts of a corpus."""

    keys: list[str]  # what makes two occurrences one string
    words: list[str]  # each string as it is most often written
    frequencies: Array  # (strings,)
    sums: Sparse  # (strings, columns)
    columns: list[str]  # the name of each column of `sums`

    @property
    def contexts(self) -> list[str]:
        """The contexts that have columns. One that has a column for each side is listed twice."""
        return [column[1:] for column in self.columns if column[0] in (_LEFT, _RIGHT)]

    def only(self, is_wanted: Array) -> "Strings":
        """Return some of the strings. `is_wanted` has an item for each."""
        rows = np.flatnonzero(is_wanted)
        return Strings(
            keys=[self.keys[row] for row in rows.tolist()],
            words=[self.words[row] for row in rows.tolist()],
            frequencies=self.frequencies[rows],
            sums=self.sums[rows],
            columns=self.columns,
        )

    def means(self, names: list[str]) -> Sparse:
        """Return the named sums divided by the frequencies, as (strings, names). One never counted is zero."""
        name_of_column = index_in(self.columns, names)
        counted = np.flatnonzero(name_of_column >= 0)
        cells = (counted, name_of_column[counted])
        selection = sp.csr_array((np.ones(len(counted)), cells), (len(self.columns), len(names)))
        return (sp.diags_array(1 / self.frequencies) @ (self.sums @ selection)).tocsr()

    def plus(self, later: "Strings") -> "Strings":
        """Return the sums over two portions of a text. A string is spelt as in the one that has it more often."""
        keys = list(dict.fromkeys([*self.keys, *later.keys]))
        columns = list(dict.fromkeys([*self.columns, *later.columns]))
        words = np.empty(len(keys), object)
        frequencies = np.zeros(len(keys), np.int64)
        sums = sp.csr_array((len(keys), len(columns)))
        for part in self, later:
            rows = index_in(part.keys, keys)
            is_commoner = part.frequencies > frequencies[rows]
            words[rows[is_commoner]] = np.array(part.words, object)[is_commoner]
            frequencies[rows] += part.frequencies
            cells = part.sums.tocoo()
            sums += sp.csr_array(
                (cells.data, (rows[cells.row], index_in(part.columns, columns)[cells.col])), sums.shape
            )
        return Strings(keys=keys, words=words.tolist(), frequencies=frequencies, sums=sums, columns=columns)

    def to_supply(self, name: str) -> Iterator[pa.Table]:
        """Yield the rows of the supplied count `name`: the frequencies, the spellings, and the sums."""
        keys = string_array(self.keys)
        yield supplied.rows(name, keys, self.frequencies)
        yield supplied.rows(name, keys, self.frequencies, string_array(_SPELLING + word for word in self.words))
        cells = self.sums.tocoo()
        columns = string_array(self.columns)
        yield supplied.rows(name, keys.take(cells.row), cells.data, columns.take(cells.col))


def joined(parts: list[Strings], columns: list[str]) -> Strings:
    """Return the strings of all the parts, one part after another. There may be no parts."""
    no_frequencies = np.zeros(0, np.int64)
    no_sums = sp.csr_array((0, len(columns)))
    keys = [key for part in parts for key in part.keys]
    words = [word for part in parts for word in part.words]
    frequencies = np.concatenate([no_frequencies, *(part.frequencies for part in parts)])
    sums = sp.vstack([no_sums, *(part.sums for part in parts)], "csr")
    return Strings(keys=keys, words=words, frequencies=frequencies, sums=sums, columns=columns)


def from_supplied(db: Database, name: str) -> Strings:
    """Return the strings of the supplied count `name`, which is the sum of what `Strings.to_supply` gave for parts."""
    spellings_query = f"""
        SELECT key, arg_max(detail[2:], (frequency, detail)) AS word, sum(frequency)::BIGINT AS frequency
        FROM counts WHERE detail[1] = '{_SPELLING}'
        GROUP BY key ORDER BY key"""
    keys, words, frequencies = supplied.read(db, name, spellings_query).columns

    sums_query = f"SELECT key, detail, frequency FROM counts WHERE detail[1] NOT IN ('', '{_SPELLING}')"
    cell_keys, cell_columns, cell_sums = supplied.read(db, name, sums_query).columns
    columns = unchunked(cell_columns).dictionary_encode()
    cells = (index_in(cell_keys, unchunked(keys)), to_numpy(columns.indices))
    sums = sp.csr_array((to_numpy(cell_sums), cells), (len(keys), len(columns.dictionary)))
    return Strings(
        keys=keys.to_pylist(),
        words=words.to_pylist(),
        frequencies=to_numpy(frequencies),
        sums=sums,
        columns=columns.dictionary.to_pylist(),
    )


class Candidates(NamedTuple):
    """Strings that may be words or terms, with the evidence for them."""

    words: list[str]
    frequencies: Array  # (candidates,)
    whole_frequencies: Array  # (candidates,): how many of the occurrences are estimated to be one whole word or term
    merits: Array  # (candidates,): from 0 to 1, by all the evidence but the word measure
    is_new: Array  # (candidates,): whether the source's lexicon cannot account for it
    tags: list[str]  # the parts of speech that a candidate may have
    tag_counts: Array  # (candidates, tags): a word's tokens in the source, or the tags of a term's last word
    contexts: list[str]
    environments: Sparse  # (candidates, 2 * contexts)
    pos_environments: Array  # (tags, 2 * contexts)


def usual_tags(names: list[str], tags: Array, is_fit: Array) -> list[str]:
    """Return, in order, the tags that are not rare and whose tokens are mostly fit to be terms.

    `tags` and `is_fit` have an item for each place of a text. Tag 0 is no tag.
    """
    frequencies = np.bincount(tags, minlength=len(names))
    is_mostly_fit = np.bincount(tags, is_fit, len(names)) > frequencies / 2
    is_common = frequencies > frequencies.sum() / _TAG_RARITY
    return sorted(names[tag] for tag in np.flatnonzero(is_mostly_fit & is_common) if tag)


def chosen_tags(*, asked: Sequence[str], present: list[str], usual: list[str]) -> list[str]:
    """Return the parts of speech that candidates may have: those asked for, or else the usual ones.

    `present` has all the source's tags.
    """
    for tag in asked:
        if tag not in present:
            raise UsageError(f"The source has no tag {tag!r}. {near_miss(tag, present)}")
    if asked:
        return list(dict.fromkeys(asked))
    if not usual:
        raise LexdbError("The source has no nouns that lexdb can tell. Name the parts of speech with --pos.")
    return usual
