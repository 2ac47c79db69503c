"""Frequency lists with dispersion, and hits grouped by their tokens or by their documents' metadata."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, slices, string_array, to_numpy, unchunked
from lexdb.base.budget import Meter
from lexdb.base.kernels import kernel
from lexdb.errors import UsageError
from lexdb.search.concordance import field_values, texts
from lexdb.search.index import Index
from lexdb.search.matcher import Hits
from lexdb.search.ranges import Ranges
from lexdb.stats.items import Items, items_of, listed_frequencies, size_of
from lexdb.stats.paging import page, top
from lexdb.store import supplied
from lexdb.store.queries import quoted

_AT_ONCE = 1 << 22
_MOST_KEYS = 200  # DuckDB cannot be interrupted while it plans a query


@kernel
def _disperse(
    items: Array, places: Array, documents: Array, shares: Array, f: Array, size: int, state: Array, sums: Array
) -> None:
    """Occurrences in corpus order. For each item, `state` holds its first and last place, its last document, its
    count there, and its documents; `sums` holds Σ min(share of the item, share of the document), and Σ min(gap, N/f).
    """
    for at, item in enumerate(items):
        own = state[item]
        if not item:
            continue
        if own[4]:
            sums[item, 1] += min(places[at] - own[1], size / f[item])
        else:
            own[0] = places[at]
        if not own[4] or own[2] != documents[at]:
            sums[item, 0] += min(own[3] / f[item], shares[own[2]])
            own[2], own[3], own[4] = documents[at], 0, own[4] + 1
        own[1], own[3] = places[at], own[3] + 1


def _document_sizes(index: Index, scope: Ranges) -> Array:
    return np.bincount(index.documents.locate(scope.starts), scope.lengths, index.documents.size)


def _dispersion(index: Index, scope: Ranges, f: Array, occurrences: Iterator[tuple[Array, Array]]) -> dict[str, Array]:
    """DP (Gries 2008) over documents, and ARF (Savický and Hlaváčová 2002) with the scope read as one closed text."""
    size, before = int(scope.lengths.sum()), offsets_of(scope.lengths)
    shares, owners = _document_sizes(index, scope) / size, index.documents.locate(scope.starts)
    state, sums = np.zeros((len(f), 5), np.int64), np.zeros((len(f), 2))
    for items, positions in occurrences:
        part = scope.locate(positions)
        places = before[part] + positions - scope.starts[part]
        _disperse(items.astype(np.int32), places, owners[part], shares, f, size, state, sums)
    some = np.maximum(f, 1)
    return {
        "documents": state[:, 4],
        "dp": np.maximum(0, 1 - sums[:, 0] - np.minimum(state[:, 3] / some, shares[state[:, 2]])),
        "arf": (sums[:, 1] + np.minimum(state[:, 0] + size - state[:, 1], size / some)) * some / size,
    }


def _all_tokens(index: Index, items: Items, scope: Ranges, wanted: Array) -> Iterator[tuple[Array, Array]]:
    cuts = np.flatnonzero(np.diff(offsets_of(scope.lengths)[:-1] // _AT_ONCE)) + 1
    for part in map(Ranges, np.split(scope.starts, cuts), np.split(scope.stops, cuts)):
        positions = part.positions()
        found = items.from_ids(index.at(items.attribute, positions))
        chosen = np.flatnonzero(wanted[found])
        yield found[chosen], positions[chosen]


def phrases(index: Index, items: Items, spans: Ranges) -> tuple[Array, pa.Array]:
    """An item for each span, and the items' names."""
    if (spans.lengths == 1).all():
        return items.from_ids(index.at(items.attribute, spans.starts)), items.names
    Meter().check_tokens(int(spans.lengths.sum()))
    parts = []
    for some in map(spans.take, slices(spans.size, 100_000)):
        if items.attribute == "word":
            parts.append(pc.utf8_lower(texts(index, some)) if items.of_id is not None else texts(index, some))
        else:
            tokens = items.names.take(items.from_ids(index.at(items.attribute, some.positions())))
            parts.append(
                pc.binary_join(pa.ListArray.from_arrays(offsets_of(some.lengths).astype(np.int32), tokens), " ")
            )
    coded = unchunked(pa.chunked_array([string_array([""]), *parts]).dictionary_encode())
    return to_numpy(coded.indices)[1:], coded.dictionary


def frequency_list(
    index: Index, items: Items, scope: Ranges | None, hits: Ranges | None, min_frequency: int, limit: int | None
) -> pa.Table:
    names = items.names
    if hits is None:
        f, size = listed_frequencies(index, items, scope)
    else:
        size = size_of(index, scope)
        found, names = phrases(index, items, hits)
        f = np.bincount(found, minlength=len(names)) * (np.arange(len(names)) > 0)
    listed = np.flatnonzero(f >= max(1, min_frequency))
    rows = listed[top(f[listed], limit)]
    columns = {
        items.attribute: names.take(rows),
        "frequency": f[rows],
        "per_million": 1e6 * f[rows] / max(1, size),
    }
    ranges = index.documents if scope is None else scope
    # Supplied counts say nothing of where their tokens are.
    if ranges.size and not (hits is None and scope is None and supplied.totals(index.db)):
        wanted = np.zeros(len(f), bool)
        wanted[rows] = True
        occurrences = _all_tokens(index, items, ranges, wanted) if hits is None else iter([(found, hits.starts)])
        columns |= {name: values[rows] for name, values in _dispersion(index, ranges, f, occurrences).items()}
    else:
        columns |= {
            name: pa.nulls(len(rows), kind)
            for name, kind in (("documents", pa.int64()), ("dp", pa.float64()), ("arf", pa.float64()))
        }
    table = pa.table(columns).sort_by([("frequency", "descending"), (items.attribute, "ascending")])
    return page(table, limit, len(listed))


def _token_key(index: Index, hits: Hits, key: str, ignore_case: bool) -> pa.Array:
    """`lemma` is that of the hit; `lemma@L1`, `lemma@R2` and `lemma@target` are those of one token."""
    attribute, _, place = key.partition("@")
    items, spans = items_of(index, attribute, ignore_case), hits.spans
    if not place:
        found, names = phrases(index, items, spans)
        return pa.DictionaryArray.from_arrays(found, names)
    if side := re.fullmatch(r"([LR])([1-9]\d{0,5})", place.upper()):
        positions = spans.starts - int(side[2]) if side[1] == "L" else spans.stops - 1 + int(side[2])
    elif place == "target" and hits.targets is not None:
        positions = hits.targets
    else:
        raise UsageError(f"{key!r} names no place. Write lemma@L1 or lemma@R2, or lemma@target for a query with @.")
    documents = index.documents.around(spans.starts)
    inside = (positions >= documents.starts) & (positions < documents.stops)
    return pa.DictionaryArray.from_arrays(items.from_ids(index.at(items.attribute, positions) * inside), items.names)


def grouped(index: Index, hits: Hits | None, keys: Sequence[str], scope: Ranges | None, ignore_case: bool) -> pa.Table:
    """The rate of each group is per million tokens of the documents that have its metadata.

    Grouped by metadata alone, every value gets a row, in order. Without hits, the tokens themselves are counted.
    """
    keys = list(dict.fromkeys(keys))
    if len(keys) > _MOST_KEYS:
        raise UsageError(f"There are over {_MOST_KEYS} things to group by, the limit. Give fewer.")
    fields = [key for key in keys if key.partition("@")[0] not in (*index.attributes(), "tag")]
    ranges = index.documents if scope is None else scope
    documents = {
        "_document": np.arange(index.documents.size),
        "_tokens": _document_sizes(index, ranges).astype(np.int64),
    }
    documents |= {f"k{keys.index(key)}": field_values(index, key) for key in fields}
    if hits is None and len(fields) < len(keys):
        raise UsageError("Give a query to group by an attribute, or use --attribute for a frequency list.")
    rows = {"_document": index.documents.locate(hits.spans.starts if hits else ranges.starts[:0])}
    rows |= {
        f"k{n}": _token_key(index, hits, key, ignore_case) for n, key in enumerate(keys) if hits and key not in fields
    }
    every, meta = [f"k{n}" for n in range(len(keys))], [f"k{keys.index(key)}" for key in fields]
    named = ", ".join(
        f"{'sizes' if column in meta else 'counts'}.{column} AS {quoted(key)}"
        for column, key in zip(every, keys, strict=True)
    )
    same = " AND ".join(f"sizes.{column} IS NOT DISTINCT FROM counts.{column}" for column in meta) or "true"
    by_value = [f"try_cast({n} AS DOUBLE), {n}" for n in (f"sizes.{column}" for column in meta)]
    order = by_value if meta == every else ["frequency DESC", *map(str, range(1, len(keys) + 1))]
    measures = "coalesce(f, 0) AS frequency, 1e6 * coalesce(f, 0) / tokens AS per_million, coalesce(d, 0) AS documents"
    query = f"""
        WITH sizes AS (
            SELECT {"".join(f"{column}, " for column in meta)} sum(_tokens)::BIGINT AS tokens, count(*) AS all_documents
            FROM docs WHERE _tokens > 0 GROUP BY ALL
        ), counts AS (
            SELECT {", ".join(every)}, count(*) AS f, count(DISTINCT _document) AS d
            FROM hits JOIN docs USING (_document) GROUP BY ALL
        )
        SELECT {named}, {measures if hits else "all_documents AS documents"}{", tokens" if meta else ""}
        FROM sizes {"LEFT" if meta == every else ""} JOIN counts ON {same} ORDER BY {", ".join(order)}"""
    return index.db.table(query, docs=documents, hits=rows)
