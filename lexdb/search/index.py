"""The corpus as arrays: for each shard and attribute, the id at each position and the positions of each id.

Every part is built when it is first needed, from the transaction that needs it.
"""

import hashlib
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from lexdb.base import budget, progress
from lexdb.base.arrays import Array, slices, string_array
from lexdb.base.threads import one_behind
from lexdb.errors import UsageError, near_miss
from lexdb.search import cache
from lexdb.search.columns import Column, invert
from lexdb.search.letter_case import dotless_values
from lexdb.search.ranges import Ranges
from lexdb.search.values import Values
from lexdb.store import lexicon, supplied
from lexdb.store.database import Database
from lexdb.store.metadata import fields
from lexdb.store.metadata.fields import DOCUMENT
from lexdb.store.shards import Shard, shards
from lexdb.store.sql_text import literal
from lexdb.text.languages import UNKNOWN

_ALIASES = {"tag": "pos"}
_LOWERED = {"lc": "word", "word_lc": "word", "lemma_lc": "lemma"}  # Sketch Engine's attributes in lower case
# These columns hold no ids, and have no postings: the distance to a token's head, and whether a space follows it.
_PLAIN_COLUMNS = ("head", "space")
_TAGS_AND_TREES = "*"  # stands for an attribute, in the stamp of what is worked out from both
_ONE_FOR_EACH_STAMP = ("word", "pos", "class", "deprel", _TAGS_AND_TREES)
_CURES = {"class": "Run `lexdb classes`.", "deprel": "Run `lexdb attach`."}  # for having no values
_ACCEPTED_TERMS = ("term", "glossary")  # as regions; the second is for where the files have their own of the first
CODED_LINE = "coded_line"  # as a region
_IDS_AT_ONCE = 1 << 21
_FILE_NAMES_KEPT = 1024
_building = threading.RLock()


class ShardPart(NamedTuple):
    """A shard's ids, with some ranges that lie in it, counted from its start."""

    ids: Array  # (positions of the shard,)
    starts: Array  # (ranges,)
    stops: Array  # (ranges,)
    shard_start: int


class Index:
    """The index as one transaction sees it. It is cheap to make, since the database keeps what has been loaded."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.shards = db.derived("shards", self._open)
        self.asked_for: set[str] = set()  # the attributes that the user has named
        self.has_used_supplied = False  # whether the answer rests on supplied counts, and not on the file's sample

    def _open(self) -> list[Shard]:
        """Return the shards, and drop the columns that were built for other states of the corpus."""
        current = shards(self.db)
        wanted = tuple({_stamp(shard, attribute) for shard in current for attribute in _ONE_FOR_EACH_STAMP})
        for name in list(self.db.kept):
            if not name.startswith(wanted):
                self.db.kept.pop(name, None)
        # Only after that, since Windows deletes no file that is mapped.
        cache.prune(cache.folder_of(self.db.path), wanted)
        return current

    # Attributes and their values

    def attributes(self) -> list[str]:
        """Return the names of the tokens' attributes, whether or not any token has a value for them."""
        return self.db.derived("attributes", lambda: [*lexicon.CORE_ATTRIBUTES, "class", *lexicon.extra_slots(self.db)])

    def has_attribute(self, name: str) -> bool:
        """Tell whether a name, as a user wrote it, is that of an attribute."""
        return _ALIASES.get(name.lower(), name.lower()) in self.attributes()

    def unlowered(self, name: str) -> str:
        """Return the attribute that a name such as `lc` is the lower case of. Any other name stays as it is."""
        return name if self.has_attribute(name) else _LOWERED.get(name, name)

    def attribute(self, name: str) -> str:
        """Return the proper name of an attribute that a user named. It must have values."""
        budget.check()
        name = _ALIASES.get(name.lower(), name.lower())
        if name not in self.attributes():
            raise UsageError(f"There is no attribute {name!r}. {near_miss(name, self.attributes())}")
        if name != "word" and len(self.values(name)) == 1:  # id 0 alone
            cure = _CURES.get(name, "Run `lexdb tag`.")
            raise UsageError(f"No token has a {name} yet. {cure}")
        self.asked_for.add(name)
        return name

    def has_word(self, word: str) -> bool:
        """Tell whether the corpus has, or has had, a word as it is written."""
        return len(self.values("word").equal(word)) > 0

    def values(self, attribute: str) -> Values:
        """Return an attribute's distinct values. That of a word class is its number, which is one less than its id."""

        def load() -> Values:
            if attribute != "class":
                strings = lexicon.values_of(self.db, attribute)
                return Values(strings, dotless_values(self.db, attribute, len(strings), self.languages()))
            count = self.db.value("SELECT coalesce(max(class_id) + 1, 0) FROM _classes")
            return Values(string_array(["", *map(str, range(count))]))

        return self.db.derived(("values", attribute), load)

    def frequencies(self, attribute: str) -> Array:
        """Return how many of the file's own tokens have each id. Supplied counts are left out."""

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

    # Columns

    def column(self, shard: Shard, attribute: str) -> Column:
        """Return an attribute's column for a shard: from memory, or else from its file, or else built anew."""
        name = _file_name(shard, attribute)
        column: Column | None = self.db.kept.get(name)
        if column is not None:
            return column
        self.prepare([attribute], [shard])
        return cast(Column, self.db.kept[name])

    def prepare(self, attributes: Iterable[str], shards: list[Shard] | None = None) -> None:
        """Make some columns ready, by default of all shards. One is inverted and saved while the next is read."""
        wanted = product(attributes, self.shards if shards is None else shards)
        if missing := [(shard, name) for name, shard in wanted if _file_name(shard, name) not in self.db.kept]:
            with _building:
                one_behind(lambda read: self._store(*read), self._ids_to_store(missing))

    def _ids_to_store(self, wanted: list[tuple[Shard, str]]) -> Iterator[tuple[Shard, str, Array]]:
        """Take up those of some columns that have a file, and yield the ids of each of the others."""
        for shard, attribute in wanted:
            if _file_name(shard, attribute) in self.db.kept:  # another thread has built it meanwhile
                continue
            if arrays := cache.load(self._path(shard, attribute)):
                self._keep(shard, attribute, arrays)
            else:
                progress.report(f"Indexing {attribute}", self.shards.index(shard), len(self.shards))
                yield shard, attribute, self._read_ids(shard, attribute)

    def _store(self, shard: Shard, attribute: str, ids: Array) -> None:
        self._keep(shard, attribute, cache.store(self._path(shard, attribute), _arrays_of(attribute, ids)))

    def _keep(self, shard: Shard, attribute: str, arrays: list[Array]) -> None:
        ids, postings, offsets = arrays
        self.db.kept[_file_name(shard, attribute)] = Column(ids, postings, offsets, ids.ctypes.data)

    def _path(self, shard: Shard, attribute: str) -> Path:
        return cache.folder_of(self.db.path) / _file_name(shard, attribute)

    def _read_ids(self, shard: Shard, attribute: str) -> Array:
        """Return the id at each position of a shard, from the corpus's tables."""
        ids = np.zeros(shard.stop - shard.start, np.int32)
        for (table, expression), part in product(self._sources(attribute), slices(len(ids), _IDS_AT_ONCE)):
            query = f"""
                SELECT (cpos - {shard.start})::INTEGER, ({expression})::INTEGER
                FROM {table}
                WHERE cpos >= {shard.start + part.start} AND cpos < {shard.start + part.stop} AND {expression} NOT NULL
            """
            places, values = self.db.arrays(query)
            ids[places] = values
        return ids

    def _sources(self, attribute: str) -> list[tuple[str, str]]:
        """Return each table that has ids of an attribute, with the SQL for the id. A later one overrides an earlier."""
        if attribute == "class":
            return [("_token_classes", "class_id + 1")]
        if attribute in lexicon.TAGGED_ATTRIBUTES:
            return [("_token_tags", attribute), ("_tokens", attribute), ("_corrected", attribute)]
        if attribute in lexicon.PARSED_COLUMNS:
            return [("_shown_heads", attribute), ("_tokens", attribute)]
        if attribute in (*lexicon.CORE_ATTRIBUTES, *_PLAIN_COLUMNS):
            return [("_tokens", attribute)]
        return [("_tokens", f"extras[{lexicon.extra_slots(self.db)[attribute]}]")]

    def from_annotation(self, shard: Shard, name: str, make: Callable[[], list[Array]]) -> list[Array]:
        """Return some arrays that `make` works out from a shard's tags and trees. They are kept as a column is."""
        file_name = f"{_stamp(shard, _TAGS_AND_TREES)}{_safe(name)}.ids"
        if file_name not in self.db.kept:
            path = cache.folder_of(self.db.path) / file_name
            self.db.kept[file_name] = cache.load(path) or cache.store(path, make())
        return cast(list[Array], self.db.kept[file_name])

    def let_go(self) -> None:
        """Take the files out of this process's memory, so that a pass over the corpus does not gather them all."""
        for arrays in list(self.db.kept.values()):
            cache.let_go(arrays[0])

    def _let_go_in_write(self) -> None:
        """Let go of the files in a method. A query keeps them, since the next one is quicker for it."""
        if self.db.is_write:
            self.let_go()

    def faults(self) -> int:
        """Return how many of the columns that have been built differ from what the corpus's tables give."""
        count = 0
        for shard, attribute in product(self.shards, [*self.attributes(), *_PLAIN_COLUMNS]):
            if self._path(shard, attribute).exists():
                column = self.column(shard, attribute)
                stored = [column.ids, column.postings, column.offsets]
                if not all(map(np.array_equal, stored, _arrays_of(attribute, self._read_ids(shard, attribute)))):
                    count += 1
        return count

    # Tokens, across the shards

    def at(self, attribute: str, positions: Array) -> Array:
        """Return the ids at some positions, which may be in any order. It is 0 at one that is in no shard."""
        budget.check()
        ids = np.zeros(len(positions), np.int32)
        if not len(positions):
            return ids
        lowest = positions.min()
        highest = positions.max()
        for shard in self.shards:
            if shard.start <= lowest and highest < shard.stop:  # it has them all
                ids[:] = self.column(shard, attribute).ids[positions - shard.start]
            elif shard.start <= highest and lowest < shard.stop:
                inside = (positions >= shard.start) & (positions < shard.stop)
                ids[inside] = self.column(shard, attribute).ids[positions[inside] - shard.start]
                self._let_go_in_write()
        return ids

    def positions(self, attribute: str, ids: Array) -> Array:
        """Return the positions of the tokens that have one of some ids, in corpus order."""
        by_shard = [self.column(shard, attribute).positions_of(ids) for shard in self.shards]
        if len(by_shard) == 1 and not self.shards[0].start:
            return by_shard[0].astype(np.int64)
        positions = np.empty(sum(map(len, by_shard)), np.int64)
        filled = 0
        for shard, own in zip(self.shards, by_shard, strict=True):
            np.add(own, shard.start, out=positions[filled : filled + len(own)], dtype=np.int64)
            filled += len(own)
        return positions

    def parts(self, attribute: str, ranges: Ranges) -> Iterator[ShardPart]:
        """Yield a part for each shard that any of the ranges lie in."""
        for shard in self.shards:
            inside = ranges.between(shard.start, shard.stop)
            if inside.size:
                ids = self.column(shard, attribute).ids
                yield ShardPart(ids, inside.starts - shard.start, inside.stops - shard.start, shard.start)
                self._let_go_in_write()

    # Regions

    def select(self, table: str, condition: str = "true") -> Ranges:
        """Return, in order, the ranges of a table's rows that meet a condition in SQL and are not empty."""
        starts, stops = self.db.arrays(f"SELECT start, stop FROM {table} WHERE {condition} AND stop > start")
        # Arrow's arrays may be read-only, and numba would compile the kernels once more for such arrays.
        ranges = Ranges(np.require(starts, requirements="W"), np.require(stops, requirements="W"))
        is_in_order = (np.diff(starts) > 0).all()
        return ranges if is_in_order else ranges.take(np.lexsort((stops, starts)))

    @property
    def documents(self) -> Ranges:
        """The ranges of all the documents."""
        return self.db.derived("documents", lambda: self.select("_documents"))

    @property
    def sentences(self) -> Ranges:
        """The ranges of all the sentences."""
        return self.db.derived("sentences", lambda: self.select("_sentences"))

    def languages(self) -> list[str]:
        """Return the codes of the documents' languages, as they are stored."""
        return self.db.derived(
            "languages", lambda: self.db.column("SELECT DISTINCT language FROM _documents ORDER BY 1")
        )

    def documents_in(self, language: str) -> Ranges:
        """Return the ranges of the documents that have one of the codes of `languages`."""
        condition = f"language = {literal(language)}"
        return self.db.derived(("documents in", language), lambda: self.select("_documents", condition))

    def documents_without(self, table: str) -> Ranges:
        """Return the documents whose first token has no row in a table of results."""
        return self.select(f"_documents ANTI JOIN {table} ON cpos = start")

    def has_earlier_cuts(self) -> bool:
        """Tell whether any document still has the tokens that lexdb 0.1 gave it."""
        query = "SELECT count(*) > 0 FROM _documents WHERE cut_by IS NULL"
        return self.db.derived("earlier cuts", lambda: bool(self.db.value(query)))

    def language_at(self, positions: Array) -> str:
        """Return the language of the documents that hold most of some positions."""
        languages = fields.field(self.db, "doc", "doc.language")
        codes = languages.first_codes()[self.documents.locate(positions)]
        codes = codes[codes >= 0]
        return str(languages.values[int(np.bincount(codes).argmax())].as_py()) if len(codes) else UNKNOWN

    def region_names(self) -> list[str]:
        """Return the names of all the kinds of region, with sentences, documents, accepted terms and coded lines."""
        built_in = ("s", *DOCUMENT, *_ACCEPTED_TERMS, CODED_LINE)
        return self.db.derived("region names", lambda: sorted({*built_in, *self._stored_region_names()}))

    def _stored_region_names(self) -> list[str]:
        return self.db.derived("stored region names", lambda: self.db.column("SELECT DISTINCT name FROM _regions"))

    def is_of_decisions(self, region: str) -> bool:
        """Tell whether a region's name stands for the accepted terms or the coded lines. The files' own go first."""
        return region in (*_ACCEPTED_TERMS, CODED_LINE) and region not in self._stored_region_names()


def _arrays_of(attribute: str, ids: Array) -> list[Array]:
    """Return a column's ids, postings and offsets."""
    if attribute in _PLAIN_COLUMNS:
        nothing = np.zeros(0, np.int32)
        # A distance may be negative, and the kernels read it as 32 bits.
        return [ids if attribute == "head" else _narrowed(ids), nothing, nothing]
    return [_narrowed(ids), *invert(ids)]


def _narrowed(ids: Array) -> Array:
    """Return ids in the narrowest type that holds them all."""
    largest = ids.max()
    if largest < 1 << 8:
        return ids.astype(np.uint8)
    if largest < 1 << 16:
        return ids.astype(np.uint16)
    return ids


def _safe(name: str) -> str:
    """Return a name from the corpus as part of a file's name, which leads nowhere else on any system."""
    return name if re.fullmatch("[a-z0-9_]{0,49}", name) else hashlib.sha256(name.encode()).hexdigest()[:16]


def _stamp(shard: Shard, attribute: str) -> str:
    """Return how a column's file name begins. It changes with the shard's tokens, and with a method's new results."""
    if attribute in lexicon.TAGGED_ATTRIBUTES:
        method_stamp = shard.tag_stamp
    elif attribute in lexicon.PARSED_COLUMNS:
        method_stamp = shard.tree_stamp
    elif attribute == "class":
        method_stamp = shard.class_stamp
    elif attribute == _TAGS_AND_TREES:
        method_stamp = f"{shard.tag_stamp}_{shard.tree_stamp}"
    else:
        method_stamp = ""
    return f"{_safe(shard.stamp)}-{_safe(method_stamp)}-"


@lru_cache(_FILE_NAMES_KEPT)
def _file_name(shard: Shard, attribute: str) -> str:
    return f"{_stamp(shard, attribute)}{_safe(attribute)}.ids"
