"""The relations in the corpus's trees, to be looked up by token. The index has a file of them for each shard.

A file has, for each position, where its rows begin. A row is one end of a relation, so each relation has two: the
distance to the other end, and a code for the relation's name, for whether that is a preposition, and for the end.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, slices, to_numpy, unchunked
from lexdb.search.index import Index
from lexdb.search.ranges import NO_POSITIONS
from lexdb.stats import relations, word_kinds
from lexdb.store import models
from lexdb.store.shards import Shard
from lexdb.text import languages

_VERSION = 1  # raise it when `relations` reads trees in another way, so that the files are made anew
_SENTENCES_AT_ONCE = 50_000
# The low bits of a code. The others are the number of the name.
_IS_ARGUMENT = 1
_IS_PREPOSITIONAL = 2
_FLAG_BITS = 2


class Ends(NamedTuple):
    """Relations as some tokens see them. Each array has an item for each token and relation."""

    tokens: Array  # positions
    partners: Array  # the position of the other end
    codes: Array
    names: list[str]

    @property
    def relations(self) -> Array:
        """The place of each relation among `names`."""
        return self.codes >> _FLAG_BITS

    @property
    def is_argument(self) -> Array:
        """Whether each token is the argument, and its partner the head."""
        return (self.codes & _IS_ARGUMENT) > 0

    def take(self, which: Array) -> "Ends":
        """Return the ends that a mask or some numbers pick."""
        return Ends(self.tokens[which], self.partners[which], self.codes[which], self.names)

    def names_from_word(self) -> list[str]:
        """Return each code's name in the token's sketch. With a preposition, ~ is the word and X is its partner."""
        return [
            name
            for own in self.names
            for name in (own, own if own == relations.COORDINATION.name else f"{own} of", f"~ {own} X", f"X {own} ~")
        ]

    def joined(self, other: "Ends") -> "Ends":
        """Return these ends and then the others, with one list of names."""
        numbers = {name: number for number, name in enumerate(self.names)}
        renumbered = np.array([numbers.setdefault(name, len(numbers)) for name in other.names], np.int32)
        codes = renumbered[other.relations] << _FLAG_BITS | other.codes & (_IS_ARGUMENT | _IS_PREPOSITIONAL)
        return Ends(
            tokens=np.append(self.tokens, other.tokens),
            partners=np.append(self.partners, other.partners),
            codes=np.append(self.codes, codes),
            names=list(numbers),
        )


NO_ENDS = Ends(NO_POSITIONS, NO_POSITIONS, np.zeros(0, np.int32), [])


def ends_of(links: pa.Table) -> Ends:
    """Return both ends of the relations in a table like that of `relations.in_trees`: all heads, then all arguments."""
    heads, arguments, attached = (to_numpy(links[name]) for name in ("head_cpos", "argument_cpos", "cpos"))
    names = unchunked(links["relation"]).dictionary_encode()
    codes = to_numpy(names.indices) << _FLAG_BITS | (attached != arguments) * np.int32(_IS_PREPOSITIONAL)
    return Ends(
        tokens=np.append(heads, arguments),
        partners=np.append(arguments, heads),
        codes=np.append(codes, codes | _IS_ARGUMENT),
        names=names.dictionary.to_pylist(),
    )


def _read_trees(index: Index, shard: Shard) -> list[Array]:
    """Return the arrays of a shard's file."""
    progress.report("Indexing relations", index.shards.index(shard), len(index.shards))
    sentences = index.sentences.between(shard.start, shard.stop)
    row_counts = np.zeros(shard.stop - shard.start, np.int32)
    distances = []
    codes = []
    so_far = NO_ENDS  # for its names
    for part in slices(sentences.size, _SENTENCES_AT_ONCE):
        ends = so_far.joined(ends_of(relations.in_trees(index, sentences.take(part))))
        so_far = NO_ENDS._replace(names=ends.names)
        order = np.argsort(ends.tokens, kind="stable")
        tokens, counts = np.unique(ends.tokens, return_counts=True)
        row_counts[tokens - shard.start] = counts
        distances.append((ends.partners - ends.tokens)[order].astype(np.int32))
        codes.append(ends.codes[order].astype(np.uint16 if len(ends.names) << _FLAG_BITS <= 1 << 16 else np.int32))
        index.let_go()
    firsts = offsets_of(row_counts).astype(np.int32)
    return [firsts, np.concatenate(distances), np.concatenate(codes), models.pack(so_far.names)]


def _file_of(index: Index, shard: Shard) -> list[Array] | None:
    """Return the arrays of a shard's file, or None if it has no trees. The file's name says what they rest on."""
    if not len(index.column(shard, "deprel").postings):
        return None
    codes = [code for code in index.languages() if index.documents_in(code).between(shard.start, shard.stop).size]
    settings = [languages.data(code, "syntax") for code in codes]
    name = repr((_VERSION, relations.lemma_attribute(index), word_kinds.tag_patterns(index)[0], codes, settings))
    return index.from_annotation(shard, name, partial(_read_trees, index, shard))


def prepare(index: Index) -> None:
    """Make the files that are missing, so that no sketch has to wait for them."""
    for shard in index.shards:
        _file_of(index, shard)


def at(index: Index, positions: Array) -> Ends:
    """Return the relations that the tokens at some positions are in. The positions must be in order."""
    found = NO_ENDS
    for shard in index.shards:
        inside = positions[slice(*positions.searchsorted((shard.start, shard.stop)))]
        if len(inside) and (arrays := _file_of(index, shard)):
            firsts, distances, codes, names = arrays
            first_rows = firsts[inside - shard.start]
            row_counts = firsts[inside - shard.start + 1] - first_rows
            rows = concatenated_ranges(first_rows, row_counts)
            tokens = inside.repeat(row_counts)
            found = found.joined(Ends(tokens, tokens + distances[rows], codes[rows], models.unpack(names)))
    return found
