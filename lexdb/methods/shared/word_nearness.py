"""The distance D between words that Sekine et al. learn from tuples, and the smoothing of tuples by near words.

A nearness is a sparse matrix (names, names) of 1 − D, so that all the pairs at distance 1 take no room. A cell's row is
a neighbor of its column, and lends it support. The reverse need not hold.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, concatenated_ranges, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Compressed, Sparse, compressed
from lexdb.base.threads import parallel
from lexdb.methods.shared.hypotheses import NO_WORD, Coder, Hypotheses, Triples

# All pairs of words would not fit in memory, so only the commonest arguments are compared, and each keeps its nearest.
_COMPARED_WORDS = 3000
_NEIGHBORS = 8
# For the same reason, only the strongest of the tuples that are made by changing one place are kept.
_MOST_VARIANTS = 20_000_000
_WORDS_PER_TASK = 100  # of the threads that work out distances
_SQUARE_ROOT = 0.5  # the usual β, for which a root is quicker than a power


class Nearnesses(NamedTuple):
    """The nearness that applies in each place of a tuple. The fields are named as those of `Triples` are."""

    heads: Sparse
    relations: Sparse
    arguments: Sparse


def smoothed(hypotheses: Hypotheses, nearnesses: Nearnesses, coder: Coder) -> Hypotheses:
    """Return V + (1 − V) · max V′·(1 − D)², which also gives values to tuples that were never seen."""
    support = nearest_support(hypotheses, nearnesses, coder)
    unsmoothed = np.zeros(len(support.keys))
    unsmoothed[support.keys.searchsorted(hypotheses.keys)] = hypotheses.values
    return Hypotheses(support.keys, unsmoothed + (1 - unsmoothed) * support.values)


def nearest_support(hypotheses: Hypotheses, nearnesses: Nearnesses, coder: Coder) -> Hypotheses:
    """Return max V′·(1 − D)² over the hypotheses that differ from a tuple in one place.

    The result has every hypothesis, at 0 if nothing supports it, and every other tuple that one of them supports.
    """
    triples = coder.unpack(hypotheses.keys)
    keys = [hypotheses.keys]
    supports = [np.zeros(len(hypotheses.keys))]
    for place, nearness in nearnesses._asdict().items():
        variant_keys, variant_supports = _variants(triples, hypotheses.values, place, nearness, coder)
        keys.append(variant_keys)
        supports.append(variant_supports)
    return _greatest_by_key(keys, supports)


def _variants(triples: Triples, values: Array, place: str, nearness: Sparse, coder: Coder) -> tuple[Array, Array]:
    """Return the keys of the tuples made by putting a near word in one place, and V′·(1 − D)² for each.

    `values` has V′ for each of `triples`, and `place` names one of their fields. A key may come several times.
    """
    words = getattr(triples, place)
    variant_counts = np.diff(nearness.indptr)[words]
    sources = np.repeat(np.arange(len(words)), variant_counts)
    cells = concatenated_ranges(nearness.indptr[words], variant_counts)
    supports = values[sources] * nearness.data[cells] ** 2

    kept = np.ones(len(sources), bool)
    if place == "relations":
        kept &= np.isin(nearness.indices[cells], coder.relations)  # any other has no key
    if len(sources) > _MOST_VARIANTS:
        kept &= supports >= np.partition(supports, -_MOST_VARIANTS)[-_MOST_VARIANTS]

    sources = sources[kept]
    variants = {name: column[sources] for name, column in triples._asdict().items() if name != place}
    variants[place] = nearness.indices[cells[kept]]
    return coder.pack(Triples(**variants)), supports[kept]


def _greatest_by_key(key_parts: list[Array], value_parts: list[Array]) -> Hypotheses:
    """Return each distinct key of some parts, with the greatest of the values that stand beside it."""
    keys = np.concatenate(key_parts)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    values = np.concatenate(value_parts)[order]
    return Hypotheses(keys[starts], np.maximum.reduceat(values, starts))


def words_to_compare(arguments: Array, counts: Array) -> Array:
    """Return the commonest arguments, commonest first, given some instances' arguments and how often each stands."""
    frequencies = np.bincount(arguments, counts * (arguments != NO_WORD))
    wanted = min(_COMPARED_WORDS, np.count_nonzero(frequencies))
    return np.argsort(-frequencies, kind="stable")[:wanted]


def learned_nearness(hypotheses: Hypotheses, coder: Coder, compared: Array, beta: float) -> Sparse:
    """Return the nearness of each of the `compared` words to its nearest among them, by the slots that they fill."""
    distances = _all_distances(_slot_profiles(hypotheses, coder, compared), beta)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBORS]
    values = 1 - np.take_along_axis(distances, nearest, 1).ravel()
    neighbors = compared[nearest].ravel()
    words = np.repeat(compared, nearest.shape[1])
    nearness = sp.csr_array((values, (neighbors, words)), (coder.name_count, coder.name_count))
    nearness.eliminate_zeros()
    return nearness


def with_fixed(learned: Sparse, fixed: Sparse) -> Sparse:
    """Return the learned nearness with the cells that the user gave, which are never changed, in place of its own."""
    return (learned - learned.multiply(fixed > 0) + fixed).tocsr()


def _slot_profiles(hypotheses: Hypotheses, coder: Coder, compared: Array) -> Sparse:
    """Return the matrix (compared words, slots) of each word's V as the argument of each head and relation."""
    row_of_word = np.full(coder.name_count, -1)
    row_of_word[compared] = np.arange(len(compared))
    rows = row_of_word[coder.arguments(hypotheses.keys)]
    kept = (rows >= 0) & (hypotheses.values > 0)
    slots = coder.slots(hypotheses.keys[kept])
    columns = np.cumsum(np.diff(slots, prepend=-1) > 0)  # the keys are sorted, so like slots are together
    shape = (len(compared), columns.max(initial=0) + 1)
    return sp.csr_array((hypotheses.values[kept], (rows[kept], columns)), shape)


def _all_distances(profiles: Sparse, beta: float) -> Array:
    """Return the matrix (words, words) of D between the rows of `profiles`."""
    word_count = profiles.shape[0]
    by_word = compressed(profiles)
    by_slot = compressed(profiles.tocsc())
    power_sums = profiles.power(beta).sum(1)

    def block(words: slice) -> Array:
        return _distances(words.start, words.stop, by_word, by_slot, power_sums, beta)

    blocks = parallel(block, slices(word_count, _WORDS_PER_TASK))
    return np.vstack([np.zeros((0, word_count)), *blocks])


@kernel
def _distances(
    start: int, stop: int, by_word: Compressed, by_slot: Compressed, power_sums: Array, beta: float
) -> Array:
    """Return D(a, b) = mean |Va − Vb|^β over the slots where either is above 0, for each a from `start` to `stop`.

    `power_sums` has Σ V^β for each word. For words that share no slot, Σ |Va − Vb|^β is the sum of their two, so only
    the shared slots are visited, to find what they take off it. Words that share none stay at distance 1, and so does a
    word from itself, lest it be its own neighbor.
    """
    word_count = len(power_sums)
    distances = np.ones((stop - start, word_count))
    for a in range(start, stop):
        savings = np.zeros(word_count)
        shared_slots = np.zeros(word_count)
        for cell_a in range(by_word.offsets[a], by_word.offsets[a + 1]):
            slot = by_word.indices[cell_a]
            value_a = by_word.values[cell_a]
            power_a = value_a**beta
            for cell_b in range(by_slot.offsets[slot], by_slot.offsets[slot + 1]):
                b = by_slot.indices[cell_b]
                value_b = by_slot.values[cell_b]
                gap = abs(value_a - value_b)
                if beta == _SQUARE_ROOT:
                    savings[b] += power_a + (np.sqrt(value_b) - np.sqrt(gap))
                else:
                    savings[b] += power_a + (value_b**beta - gap**beta)
                shared_slots[b] += 1
        slots_of_a = by_word.offsets[a + 1] - by_word.offsets[a]
        for b in range(word_count):
            if shared_slots[b] and a != b:
                slots_of_b = by_word.offsets[b + 1] - by_word.offsets[b]
                total = max(0.0, power_sums[a] + power_sums[b] - savings[b])
                distances[a - start, b] = total / (slots_of_a + slots_of_b - shared_slots[b])
    return distances
