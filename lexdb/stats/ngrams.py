"""N-grams inside sentences, counted by sorting.

Each item that can be in a listed n-gram gets a small code, and the codes of an n-gram are packed into a key of one or
more 64-bit integers. Sorting the keys brings equal ones together. They are dealt into shares by a hash, and each share
is sorted and counted alone, so that all cores work and the keys are not all in memory at once.

A key's first integer holds the n-gram's last tokens, with the very last in its lowest bits; the next integer holds the
tokens before those, and so on.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy, unchunked
from lexdb.base.deferred import interpreted_at_first
from lexdb.base.kernels import as_int64
from lexdb.base.threads import CORES, parallel
from lexdb.search.index import Index, ShardPart
from lexdb.search.ranges import NO_POSITIONS, Ranges
from lexdb.stats.items import (
    Items,
    Thresholds,
    check_countable,
    documents_of,
    frequencies,
    per_million,
    sifted_parts,
    size_of,
    uses_supplied_counts,
)
from lexdb.stats.paging import page, top
from lexdb.store import supplied

_SHARE_TOKENS = 1 << 24  # about the most that one share has; more shares need less memory and more passes
_KEY_BITS = 63  # of each integer; the sign is left alone
# Multiplicative hashing: 2**64 over the golden ratio, without its top bit. The high bits of a product are best mixed.
_HASH_MULTIPLIER = 0x1E3779B97F4A7C15
_HASH_SHIFT = 40


class _Packing(NamedTuple):
    """How n-grams are written as keys."""

    n: int
    codes: Array  # (ids,): the code of each value, from 1; 0 for one that is in no listed n-gram
    names: pa.Array  # (codes,): the text of each
    bits: int  # of one code

    @property
    def codes_per_integer(self) -> int:
        """How many codes one integer of a key holds."""
        return _KEY_BITS // self.bits

    @property
    def width(self) -> int:
        """How many integers a key has."""
        return math.ceil(self.n / self.codes_per_integer)


class _Shard(NamedTuple):
    """The sentences of one shard that are counted."""

    part: ShardPart
    documents: Array  # (sentences,)


class _Share(NamedTuple):
    """The commonest n-grams of one share."""

    keys: Array  # (n-grams, width)
    counts: Array  # (n-grams,)
    total: int  # how many of the share's n-grams are frequent enough, with those that the limit left out


def ngrams(index: Index, items: Items, n: int, scope: Ranges | None, least: Thresholds, limit: int | None) -> pa.Table:
    """Return the n-grams that occur often enough in a scope, the commonest first. All their tokens pass the sieves."""
    if uses_supplied_counts(index, scope):
        return page(_supplied_ngrams(index, items, n, least), limit)
    packing = _packing(index, items, n, scope, least.frequency)
    sentences = index.sentences if scope is None else index.sentences.intersection(scope)
    shards = [_Shard(part, documents_of(index, part)) for part in sifted_parts(index, items, sentences)]
    size = size_of(index, scope)
    share_count = _power_of_two_from(max(CORES, size // _SHARE_TOKENS))
    shares = parallel(partial(_count_share, shards, packing, least, limit, share_count), range(share_count))

    keys = np.concatenate([share.keys for share in shares])
    counts = np.concatenate([share.counts for share in shares])
    table = pa.table({"ngram": _unpacked(keys, packing), "frequency": counts, "per_million": per_million(counts, size)})
    ranked = table.sort_by([("frequency", "descending"), ("ngram", "ascending")])
    return page(ranked, limit, sum(share.total for share in shares))


def _supplied_ngrams(index: Index, items: Items, n: int, least: Thresholds) -> pa.Table:
    """Return the list from counts that another engine made."""
    check_countable(index, items)
    if least.documents > 1:
        supplied.refuse(index.db, "take --min-documents")
    counts = supplied.read(index.db, f"{n}-grams of {items.attribute}")
    if items.ignores_case:
        keys = index.values(items.attribute).folding.of_phrases(unchunked(counts["key"]))
        counts = pa.table({"key": keys, "frequency": counts["frequency"]})
    size = supplied.totals(index.db)["tokens"]
    query = f"""
        SELECT key AS ngram, sum(frequency)::BIGINT AS frequency, 1e6 * sum(frequency) / {size} AS per_million
        FROM counts
        GROUP BY 1
        HAVING sum(frequency) >= {least.frequency}
        ORDER BY 2 DESC, 1"""
    table = index.db.table(query, counts=counts)
    if not items.sieves:
        return table
    is_left_out = items.from_counts(np.ones(len(index.values(items.attribute)), np.int64)) == 0
    tokens = pc.split_pattern(unchunked(table["ngram"]), " ")
    spoilt = pc.list_parent_indices(tokens).filter(pc.is_in(tokens.flatten(), items.names.filter(is_left_out)))
    return table.filter(np.bincount(to_numpy(spoilt), minlength=len(table)) == 0)


def _packing(index: Index, items: Items, n: int, scope: Ranges | None, least: int) -> _Packing:
    """Give codes to the items that can be in a listed n-gram."""
    # No n-gram is commoner than its rarest word, and fewer words need fewer bits.
    is_usable = frequencies(index, items, scope) >= max(1, least)
    code_of_item = np.where(is_usable, np.cumsum(is_usable), 0).astype(np.int32)
    names = items.names.take(np.append(0, np.flatnonzero(is_usable)))
    return _Packing(n=n, codes=code_of_item[items.mapping], names=names, bits=len(names).bit_length())


def _power_of_two_from(least: int) -> int:
    """Return the smallest power of two that is at least `least`."""
    return 1 << (least - 1).bit_length()


def _count_share(
    shards: Sequence[_Shard], packing: _Packing, least: Thresholds, limit: int | None, share_count: int, share: int
) -> _Share:
    """Count the n-grams of one share."""
    keys, counts_by_sentence = _keys_of_share(shards, packing, share, share_count)
    if least.documents == 1:
        keys = _sorted(keys)
        last_rows, counts = _repeated(keys, least.frequency)
    else:
        documents = np.repeat(
            np.concatenate([NO_POSITIONS, *(shard.documents for shard in shards)]), counts_by_sentence
        )
        order = np.lexsort(keys.T)  # which keeps each key's documents in order
        keys = keys[order]
        last_rows, counts = _repeated(keys, least.frequency)
        is_spread = _document_counts(documents[order], last_rows, counts) >= least.documents
        last_rows = last_rows[is_spread]
        counts = counts[is_spread]
    best = top(counts, limit)
    return _Share(keys=keys[last_rows[best]], counts=counts[best], total=len(counts))


def _document_counts(documents: Array, last_rows: Array, counts: Array) -> Array:
    """Return how many different documents each run of rows has. Inside a run they are in order."""
    changes_so_far = np.cumsum(np.diff(documents, prepend=-1) != 0)
    return np.asarray(1 + changes_so_far[last_rows] - changes_so_far[last_rows - counts + 1])


def _keys_of_share(shards: Sequence[_Shard], packing: _Packing, share: int, share_count: int) -> tuple[Array, Array]:
    """Return a share's keys, in an array of shape (occurrences, width), and how many each sentence gave."""
    packed = [
        _pack(
            part.ids, part.starts, part.stops, packing.codes, packing.n, packing.bits, packing.width, share, share_count
        )
        for part, _ in shards
    ]
    if not packed:
        return np.zeros((0, packing.width), np.int64), NO_POSITIONS
    keys, counts = zip(*packed, strict=True)
    return keys[0] if len(keys) == 1 else np.concatenate(keys), np.concatenate(counts)


@interpreted_at_first(lambda _ids, starts, stops, *_: CORES * (stops - starts).sum())
def _pack(
    ids: Array, starts: Array, stops: Array, codes: Array, n: int, bits: int, width: int, share: int, share_count: int
) -> tuple[Array, Array]:
    """Return the keys of a shard's n-grams that have no code of 0 and fall in one share, and each sentence's count.

    `ids` has the id at each position, and `starts` and `stops` are the sentences. `share_count` is a power of two.
    """
    codes_per_integer = _KEY_BITS // bits
    mask = (1 << (bits * min(n, codes_per_integer))) - 1
    keys = np.empty(((stops - starts).sum() + 1, width), np.int64)
    count = 0
    counts_by_sentence = np.empty(len(starts), np.int64)
    for sentence in range(len(starts)):
        count_before = count
        latest_codes = 0  # the first integer of the key that ends here
        run = 0  # how many tokens in a row have had a code
        for position in range(starts[sentence], stops[sentence]):
            code = as_int64(codes[ids[position]])
            latest_codes = ((latest_codes << bits) | code) & mask
            run = (run + 1) * (code > 0)
            is_whole = run >= n
            # Every key is written, and kept only by moving on: a branch on the hash could not be predicted.
            keys[count, 0] = latest_codes
            for column in range(1, width if is_whole else 1):
                nearest = column * codes_per_integer
                packed = 0
                for back in range(nearest, min(n, nearest + codes_per_integer)):
                    packed |= as_int64(codes[ids[position - back]]) << (bits * (back - nearest))
                keys[count, column] = packed
            hashed = (latest_codes * _HASH_MULTIPLIER) >> _HASH_SHIFT
            is_in_share = (hashed & (share_count - 1)) == share
            count += is_whole & is_in_share
        counts_by_sentence[sentence] = count - count_before
    return keys[:count], counts_by_sentence


def _sorted(keys: Array) -> Array:
    """Return the keys with equal ones together. Keys of one integer are sorted in place."""
    if keys.shape[1] > 1:
        return keys[np.lexsort(keys.T)]
    keys.ravel().sort()
    return keys


@interpreted_at_first(lambda keys, _least: CORES * len(keys))
def _repeated(keys: Array, least: int) -> tuple[Array, Array]:
    """Return the last row and the frequency of each key that occurs `least` times or more among sorted keys."""
    last_rows = np.empty(len(keys) + 1, np.int64)
    counts = np.empty(len(keys) + 1, np.int64)
    kept = 0
    run = 0
    for row in range(len(keys)):
        run += 1
        next_row = min(row + 1, len(keys) - 1)
        ends_run = row + 1 == len(keys)
        for column in range(keys.shape[1]):
            ends_run |= keys[row, column] != keys[next_row, column]
        # As in `_pack`, every row is written, and kept only by moving on.
        last_rows[kept] = row
        counts[kept] = run
        kept += ends_run & (run >= least)
        run *= not ends_run
    return last_rows[:kept], counts[:kept]


def _unpacked(keys: Array, packing: _Packing) -> pa.Array:
    """Return the text of each key's n-gram, with spaces between its tokens."""
    mask = (1 << packing.bits) - 1
    tokens = []
    for back in reversed(range(packing.n)):
        column, slot = divmod(back, packing.codes_per_integer)
        codes = (keys[:, column] >> (packing.bits * slot)) & mask
        tokens.append(packing.names.take(codes))
    return pc.binary_join_element_wise(*tokens, " ")
