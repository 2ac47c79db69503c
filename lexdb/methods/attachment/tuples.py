"""Groups of competing tuples as arrays. Like groups are kept once, with a count, so memory follows their variety."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, concatenated_ranges, dense_numbers, hashes_of, offsets_of, to_numpy, unchunked
from lexdb.methods.shared.hypotheses import Triples
from lexdb.methods.shared.names import Names
from lexdb.store import supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named


class Tuples(NamedTuple):
    """Tuples, one to a row of each array. The rows of a group are together."""

    heads: Array  # numbers of `Names`, as are the next two
    relations: Array
    arguments: Array
    kinds: Array  # of the heads: the kind's place in the grammar, from 1, or 0 for none
    weights: Array  # how likely a row is before any counts
    evidence: Array  # how much a row says about its head
    counts: Array  # how many like groups a row stands for
    firsts: Array  # whether a row begins its group

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.heads)

    @property
    def triples(self) -> Triples:
        """The rows' heads, relations and arguments."""
        return Triples(self.heads, self.relations, self.arguments)


# No rows, in the types that all tuples are kept in.
EMPTY = Tuples(
    heads=np.zeros(0, np.int32),
    relations=np.zeros(0, np.int32),
    arguments=np.zeros(0, np.int32),
    kinds=np.zeros(0, np.int8),
    weights=np.zeros(0, np.float32),
    evidence=np.zeros(0, np.float32),
    counts=np.zeros(0, np.float64),
    firsts=np.zeros(0, bool),
)


def joined(parts: Sequence[Tuples]) -> Tuples:
    """Return the rows of all the parts, one part after another."""
    return Tuples(*map(np.concatenate, zip(EMPTY, *parts, strict=True)))


def in_groups(
    groups: Array,
    triples: Triples,
    *,
    kinds: Array,
    weights: Array,
    evidence: Array | None = None,
    counts: Array | None = None,
) -> Tuples:
    """Return some rows as tuples, in the types of `EMPTY`. `evidence` and `counts` are 1 unless given.

    `groups` has a number from 0 for each row's group, and the rows of a group must be together.
    """
    untyped = Tuples(
        heads=triples.heads,
        relations=triples.relations,
        arguments=triples.arguments,
        kinds=kinds,
        weights=weights,
        evidence=np.ones(len(groups)) if evidence is None else evidence,
        counts=np.ones(len(groups)) if counts is None else counts,
        firsts=np.diff(groups, prepend=-1) != 0,
    )
    return Tuples(*(column.astype(empty.dtype) for column, empty in zip(untyped, EMPTY, strict=True)))


def distinct(tuples: Tuples) -> tuple[Tuples, Array]:
    """Return each group once, with the sum of its counts, and the row that each of the given rows became.

    Groups are compared by 64-bit hashes, and keep the order in which they first appear.
    """
    starts = np.flatnonzero(tuples.firsts)
    if not len(starts):
        return tuples, starts
    lengths = np.diff(starts, append=tuples.size)
    places_in_group = np.arange(tuples.size, dtype=np.int32) - np.repeat(starts.astype(np.int32), lengths)
    distinct_of_group = dense_numbers(np.add.reduceat(_row_hashes(tuples, places_in_group), starts))

    # The numbers rise in order of appearance, so a group is the first of its like where their maximum rises.
    kept_groups = np.flatnonzero(np.diff(np.maximum.accumulate(distinct_of_group), prepend=-1))
    kept_lengths = lengths[kept_groups]
    kept_rows = concatenated_ranges(starts[kept_groups], kept_lengths)
    counts = np.repeat(np.bincount(distinct_of_group, tuples.counts[starts]), kept_lengths)
    kept = Tuples(*(column[kept_rows] for column in tuples))._replace(counts=counts)

    new_starts = offsets_of(kept_lengths).astype(np.int32)
    new_rows = np.repeat(new_starts[distinct_of_group], lengths) + places_in_group
    return kept, new_rows


def _row_hashes(tuples: Tuples, places_in_group: Array) -> Array:
    """Return a hash of each row's place in its group and of all that it holds but its count."""
    weight_bits = tuples.weights.view(np.int32)
    evidence_bits = tuples.evidence.view(np.int32)
    return hashes_of(places_in_group, *tuples.triples, tuples.kinds, weight_bits, evidence_bits)


def to_supply(tuples: Tuples, names: Names) -> Iterator[pa.Table]:
    """Yield the groups as rows of `store.supplied`.

    A key's first field is the group's argument. Each further field is a row, whose items are its head, relation, kind,
    weight and evidence. Each group is also counted with a mark in place of its argument, so that it still counts for
    its heads where it is too rare to outlast the floor.
    """
    strings = names.strings
    heads = strings.take(tuples.heads)
    relations = strings.take(tuples.relations)
    figures = [pa.array(column).cast(pa.string()) for column in (tuples.kinds, tuples.weights, tuples.evidence)]
    rows = pc.binary_join_element_wise(heads, relations, *figures, supplied.ITEM_SEPARATOR)

    starts = np.flatnonzero(tuples.firsts)
    rows_by_group = pa.ListArray.from_arrays(np.append(starts, tuples.size), rows)
    groups = pc.binary_join(rows_by_group, supplied.FIELD_SEPARATOR)
    any_argument = supplied.ITEM_SEPARATOR  # which no word can be
    for arguments in strings.take(tuples.arguments[starts]), any_argument:
        keys = pc.binary_join_element_wise(arguments, groups, supplied.FIELD_SEPARATOR)
        yield supplied.rows("tuples", keys, tuples.counts[starts])


def from_supplied(db: Database, names: Names) -> Tuples:
    """Return the groups that `to_supply` gave. Those that were too rare to keep have an empty argument."""
    table = supplied.read(db, "tuples", named("attachment/supplied_tuples"))
    rows_by_group = unchunked(table["rows"])
    groups = to_numpy(rows_by_group.value_parent_indices())
    items = pc.split_pattern(rows_by_group.flatten(), supplied.ITEM_SEPARATOR)
    heads, relations, kinds, weights, evidence = (pc.list_element(items, place) for place in range(5))
    triples = Triples(
        heads=names.numbers(heads.to_pylist()),
        relations=names.numbers(relations.to_pylist()),
        arguments=names.numbers(table["argument"].to_pylist())[groups],
    )
    return in_groups(
        groups,
        triples,
        kinds=_as_floats(kinds),
        weights=_as_floats(weights),
        evidence=_as_floats(evidence),
        counts=to_numpy(table["count"])[groups],
    )


def _as_floats(texts: pa.Array) -> Array:
    return to_numpy(texts.cast(pa.float32()))
