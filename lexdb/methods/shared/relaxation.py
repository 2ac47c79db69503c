"""The paper's cycle: credits, plausibility, smoothing by similar words, and the distances between words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, concatenated_ranges, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Sparse
from lexdb.base.threads import parallel

NEIGHBORS = 8
COMPARED_WORDS = 3000
_SMOOTHED_MOST = 20_000_000


class Table(NamedTuple):
    """Hypothesis tuples in order of their keys, with a value for each."""

    keys: Array
    values: Array

    def at(self, keys: Array) -> Array:
        return np.asarray(self.values[self.keys.searchsorted(keys)])


class Coder:
    """A tuple as one 64-bit key. Relations are few, so they are numbered apart."""

    def __init__(self, words: int, relations: Array) -> None:
        self.words, self.relations = words, np.unique(relations)

    def pack(self, heads: Array, relations: Array, arguments: Array) -> Array:
        return np.asarray(
            (heads.astype(np.int64) * len(self.relations) + self.relations.searchsorted(relations)) * self.words
            + arguments
        )

    def unpack(self, keys: Array) -> list[Array]:
        pairs, arguments = np.divmod(keys, self.words)
        heads, relations = np.divmod(pairs, max(1, len(self.relations)))
        return [heads, self.relations[relations], arguments]


@kernel
def shares(scores: Array, firsts: Array) -> Array:
    """Each score over the sum in its group; equal shares where that is 0."""
    found, start = np.empty(len(scores), np.float32), 0
    for stop in range(1, len(scores) + 1):
        if stop == len(scores) or firsts[stop]:
            total = scores[start:stop].sum()
            for row in range(start, stop):
                found[row] = scores[row] / total if total > 0 else 1 / (stop - start)
            start = stop
    return found


def plausibility(credits: Array, hypotheses: Array, size: int, counts: Array) -> Array:
    """V = 1 − Π (1 − C) over a tuple's instances."""
    return np.asarray(
        -np.expm1(np.bincount(hypotheses, counts * np.log(np.maximum(1 - credits.astype(float), 1e-300)), size))
    )


def nearest_support(table: Table, nearnesses: list[Sparse], coder: Coder) -> Table:
    """max V′·(1 − D)² over the tuples that differ in one place, for all that are in the table or next to one."""
    keys, values = [table.keys], [np.zeros(len(table.keys))]
    places = coder.unpack(table.keys)
    for place, nearness in enumerate(nearnesses):
        sizes = np.diff(nearness.indptr)
        rows = np.repeat(np.arange(len(table.keys)), sizes[places[place]])
        cells = concatenated_ranges(nearness.indptr[places[place]], sizes[places[place]])
        effects = table.values[rows] * nearness.data[cells] ** 2
        kept = np.isin(nearness.indices[cells], coder.relations) if place == 1 else np.ones(len(rows), bool)
        if len(rows) > _SMOOTHED_MOST:
            kept &= effects >= np.partition(effects, -_SMOOTHED_MOST)[-_SMOOTHED_MOST]
        keys.append(
            coder.pack(
                *(nearness.indices[cells[kept]] if at == place else own[rows[kept]] for at, own in enumerate(places))
            )
        )
        values.append(effects[kept])
    every = np.concatenate(keys)
    order = np.argsort(every, kind="stable")
    starts = np.flatnonzero(np.diff(every[order], prepend=-1))
    return Table(
        every[order][starts],
        np.maximum.reduceat(np.concatenate(values)[order], starts) if len(starts) else table.values,
    )


def smoothed(table: Table, nearnesses: list[Sparse], coder: Coder) -> Table:
    """V + (1 − V)·max V′·(1 − D)². `nearnesses` hold 1 − D for heads, relations and arguments."""
    support = nearest_support(table, nearnesses, coder)
    own = np.zeros(len(support.keys))
    own[support.keys.searchsorted(table.keys)] = table.values
    return Table(support.keys, own + (1 - own) * support.values)


@kernel
def _distances(
    first: int,
    stop: int,
    rows: tuple[Array, Array, Array],
    columns: tuple[Array, Array, Array],
    sums: Array,
    beta: float,
) -> Array:
    """The mean of |Va − Vb|^β over the places where either is above 0. Only shared places are visited."""
    found = np.ones((stop - first, len(sums)))
    for a in range(first, stop):
        saved, shared = np.zeros(len(sums)), np.zeros(len(sums))
        for at in range(rows[0][a], rows[0][a + 1]):
            x = rows[2][at]
            own = x**beta
            for other in range(columns[0][rows[1][at]], columns[0][rows[1][at] + 1]):
                y = columns[2][other]
                saved[columns[1][other]] += own + (
                    np.sqrt(y) - np.sqrt(abs(x - y)) if beta == 0.5 else y**beta - abs(x - y) ** beta
                )
                shared[columns[1][other]] += 1
        for b in range(len(sums)):
            if shared[b] and a != b:
                places = rows[0][a + 1] - rows[0][a] + rows[0][b + 1] - rows[0][b] - shared[b]
                found[a - first, b] = max(0.0, sums[a] + sums[b] - saved[b]) / places
    return found


def nearness_of(table: Table, coder: Coder, compared: Array, beta: float) -> Sparse:
    """1 − D for each of the compared arguments and its nearest. Words that share no place stay at distance 1."""
    pairs, arguments = np.divmod(table.keys, coder.words)
    row_of = np.full(coder.words, -1)
    row_of[compared] = np.arange(len(compared))
    kept = (row_of[arguments] >= 0) & (table.values > 0)
    columns = np.cumsum(np.diff(pairs[kept], prepend=-1) > 0)
    matrix = sp.csr_array(
        (table.values[kept], (row_of[arguments[kept]], columns)), (len(compared), columns.max(initial=0) + 1)
    )
    lists = [(m.indptr.astype(np.int64), m.indices.astype(np.int64), m.data) for m in (matrix, matrix.tocsc())]
    sums = matrix.power(beta).sum(1)
    blocks = parallel(
        lambda part: _distances(part.start, part.stop, lists[0], lists[1], sums, beta), slices(len(compared), 100)
    )
    distances = np.vstack([np.zeros((0, len(compared))), *blocks])
    best = np.argsort(distances, axis=1, kind="stable")[:, :NEIGHBORS]
    cells = (compared[best].ravel(), np.repeat(compared, best.shape[1]))
    nearness = sp.csr_array((1 - np.take_along_axis(distances, best, 1).ravel(), cells), (coder.words,) * 2)
    nearness.eliminate_zeros()
    return nearness


def with_fixed(learned: Sparse, fixed: Sparse) -> Sparse:
    """Distances that the user gave are never changed."""
    return (learned - learned.multiply(fixed > 0) + fixed).tocsr()


def commonest(arguments: Array, counts: Array) -> Array:
    counts = np.bincount(arguments, counts * (arguments > 0))
    return np.argsort(-counts, kind="stable")[: min(COMPARED_WORDS, np.count_nonzero(counts))]


def relax(
    credits: Array,
    firsts: Array,
    counts: Array,
    scores_from: Callable[[Array], Array],
    cycles: int,
    tolerance: float,
    record: Callable[[int, float], None],
) -> Array:
    """The cycle that both presets share. It stops when the credits in competition move by less than `tolerance`."""
    competing = max(1.0, counts[~(firsts & np.append(firsts[1:], True))].sum())
    for cycle in progress.steps("Relaxing", cycles):
        new = shares(scores_from(credits), firsts)
        change, credits = float((np.abs(new - credits) * counts).sum() / competing), new
        record(cycle + 1, change)
        if change < tolerance:
            break
    return credits


class Paper:
    """Each call is one cycle, and gives the scores V^α for the next."""

    def __init__(self, keys: Array, coder: Coder, fixed: Sparse, alpha: float, beta: float, counts: Array) -> None:
        self._keys, self._hypotheses = np.unique(keys, return_inverse=True)
        self._coder, self._fixed, self._alpha, self._beta, self._counts = coder, fixed, alpha, beta, counts
        self._compared = commonest(keys % coder.words, counts)
        self.nearness, self.table = fixed, Table(self._keys, np.zeros(len(self._keys)))

    def __call__(self, credits: Array) -> Array:
        own = Table(self._keys, plausibility(credits, self._hypotheses, len(self._keys), self._counts))
        # Distances are learned from words as arguments, so that is where they apply.
        self.table = smoothed(own, [self._fixed, self._fixed, self.nearness], self._coder)
        self.nearness = with_fixed(nearness_of(self.table, self._coder, self._compared, self._beta), self._fixed)
        return np.asarray(self.table.at(self._keys)[self._hypotheses] ** self._alpha)
