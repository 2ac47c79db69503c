"""Items, which are what the statistics count, and their frequencies in parts of the corpus.

An attribute's values have ids in the index. An item is one such value, or all those that differ only in case. Wherever
a `scope` is taken, None is the whole corpus.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, concatenated_ranges, index_in, to_numpy
from lexdb.base.deferred import interpreted_at_first, twin_of
from lexdb.search.hit_fields import written_at
from lexdb.search.index import Index, ShardPart
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.text.languages import UNKNOWN, base_code

_MILLION = 1e6  # rates are per so many tokens


class Thresholds(NamedTuple):
    """What an item must reach to be listed."""

    frequency: int = 1
    documents: int = 1


class Sieve(NamedTuple):
    """Which tokens are counted, by their values of an attribute."""

    attribute: str
    passes: Array  # (ids,)


class Items(NamedTuple):
    """What is counted: an attribute's values, or those values in lower case. Item 0 is no value."""

    attribute: str
    of_id: Array | None  # (ids,): the item of each value; None where each value is its own item
    names: pa.Array  # (items,): the text of each
    sieves: tuple[Sieve, ...] = ()  # a token that fails one counts as having no value

    @property
    def ignores_case(self) -> bool:
        """Whether values that differ only in case are one item."""
        return self.of_id is not None

    @property
    def mapping(self) -> Array:
        """The item of each value, by id, in an array of the caller's own."""
        return np.arange(len(self.names), dtype=np.int32) if self.of_id is None else self.of_id.copy()

    @property
    def needs_tokens(self) -> bool:
        """Whether a sieve reads another attribute, so that counts of this one's values are not enough."""
        return any(sieve.attribute != self.attribute for sieve in self.sieves)

    def from_ids(self, ids: Array) -> Array:
        """Return the item of each of some ids."""
        return ids if self.of_id is None else self.of_id[ids]

    def from_counts(self, counts: Array) -> Array:
        """Return a count for each item, given one for each id. The sieves on the same attribute apply."""
        for sieve in self.sieves:
            if sieve.attribute == self.attribute:
                counts = counts * sieve.passes
        if self.of_id is None:
            return counts
        return np.bincount(self.of_id, counts, len(self.names)).astype(np.int64)


def items_of(index: Index, attribute: str, *, ignore_case: bool) -> Items:
    """Return the items of an attribute, which may be named as the user wrote it."""
    ignore_case = ignore_case or index.unlowered(attribute) != attribute
    attribute = index.attribute(index.unlowered(attribute))
    values = index.values(attribute)
    if not ignore_case:
        return Items(attribute, None, values.strings)
    of_id, names = values.lowered
    return Items(attribute, of_id, names)


def pass_sieves(index: Index, items: Items, positions: Array) -> Array:
    """Tell, for each of some corpus positions, whether its token is counted."""
    is_counted = np.ones(len(positions), bool)
    for sieve in items.sieves:
        is_counted &= sieve.passes[index.at(sieve.attribute, positions)]
    return is_counted


def items_at(index: Index, items: Items, positions: Array) -> Array:
    """Return the item at each of some corpus positions."""
    ids = index.at(items.attribute, positions)
    return items.from_ids(ids * pass_sieves(index, items, positions) if items.sieves else ids)


def positions_of(index: Index, items: Items, name: str) -> Array:
    """Return, in order, the positions of the tokens that are counted as the item of a name."""
    values = index.values(items.attribute)
    ids = values.folding.ids_of([name]) if items.ignores_case else values.equal(name)
    positions = np.sort(index.positions(items.attribute, ids[ids > 0]))
    return np.asarray(positions[pass_sieves(index, items, positions)])


def sifted_parts(index: Index, items: Items, ranges: Ranges) -> Iterator[ShardPart]:
    """Yield what `Index.parts` does, but with id 0 for the tokens that are not counted."""
    sieve_parts = [index.parts(sieve.attribute, ranges) for sieve in items.sieves]
    for part in index.parts(items.attribute, ranges):
        ids = part.ids
        for sieve, parts in zip(items.sieves, sieve_parts, strict=True):
            ids = ids * sieve.passes[next(parts).ids]
        yield part._replace(ids=ids)


def frequencies(index: Index, items: Items, scope: Ranges | None) -> Array:
    """Return each item's frequency among the file's own tokens in a scope."""
    if scope is None and not items.needs_tokens:
        return items.from_counts(index.frequencies(items.attribute))
    counts = np.zeros(len(index.values(items.attribute)), np.int64)
    for part in sifted_parts(index, items, index.documents if scope is None else scope):
        _count(part.ids, part.starts, part.stops, counts)
    counts[0] = 0
    return items.from_counts(counts)


def documents_of(index: Index, part: ShardPart) -> Array:
    """Return the number of the document that each range of a part lies in."""
    return index.documents.locate(part.shard_start + part.starts)


def document_counts(index: Index, items: Items, scope: Ranges | None) -> Array:
    """Return, for each item, how many documents have it inside a scope."""
    if uses_supplied_counts(index, scope):
        supplied.refuse(index.db, "take --min-documents")
    counts = np.zeros(len(items.names), np.int64)
    last_documents = np.full(len(items.names), -1, np.int64)
    for part in sifted_parts(index, items, index.documents if scope is None else scope):
        documents = documents_of(index, part)
        _count_documents(part.ids, part.starts, part.stops, documents, items.mapping, last_documents, counts)
    counts[0] = 0
    return counts


@interpreted_at_first(lambda _ids, starts, stops, *_: (stops - starts).sum())
def _count_documents(
    ids: Array, starts: Array, stops: Array, documents: Array, item_of_id: Array, last_documents: Array, counts: Array
) -> None:
    """Add to `counts`, which is by item, the documents of some ranges. `last_documents` has the last one of each."""
    for number in range(len(starts)):
        for position in range(starts[number], stops[number]):
            item = item_of_id[ids[position]]
            counts[item] += last_documents[item] != documents[number]
            last_documents[item] = documents[number]


def _count_plainly(ids: Array, starts: Array, stops: Array, counts: Array) -> None:
    counts += np.bincount(ids.take(concatenated_ranges(starts, stops - starts)), minlength=len(counts))


@twin_of(_count_plainly)
def _count(ids: Array, starts: Array, stops: Array, counts: Array) -> None:
    """Add the tokens in some ranges of a shard to `counts`, which is by id. `ids` has the id at each position."""
    for number in range(len(starts)):
        for position in range(starts[number], stops[number]):
            counts[ids[position]] += 1


def whole_frequencies(index: Index, attribute: str) -> Array:
    """Return each value's frequency, by id. Supplied counts are of the whole corpus, and not of the file's sample."""
    if not supplied.totals(index.db):
        return index.frequencies(attribute)
    query = "SELECT key, frequency::BIGINT FROM counts WHERE detail = ''"
    keys, supplied_counts = supplied.read(index.db, f"values of {attribute}", query).columns
    values = index.values(attribute)
    counts = np.zeros(len(values), np.int64)
    counts[index_in(keys, values.strings)] = to_numpy(supplied_counts)
    return counts


def uses_supplied_counts(index: Index, scope: Ranges | None) -> bool:
    """Tell whether a list is made from supplied counts. They answer for the whole corpus, and for no part of it."""
    is_supplied = scope is None and bool(supplied.totals(index.db))
    index.has_used_supplied |= is_supplied
    return is_supplied


def check_countable(index: Index, items: Items) -> None:
    """Refuse to list from supplied counts what only the tokens can tell."""
    if items.needs_tokens:
        supplied.refuse(index.db, f"filter a list of {items.attribute} by another attribute")


def listed_frequencies(index: Index, items: Items, scope: Ranges | None) -> tuple[Array, int]:
    """Return each item's frequency and the tokens in all, for a list of words, which supplied counts can answer."""
    if uses_supplied_counts(index, scope):
        check_countable(index, items)
        counts = whole_frequencies(index, items.attribute)
        return items.from_counts(counts), supplied.totals(index.db)["tokens"]
    return frequencies(index, items, scope), size_of(index, scope)


def size_of(index: Index, scope: Ranges | None) -> int:
    """Return how many of the file's own tokens are in a scope."""
    if scope is None:
        return index.db.derived("size", lambda: int(index.frequencies("word").sum()))
    return int(scope.lengths.sum())


def languages_by_size(index: Index, scope: Ranges | None) -> dict[str, int]:
    """Return the languages of a scope, each with its number of tokens, the largest first."""
    ranges = index.documents if scope is None else scope
    sizes: Counter[str] = Counter()
    languages = written_at(index, "doc.language", ranges).fill_null(UNKNOWN).dictionary_encode()
    totals = np.bincount(to_numpy(languages.indices), ranges.lengths)
    for language, total in zip(languages.dictionary.to_pylist(), totals.tolist(), strict=True):
        sizes[base_code(language)] += int(total)
    return dict(sizes.most_common())


def per_million(counts: Array, size: int | Array) -> Array:
    """Return counts as rates per million tokens, in a text of `size` tokens, or in one for each count."""
    return np.asarray(_MILLION * counts / np.maximum(1, size))
