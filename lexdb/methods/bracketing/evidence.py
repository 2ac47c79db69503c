"""The counts that the default model adds up. queries/counts/noun_signs.sql finds most of them."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, hashes_of, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.bracketing.noun_counts import Compounds, NounCounter, Nouns, Runs
from lexdb.methods.bracketing.phrases import Phrases
from lexdb.methods.shared.hypotheses import NO_WORD
from lexdb.methods.shared.language import main_language
from lexdb.stats.items import whole_frequencies
from lexdb.text import languages


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What a corpus shows of how its nouns go together. Each matrix is (modifiers, heads), from `NounCounter`."""

    ending: Sparse  # a word and a noun that end a noun phrase
    alone: Sparse  # those of them with no noun before
    joined: Sparse  # written with a hyphen or as one word
    as_modifier: Array  # (nouns,): how often each stands before another noun
    distinct_heads: Array  # (nouns,): before how many different ones
    frequencies: Array  # (nouns,): each noun's tokens
    bare: Array  # (nouns,): those of them that have no modifier, and modify no noun
    is_action: Array  # (nouns,): whether it has an ending such as "-ion"
    # By three nouns and a branching: how often they are said with a preposition, and how often the parser has them so.
    # "left" has "formation of actin filaments" for [[actin filament] formation], "right" has "brain weight in mice" for
    # [mouse [brain weight]], and the others are "left tree" and "right tree".
    triples: dict[str, Counter[Nouns]]
    whole: Counter[Nouns]  # how often three or more nouns are a whole compound, or two or more a whole name
    abbreviated: Counter[Nouns]  # how often their initials are given as their abbreviation


class Signs(NamedTuple):
    """The counts of the patterns, each by its name in the query."""

    pairs: dict[str, Sparse]
    triples: dict[str, Counter[Nouns]]


def noun_frequencies(counter: NounCounter) -> Array:
    """Return the tokens of each noun."""
    names = counter.names
    return np.bincount(names.of_id, whole_frequencies(counter.index, names.attribute), counter.noun_count)


def gather(counter: NounCounter, runs: Runs, signs: Signs, phrases: Phrases, given: Compounds) -> Evidence:
    """Return the evidence. `given` are the compounds that the user gave, which may be in no run."""
    frequencies = noun_frequencies(counter)
    endings = languages.data(main_language(counter.index.db), "syntax").get("action_endings", "").split()
    long_compounds = {nouns: count for nouns, count in phrases.compounds.by_nouns().items() if len(nouns) > 2}
    adjacent = counter.adjacent_pairs(runs)
    given_pairs = counter.matrix_of([(*pair, 1) for nouns in given.values() for pair in pairwise(nouns)])
    as_one_word = _written_as_one(counter, adjacent + given_pairs, frequencies)
    return Evidence(
        ending=signs.pairs["ending"] + signs.pairs["alone"],
        alone=signs.pairs["alone"],
        joined=signs.pairs["hyphen"] + as_one_word,
        as_modifier=adjacent.sum(1),
        distinct_heads=np.diff(adjacent.indptr),
        frequencies=frequencies,
        bare=signs.pairs["bare"].sum(1),
        is_action=np.array([name.endswith(tuple(endings)) for name in counter.names.strings.to_pylist()]),
        triples=signs.triples,
        whole=Counter(long_compounds) | phrases.names,
        abbreviated=phrases.abbreviated,
    )


def count_signs(counter: NounCounter, compounds: Compounds) -> Signs:
    """Add up the patterns of the whole corpus. Triples are many, so only those that `compounds` need are kept."""
    wanted_hashes = _hashes_of_triples(compounds)
    pairs = {pattern: counter.matrix_of([]) for pattern in ("ending", "alone", "hyphen", "bare", "counted")}
    triples = {pattern: Counter[Nouns]() for pattern in ("left", "right", "left tree", "right tree")}
    for table in counter.signs_query.rows(counter.index.db, counter.ranges):
        firsts = counter.nouns_of(table["noun1"])
        seconds = counter.nouns_of(table["noun2"])
        thirds = counter.nouns_of(table["noun3"])
        frequencies = to_numpy(table["frequency"])
        for pattern in pairs:
            rows = _has_pattern(table, pattern)
            pairs[pattern] += counter.matrix(firsts[rows], seconds[rows], frequencies[rows])
        is_wanted = np.isin(hashes_of(firsts, seconds, thirds), wanted_hashes) & (thirds != NO_WORD)
        for pattern, counts in triples.items():
            rows = is_wanted & _has_pattern(table, pattern)
            found = np.column_stack([firsts[rows], seconds[rows], thirds[rows]])
            for nouns, frequency in zip(found.tolist(), frequencies[rows].tolist(), strict=True):
                counts[tuple(nouns)] += frequency
    return Signs(pairs, triples)


def _has_pattern(table: pa.Table, pattern: str) -> Array:
    return to_numpy(pc.equal(table["pattern"], pattern))


def _hashes_of_triples(compounds: Compounds) -> Array:
    """Return the hashes of the distinct runs of three nouns inside some compounds."""
    triples = {nouns[start : start + 3] for nouns in compounds.values() for start in range(len(nouns) - 2)}
    return hashes_of(*np.array(list(triples), int).reshape(-1, 3).T)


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
