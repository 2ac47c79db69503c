"""Groups of competing tuples as arrays. Like groups are kept once, with a count, so memory follows their variety."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, concatenated_ranges, dense_numbers, offsets_of, to_numpy, unchunked
from lexdb.methods.shared.names import Names
from lexdb.store import supplied
from lexdb.store.database import Database

_MIX = np.uint64(0x9E3779B97F4A7C15)
_TYPES = (np.int32, np.int32, np.int32, np.int8, np.float32, np.float32, np.float64, bool)


class Tuples(NamedTuple):
    """The rows of a group are together. Words and relations are numbers in one list of names."""

    heads: Array
    relations: Array
    arguments: Array
    kinds: Array  # of the heads
    weights: Array  # before any counts
    evidence: Array  # how much a row says about its head
    counts: Array  # how many like groups a row stands for
    firsts: Array  # whether a row begins its group

    @property
    def size(self) -> int:
        return len(self.heads)


def joined(parts: Iterable[Tuples]) -> Tuples:
    columns = list(zip(*parts, strict=True)) or [()] * len(_TYPES)
    return Tuples(
        *(
            np.concatenate([np.zeros(0, kind), *own], dtype=kind, casting="unsafe")
            for kind, own in zip(_TYPES, columns, strict=True)
        )
    )


def given(names: Names, groups: Array, fields: Iterable[list[str]], kinds: Array, weights: Array) -> Tuples:
    """From a table whose groups are together. `fields` are its heads, relations and arguments."""
    heads, relations, arguments = map(names.numbers, fields)
    ones = np.ones(len(groups))
    return joined([Tuples(heads, relations, arguments, kinds, weights, ones, ones, np.diff(groups, prepend=-1) != 0)])


def distinct(every: Tuples) -> tuple[Tuples, Array]:
    """Each group once, and the row that each of the old ones became. Groups are compared by 64-bit hashes."""
    starts = np.flatnonzero(every.firsts)
    if not len(starts):
        return every, starts
    lengths = np.diff(starts, append=every.size)
    places = np.arange(every.size, dtype=np.int32) - np.repeat(starts.astype(np.int32), lengths)
    hashes = np.ones(every.size, np.uint64)
    for column in places, *every[:4], every.weights.view(np.int32), every.evidence.view(np.int32):
        np.add(hashes, column, out=hashes, dtype=np.uint64, casting="unsafe")
        hashes *= _MIX
        hashes ^= hashes >> np.uint64(29)
    groups = dense_numbers(np.add.reduceat(hashes, starts))
    del hashes
    examples = np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
    rows = concatenated_ranges(starts[examples], lengths[examples])
    counts = np.repeat(np.bincount(groups, every.counts[starts]), lengths[examples])
    kept = Tuples(*(column[rows] for column in every))._replace(counts=counts)
    return kept, np.repeat(offsets_of(lengths[examples]).astype(np.int32)[groups], lengths) + places


def to_supply(every: Tuples, names: Names) -> Iterator[pa.Table]:
    """A key is the argument and then the rows. Each group is also counted with no argument, to outlast the floor."""
    words, starts = names.strings, np.flatnonzero(every.firsts)
    figures = (pa.array(column).cast(pa.string()) for column in every[3:6])
    rows = pc.binary_join_element_wise(words.take(every.heads), words.take(every.relations), *figures, supplied.ITEMS)
    groups = pc.binary_join(pa.ListArray.from_arrays(np.append(starts, every.size), rows), supplied.FIELDS)
    for arguments in words.take(every.arguments[starts]), supplied.ITEMS:
        keys = pc.binary_join_element_wise(arguments, groups, supplied.FIELDS)
        yield supplied.rows("tuples", keys, every.counts[starts])


def from_supplied(db: Database, names: Names) -> Tuples:
    """The groups that were too rare to keep still count for their heads, with an empty argument."""
    query = """SELECT * FROM (
        SELECT if(parts[1] = chr(31), '', parts[1]) AS argument, parts[2:] AS rows,
               if(parts[1] = chr(31), 2 * frequency - sum(frequency) OVER (PARTITION BY parts[2:]), frequency) AS count
        FROM (SELECT split(key, chr(9)) AS parts, frequency FROM counts)) WHERE count > 0 ORDER BY ALL"""
    table = supplied.read(db, "tuples", query)
    groups = unchunked(table["rows"])
    fields, owners = pc.split_pattern(groups.flatten(), supplied.ITEMS), to_numpy(groups.value_parent_indices())
    heads, relations = (names.numbers(pc.list_element(fields, n).to_pylist()) for n in range(2))
    kinds, weights, evidence = (to_numpy(pc.list_element(fields, n).cast(pa.float32())) for n in range(2, 5))
    arguments, counts = names.numbers(table["argument"].to_pylist())[owners], to_numpy(table["count"])[owners]
    firsts = np.diff(owners, prepend=-1) > 0
    return joined([Tuples(heads, relations, arguments, kinds, weights, evidence, counts, firsts)])
