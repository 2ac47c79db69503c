"""The counts that the default model adds up. queries/counts/noun_signs.sql finds most of them."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.bracketing.noun_counts import Compounds, NounCounter, Nouns, Runs
from lexdb.methods.shared.hypotheses import NO_WORD
from lexdb.stats.items import whole_frequencies

_Numbers = TypeVar("_Numbers", int, Array)
_HASH_FACTOR = 1_000_003  # a prime


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What a corpus shows of how its nouns go together. Each matrix is (modifiers, heads), from `NounCounter`."""

    ending: Sparse  # a word and a noun that end a noun phrase
    alone: Sparse  # those of them with no noun before
    joined: Sparse  # written with a hyphen or as one word
    adjacent: Sparse  # any two nouns in a row
    frequencies: Array  # (nouns,): each noun's tokens
    before_of: Array  # (nouns,): those of them that "of" follows
    # By the three nouns of a compound, how often it is said with a preposition.
    left_paraphrases: Counter[Nouns]  # "formation of actin filaments" for [[actin filament] formation]
    right_paraphrases: Counter[Nouns]  # "brain weight in mice" for [mouse [brain weight]]


class _Signs(NamedTuple):
    """The counts of the patterns, each by its name in the query."""

    pairs: dict[str, Sparse]
    paraphrases: dict[str, Counter[Nouns]]


def gather(counter: NounCounter, runs: Runs, compounds: Compounds, given: Compounds) -> Evidence:
    """Return the evidence for bracketing `compounds`. `given` are those that the user gave, which may be in no run."""
    signs = _count_signs(counter, compounds)
    names = counter.names
    frequencies = np.bincount(names.of_id, whole_frequencies(counter.index, names.attribute), counter.noun_count)
    adjacent = counter.adjacent_pairs(runs)
    given_pairs = counter.matrix_of([(*pair, 1) for nouns in given.values() for pair in pairwise(nouns)])
    as_one_word = _written_as_one(counter, adjacent + given_pairs, frequencies)
    return Evidence(
        ending=signs.pairs["ending"] + signs.pairs["alone"],
        alone=signs.pairs["alone"],
        joined=signs.pairs["hyphen"] + as_one_word,
        adjacent=adjacent,
        frequencies=frequencies,
        before_of=signs.pairs["of"].sum(1),
        left_paraphrases=signs.paraphrases["left"],
        right_paraphrases=signs.paraphrases["right"],
    )


def _count_signs(counter: NounCounter, compounds: Compounds) -> _Signs:
    """Add up the patterns of the whole corpus. Paraphrases are many, so only those that `compounds` need are kept."""
    wanted_hashes = _hashes_of_triples(compounds, counter.noun_count)
    pairs = {pattern: counter.matrix_of([]) for pattern in ("ending", "alone", "hyphen", "of")}
    paraphrases = {pattern: Counter[Nouns]() for pattern in ("left", "right")}
    for table in counter.signs_query.rows(counter.index.db):
        firsts = counter.nouns_of(table["noun1"]).astype(np.int64)
        seconds = counter.nouns_of(table["noun2"])
        thirds = counter.nouns_of(table["noun3"])
        frequencies = to_numpy(table["frequency"])
        for pattern in pairs:
            rows = _has_pattern(table, pattern)
            pairs[pattern] += counter.matrix(firsts[rows], seconds[rows], frequencies[rows])
        is_wanted = np.isin(_hash(firsts, seconds, thirds, counter.noun_count), wanted_hashes) & (thirds != NO_WORD)
        for pattern, counts in paraphrases.items():
            rows = is_wanted & _has_pattern(table, pattern)
            triples = np.column_stack([firsts[rows], seconds[rows], thirds[rows]])
            for nouns, frequency in zip(triples.tolist(), frequencies[rows].tolist(), strict=True):
                counts[tuple(nouns)] += frequency
    return _Signs(pairs, paraphrases)


def _has_pattern(table: pa.Table, pattern: str) -> Array:
    return to_numpy(pc.equal(table["pattern"], pattern))


def _hashes_of_triples(compounds: Compounds, noun_count: int) -> Array:
    """Return the hashes of the distinct runs of three nouns inside some compounds."""
    triples = {nouns[start : start + 3] for nouns in compounds.values() for start in range(len(nouns) - 2)}
    return np.array([_hash(first, second, third, noun_count) for first, second, third in triples], np.int64)


def _hash(first: _Numbers, second: _Numbers, third: _Numbers, noun_count: int) -> _Numbers:
    """Return one number for three nouns. It only filters, so a collision costs a little memory and no more."""
    hashed: _Numbers = (first * noun_count + second) * _HASH_FACTOR + third
    return hashed


def _written_as_one(counter: NounCounter, pairs: Sparse, frequencies: Array) -> Sparse:
    """Return how often each of some pairs is one word of the vocabulary, with a hyphen or without.

    `frequencies` has the tokens of each noun.
    """
    cells = pairs.tocoo()
    strings = counter.names.strings
    modifiers = strings.take(cells.row)
    heads = strings.take(cells.col)
    counts = np.zeros(cells.nnz)
    for joiner in "-", "":
        joined = pc.index_in(pc.binary_join_element_wise(modifiers, heads, joiner), strings)
        counts += frequencies[to_numpy(pc.fill_null(joined, NO_WORD))]
    return counter.matrix(cells.row, cells.col, counts)
