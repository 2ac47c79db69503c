"""The corpus as arrays: for each shard and attribute, the id at each position and the positions of each id.

Every part is built when it is first needed, from the transaction that needs it.
"""

import hashlib
import re
import threading
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lexdb.base import budget, progress
from lexdb.base.arrays import Array, concatenated_ranges, string_array
from lexdb.base.kernels import kernel
from lexdb.errors import UsageError, near_miss
from lexdb.search import cache
from lexdb.search.ranges import Ranges
from lexdb.search.values import Values
from lexdb.store import lexicon, supplied
from lexdb.store.database import Database
from lexdb.store.shards import Shard, shards

DOCUMENT = ("doc", "text")
_ALIASES = {"tag": "pos"}
_building = threading.RLock()


class Column(NamedTuple):
    """Positions count from the shard's start. Those of removed documents have id 0 and no postings."""

    ids: Array
    postings: Array
    offsets: Array  # where each id's postings begin
    address: int  # of `ids`, for the kernels


@kernel
def _invert(ids: Array) -> tuple[Array, Array]:
    offsets = np.zeros(ids.max() + 2, np.int32)
    for value in ids:
        offsets[value + 1] += value > 0
    offsets = np.cumsum(offsets).astype(np.int32)
    postings, filled = np.empty(offsets[-1], np.int32), offsets.copy()
    for position, value in enumerate(ids):
        if value:
            postings[filled[value]] = position
            filled[value] += 1
    return postings, offsets


def _safe(name: str) -> str:
    """Return a name from the corpus as part of a file's name, which leads nowhere else on any system."""
    return name if re.fullmatch("[a-z0-9_]{0,49}", name) else hashlib.sha256(name.encode()).hexdigest()[:16]


def _stamp(shard: Shard, attribute: str) -> str:
    extra = (
        shard.tag_stamp if attribute in lexicon.TAGGED_ATTRIBUTES else shard.class_stamp if attribute == "class" else ""
    )
    return f"{_safe(shard.stamp)}-{_safe(extra)}-"


@lru_cache(1024)
def _file_name(shard: Shard, attribute: str) -> str:
    return f"{_stamp(shard, attribute)}{_safe(attribute)}.ids"


class Index:
    def __init__(self, db: Database) -> None:
        self.db = db
        self.shards = db.derived("shards", self._open)

    def _open(self) -> list[Shard]:
        found = shards(self.db)
        wanted = tuple({_stamp(shard, attribute) for shard in found for attribute in ("word", "pos", "class")})
        for name in list(self.db.kept):
            if not name.startswith(wanted):
                self.db.kept.pop(name, None)
        # Only now, since Windows deletes no file that is mapped.
        cache.prune(cache.folder_of(self.db.path), wanted)
        return found

    def attributes(self) -> list[str]:
        return self.db.derived("attributes", lambda: [*lexicon.CORE_ATTRIBUTES, "class", *lexicon.extra_slots(self.db)])

    def attribute(self, name: str) -> str:
        """The attribute's proper name. It must have values."""
        budget.check()
        name = _ALIASES.get(name.lower(), name.lower())
        if name not in self.attributes():
            raise UsageError(f"There is no attribute {name!r}. {near_miss(name, self.attributes())}")
        if name != "word" and len(self.values(name)) == 1:
            cure = {"class": "Run `lexdb classes`.", "deprel": "Ingest files with dependencies."}.get(
                name, "Run `lexdb tag`."
            )
            raise UsageError(f"No token has a {name} yet. {cure}")
        return name

    def values(self, attribute: str) -> Values:
        def load() -> Values:
            if attribute != "class":
                return Values(lexicon.values_of(self.db, attribute))
            count = self.db.value("SELECT coalesce(max(class_id) + 1, 0) FROM _classes")
            return Values(string_array(["", *map(str, range(count))]))

        return self.db.derived(("values", attribute), load)

    def read_ids(self, shard: Shard, attribute: str) -> Array:
        """From the file. The tagger's values go in first, so that the files' own replace them."""
        if attribute == "class":
            sources = [("_token_classes", "class_id + 1")]
        elif attribute in (*lexicon.CORE_ATTRIBUTES, "head", "space"):
            tables = ("_token_tags", "_tokens") if attribute in lexicon.TAGGED_ATTRIBUTES else ("_tokens",)
            sources = [(table, attribute) for table in tables]
        else:
            sources = [("_tokens", f"extras[{lexicon.extra_slots(self.db)[attribute]}]")]
        ids = np.zeros(shard.stop - shard.start, np.int32)
        for table, value in sources:
            query = f"""SELECT (cpos - $start)::INTEGER, ({value})::INTEGER FROM {table}
                        WHERE cpos >= $start AND cpos < $stop AND {value} IS NOT NULL"""
            places, values = self.db.arrays(query, {"start": shard.start, "stop": shard.stop})
            ids[places] = values
        return ids

    def _build(self, shard: Shard, attribute: str) -> list[Array]:
        progress.report(f"Indexing {attribute}", self.shards.index(shard), len(self.shards))
        ids = self.read_ids(shard, attribute)
        lists = (ids[:0], ids[:0]) if attribute in ("head", "space") else _invert(ids)
        largest = 1 << 31 if attribute == "head" else ids.max()
        return [ids.astype(np.uint8 if largest < 1 << 8 else np.uint16 if largest < 1 << 16 else np.int32), *lists]

    def column(self, shard: Shard, attribute: str) -> Column:
        name = _file_name(shard, attribute)
        found: Column | None = self.db.kept.get(name)
        if found is None:
            with _building:
                found = self.db.kept.get(name)
                if found is None:
                    path = cache.folder_of(self.db.path) / name
                    ids, postings, offsets = cache.cached(path, lambda: self._build(shard, attribute))
                    found = self.db.kept[name] = Column(ids, postings, offsets, ids.ctypes.data)
        return found

    def faults(self) -> int:
        """How many of the parts that have been built differ from what the file now gives."""
        count = 0
        for shard, attribute in product(self.shards, [*self.attributes(), "head", "space"]):
            if (cache.folder_of(self.db.path) / _file_name(shard, attribute)).exists():
                count += not all(map(np.array_equal, self.column(shard, attribute)[:3], self._build(shard, attribute)))
        return count

    def frequencies(self, attribute: str) -> Array:
        """Of the file's own tokens, by id."""

        def count() -> Array:
            counts = np.zeros(len(self.values(attribute)), np.int64)
            if attribute == "word" and not supplied.totals(self.db):
                ids, frequencies = self.db.arrays("SELECT word, sum(frequency)::BIGINT FROM _word_counts GROUP BY word")
                counts[ids] = frequencies
            else:
                for shard in self.shards:
                    offsets = self.column(shard, attribute).offsets
                    counts[: len(offsets) - 1] += np.diff(offsets)
            return counts

        return self.db.derived(("frequencies", attribute), count)

    def at(self, attribute: str, positions: Array) -> Array:
        """The ids at positions in any order; 0 at one that is in no shard."""
        budget.check()
        ids = np.zeros(len(positions), np.int32)
        if not len(positions):
            return ids
        low, high = positions.min(), positions.max()
        for shard in self.shards:
            if shard.start <= low and high < shard.stop:
                ids[:] = self.column(shard, attribute).ids[positions - shard.start]
            elif shard.start <= high and low < shard.stop:
                inside = (positions >= shard.start) & (positions < shard.stop)
                ids[inside] = self.column(shard, attribute).ids[positions[inside] - shard.start]
        return ids

    def positions(self, attribute: str, ids: Array) -> Array:
        """Where some ids are, in corpus order."""
        found = [np.zeros(0, np.int64)]
        for shard in self.shards:
            _, postings, offsets, _ = self.column(shard, attribute)
            own = ids[ids + 1 < len(offsets)]
            found.append(
                np.sort(postings[concatenated_ranges(offsets[own], offsets[own + 1] - offsets[own])]).astype(np.int64)
                + shard.start
            )
        return np.concatenate(found)

    def parts(self, attribute: str, ranges: Ranges) -> Iterator[tuple[Array, Array, Array]]:
        """For each shard that some of the ranges lie in: its ids, and those ranges' starts and stops within it."""
        for shard in self.shards:
            if (part := ranges.between(shard.start, shard.stop)).size:
                yield self.column(shard, attribute).ids, part.starts - shard.start, part.stops - shard.start

    def select(self, table: str, condition: str = "true") -> Ranges:
        starts, stops = self.db.arrays(f"SELECT start, stop FROM {table} WHERE {condition} AND stop > start")
        found = Ranges(starts.copy(), stops.copy())
        return found if (np.diff(starts) > 0).all() else found.take(np.lexsort((stops, starts)))

    @property
    def documents(self) -> Ranges:
        return self.db.derived("documents", lambda: self.select("_documents"))

    @property
    def sentences(self) -> Ranges:
        return self.db.derived("sentences", lambda: self.select("_sentences"))

    def region_names(self) -> list[str]:
        query = "SELECT DISTINCT name FROM _regions"
        return self.db.derived("region names", lambda: sorted({"s", *DOCUMENT, *self.db.column(query)}))
