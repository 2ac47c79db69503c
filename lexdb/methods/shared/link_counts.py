"""How often lexemes are related in the corpus's trees: read off its own, or as another engine supplied the counts.

A lexeme is a lemma in any case, with a kind of word.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, string_array, to_numpy, unchunked
from lexdb.methods.shared.passages import passages
from lexdb.search.index import Index
from lexdb.stats import relations, tree_links
from lexdb.stats.word_kinds import KINDS, kinds_at
from lexdb.store import supplied
from lexdb.store.database import Database

# The names of the supplied counts.
_WORDS = "lexemes of words"
_LINKS = "relations in trees"


class WordCounts(NamedTuple):
    """How often some words are some lexemes. Rows for the same two are to be added."""

    words: Array  # ids
    lexemes: Array
    counts: Array


class LinkCounts(NamedTuple):
    """How often some lexemes are in some relations. Rows for the same three are to be added."""

    heads: Array
    relations: Array  # places in `names`
    arguments: Array
    counts: Array
    names: list[str]


def are_supplied(db: Database) -> bool:
    """Tell whether a file has the counts of a larger corpus's trees."""
    return _LINKS in supplied.totals(db)


class Lexemes:
    """A number for each lexeme. Divided by the number of `KINDS`, it gives its lemma's in `Names`, and its kind."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._attribute = relations.lemma_attribute(index)
        self._lowered_of_id, self._lowered = index.values(self._attribute).lowered
        self.count = len(self._lowered) * len(KINDS)

    def at(self, positions: Array) -> Array:
        """Return the lexeme at each position."""
        index = self._index
        lemmas = self._lowered_of_id[index.at(self._attribute, positions)].astype(np.int64)
        return np.asarray(lemmas * len(KINDS) + kinds_at(index, positions))

    def of_words(self) -> Iterator[WordCounts]:
        """Yield, in parts, the lexemes of all the corpus's words."""
        index = self._index
        if are_supplied(index.db):
            (words, lemmas, kinds), counts = self._supplied(_WORDS, 3)
            rows = WordCounts(index_in(words, index.values("word").strings), self._numbers(lemmas, kinds), counts)
            is_known = (rows.words >= 0) & (rows.lexemes >= 0)
            yield WordCounts(*(column[is_known] for column in rows))
            return
        for positions, _ in passages(index, "Counting lemmas"):
            yield WordCounts(index.at("word", positions), self.at(positions), np.ones(len(positions), np.int64))

    def links(self) -> Iterator[LinkCounts]:
        """Yield, in parts, all the relations between lexemes."""
        index = self._index
        if are_supplied(index.db):
            yield self._supplied_links()
            return
        for positions, _ in passages(index, "Counting relations"):
            ends = tree_links.at(index, positions)
            ends = ends.take(~ends.is_argument)
            ones = np.ones(len(ends.tokens), np.int64)
            yield LinkCounts(self.at(ends.tokens), ends.relations, self.at(ends.partners), ones, ends.names)

    def to_supply(self) -> Iterator[pa.Table]:
        """Yield both counts as rows of `store.supplied`."""
        words = self._index.values("word")
        for ids, lexemes, counts in self.of_words():
            yield self._rows(_WORDS, [words.of(ids), *self._texts(lexemes)], counts)
        for heads, numbers, arguments, counts, names in self.links():
            fields = [*self._texts(heads), string_array(names).take(numbers), *self._texts(arguments)]
            yield self._rows(_LINKS, fields, counts)

    def _texts(self, lexemes: Array) -> list[pa.Array]:
        lemmas, kinds = np.divmod(lexemes, len(KINDS))
        return [self._lowered.take(lemmas), string_array(KINDS).take(kinds)]

    def _numbers(self, lemmas: pa.Array, kinds: pa.Array) -> Array:
        """Return the lexemes that `_texts` was given. One is negative if its lemma was too rare to be supplied."""
        return np.asarray(index_in(lemmas, self._lowered).astype(np.int64) * len(KINDS) + index_in(kinds, list(KINDS)))

    def _rows(self, name: str, fields: list[pa.Array], counts: Array) -> pa.Table:
        keys = pc.binary_join_element_wise(*fields, supplied.FIELD_SEPARATOR).dictionary_encode()
        return supplied.rows(name, keys.dictionary, np.bincount(to_numpy(keys.indices), counts))

    def _supplied(self, name: str, field_count: int) -> tuple[list[pa.Array], Array]:
        table = supplied.read(self._index.db, name)
        fields = pc.split_pattern(unchunked(table["key"]), supplied.FIELD_SEPARATOR)
        return [pc.list_element(fields, place) for place in range(field_count)], to_numpy(table["frequency"])

    def _supplied_links(self) -> LinkCounts:
        (head_lemmas, head_kinds, names, argument_lemmas, argument_kinds), counts = self._supplied(_LINKS, 5)
        heads = self._numbers(head_lemmas, head_kinds)
        arguments = self._numbers(argument_lemmas, argument_kinds)
        coded = names.dictionary_encode()
        is_known = (heads >= 0) & (arguments >= 0)
        numbers = to_numpy(coded.indices)[is_known]
        return LinkCounts(heads[is_known], numbers, arguments[is_known], counts[is_known], coded.dictionary.to_pylist())
