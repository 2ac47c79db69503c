"""The affixes that relate words: the paper's list for English, or those learned from a vocabulary."""

from collections import Counter, defaultdict
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.store.database import Database
from lexdb.store.queries import named

_SUFFIX_CHANGES, _PREFIXES = 90, 8
_LONGEST, _SHORTEST_STEM = 5, 3


class Change(NamedTuple):
    removed: str
    added: str
    is_prefix: bool = False

    @property
    def feature(self) -> str:
        return f"{'^' * self.is_prefix}-{self.removed or '_'}+{self.added or '_'}"

    @staticmethod
    def parse(feature: str) -> "Change":
        removed, added = (affix.strip("_") for affix in feature.lstrip("^")[1:].split("+"))
        return Change(removed, added, feature[0] == "^")


class Affixes(NamedTuple):
    changes: list[Change]
    spellings: list[tuple[str, str, str, bool]]  # the affix, its spelling, what the stem has in its place, is_prefix
    longest_only: bool


def listed(data: dict[str, Any]) -> Affixes:
    """Suffix classes with their spelling alternations. A word is taken to have its longest."""
    suffixes = data["suffixes"].split()
    spellings = [("", "", "", False)] + [
        (suffix, written + form, stem, False)
        for suffix in suffixes
        for form in [suffix, *data["variants"].get(suffix, [])]
        for written, stem in [("", ""), *data["alternations"]]
        if written or not stem or (form[0] in "aeiouy" and form == suffix)
    ]
    return Affixes([Change(a, b) for a, b in product(["", *suffixes], repeat=2)], spellings, True)


def of_changes(changes: list[Change]) -> Affixes:
    found = {(affix, change.is_prefix) for change in changes for affix in change[:2]}
    return Affixes(changes, [(affix, affix, "", is_prefix) for affix, is_prefix in sorted(found)], False)


def learned(words: list[str]) -> Affixes:
    """The pairs of endings that most often share a stem, and the prefixes that most often make a word of a word."""
    vocabulary = sorted({word for word in words if word.isalpha()})
    endings = defaultdict(list)
    for word in vocabulary:
        for stop in range(max(_SHORTEST_STEM, len(word) - _LONGEST), len(word) + 1):
            endings[word[:stop]].append(word[stop:])
    # A pair that begins with the same letter is a shorter pair at a longer stem.
    pairs = Counter(
        (a, b) for own in endings.values() if len(own) < 40 for a, b in permutations(own, 2) if a[:1] != b[:1]
    )
    known = set(vocabulary)
    prefixes = Counter(word[:n] for word in vocabulary for n in (2, 3, 4) if len(word) > n + 3 and word[n:] in known)
    changes = [Change(*pair) for pair, count in pairs.most_common(_SUFFIX_CHANGES) if count > 1]
    for prefix, _ in prefixes.most_common(_PREFIXES):
        changes += [Change(prefix, "", True), Change("", prefix, True)]
    return of_changes(changes)


def related_words(db: Database, words: dict[str, int], affixes: Affixes, least: int = 1) -> pa.Table:
    """From words in lower case and their frequencies."""

    def table(rows: list[Any], **columns: pa.DataType) -> pa.Table:
        return pa.table(
            [pa.array([row[n] for row in rows], kind) for n, kind in enumerate(columns.values())], list(columns)
        )

    text, flag = pa.string(), pa.bool_()
    return db.table(
        named("tagging/related_words"),
        {"least": least, "longest_only": affixes.longest_only, "prefixes": any(c.is_prefix for c in affixes.changes)},
        words=table([row for row in words.items() if row[0].isalpha()], word=text, frequency=pa.int64()),
        affixes=table(affixes.spellings, affix=text, spelling=text, restore=text, is_prefix=flag),
        changes=table(
            [(*c, c.feature) for c in affixes.changes], removed=text, added=text, is_prefix=flag, feature=text
        ),
    )


def frequency_matrix(related: pa.Table, words: list[str], affixes: Affixes) -> Sparse:
    """For each of some distinct words, the frequency of its related form under each change."""
    related = related.filter(pc.is_in(related["word"], string_array(words)))
    rows: Array = to_numpy(pc.index_in(related["word"], string_array(words)))
    columns = to_numpy(pc.index_in(related["feature"], string_array(change.feature for change in affixes.changes)))
    return sp.csr_array(
        (to_numpy(related["frequency"]).astype(np.float64), (rows, columns)), (len(words), len(affixes.changes))
    )


def with_own(matrix: Sparse, frequencies: list[int], affixes: Affixes) -> Sparse:
    """The word itself is one of its forms. Suffix classes have it already, as in -ion+ion."""
    return (
        matrix
        if affixes.longest_only
        else sp.hstack([matrix, sp.csr_array(np.array(frequencies, float).reshape(-1, 1))], "csr")
    )
