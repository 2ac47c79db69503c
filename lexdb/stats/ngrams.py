"""N-grams inside sentences. Each is packed into 64-bit words, which are sorted and counted, a share at a time."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array
from lexdb.base.kernels import kernel
from lexdb.base.threads import CORES, parallel
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, frequencies, size_of
from lexdb.stats.paging import page, top
from lexdb.store import supplied

_SHARE_TOKENS = 1 << 24


@kernel
def _pack(ids: Array, starts: Array, stops: Array, codes: Array, n: int, bits: int, share: int, shares: int) -> Array:
    """The n-grams without a code of 0 whose hash falls in one share. `shares` is a power of two."""
    per_word = 63 // bits
    words = (n + per_word - 1) // per_word
    keys, count = np.empty(((stops - starts).sum() + 1, words), np.int64), 0
    mask = (1 << bits * min(n, per_word)) - 1
    for at in range(len(starts)):
        key = run = 0
        for position in range(starts[at], stops[at]):
            code = codes[ids[position]]
            key, run = (key << bits | code) & mask, (run + 1) * (code > 0)
            keys[count, 0] = key
            for word in range(1, words if run >= n else 1):
                keys[count, word] = 0
                for back in range(word * per_word, min(n, (word + 1) * per_word)):
                    keys[count, word] |= np.int64(codes[ids[position - back]]) << bits * (back - word * per_word)
            count += (run >= n) & ((key * 0x1E3779B97F4A7C15 >> 40) & (shares - 1) == share)
    return keys[:count]


@kernel
def _repeated(keys: Array, least: int) -> tuple[Array, Array]:
    """In sorted rows, where each that occurs `least` times or more ends, and how often it occurs."""
    ends, counts, found, run = np.empty(len(keys) + 1, np.int64), np.empty(len(keys) + 1, np.int64), 0, 0
    for at in range(len(keys)):
        last = at + 1 == len(keys)
        for word in range(keys.shape[1]):
            last |= keys[at, word] != keys[min(at + 1, len(keys) - 1), word]
        ends[found], counts[found] = at, run + 1
        found += last & (run + 1 >= least)
        run = (run + 1) * (not last)
    return ends[:found], counts[:found]


def _supplied(index: Index, items: Items, n: int, least: int, words_only: bool) -> pa.Table:
    query = f"""SELECT {"key" if items.of_id is None else "lower(key)"} AS ngram, sum(frequency)::BIGINT AS frequency,
                       1e6 * sum(frequency) / {supplied.totals(index.db)["tokens"]} AS per_million
                FROM counts WHERE NOT ({words_only} AND regexp_matches(key, '(^| )[^\\pL\\pN ]+( |$)'))
                GROUP BY 1 HAVING sum(frequency) >= {least} ORDER BY 2 DESC, 1"""
    return supplied.read(index.db, f"{n}-grams of {items.attribute}", query)


def ngrams(
    index: Index, items: Items, n: int, scope: Ranges | None, least: int, limit: int | None, words_only: bool
) -> pa.Table:
    if scope is None and supplied.totals(index.db):
        return page(_supplied(index, items, n, least, words_only), limit)
    # No n-gram is commoner than its rarest word, and fewer words need fewer bits.
    usable = frequencies(index, items, scope) >= max(1, least)
    if words_only:
        usable &= np.asarray(pc.match_substring_regex(items.names, r"[\pL\pN]"))
    names = items.names.take(np.append(0, np.flatnonzero(usable)))
    codes, bits = (np.cumsum(usable) * usable).astype(np.int32)[items.mapping], len(names).bit_length()
    parts = list(
        index.parts(items.attribute, index.sentences if scope is None else index.sentences.intersection(scope))
    )
    shares = 1 << (max(CORES, size_of(index, scope) // _SHARE_TOKENS) - 1).bit_length()
    per_word = 63 // bits

    def count(share: int) -> tuple[Array, Array, int]:
        packed = [_pack(*part, codes, n, bits, share, shares) for part in parts] or [
            np.zeros((0, -(-n // per_word)), np.int64)
        ]
        keys = packed[0] if len(packed) == 1 else np.concatenate(packed)
        if keys.shape[1] == 1:
            keys.ravel().sort()
        else:
            keys = keys[np.lexsort(keys.T)]
        ends, counts = _repeated(keys, least)
        best = top(counts, limit)
        return keys[ends[best]], counts[best], len(counts)

    found, counted, totals = zip(*parallel(count, range(shares)), strict=True)
    keys, counts = np.concatenate(found), np.concatenate(counted)
    words = [
        names.take(keys[:, back // per_word] >> bits * (back % per_word) & (1 << bits) - 1)
        for back in reversed(range(n))
    ]
    per_million = 1e6 * counts / max(1, size_of(index, scope))
    table = pa.table(
        {"ngram": pc.binary_join_element_wise(*words, " "), "frequency": counts, "per_million": per_million}
    )
    return page(table.sort_by([("frequency", "descending"), ("ngram", "ascending")]), limit, sum(totals))
