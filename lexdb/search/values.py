"""Tests on strings, answered once on an attribute's distinct values and never on its tokens."""

import re
import unicodedata
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.budget import Meter
from lexdb.search import regexes
from lexdb.search.tree import Text
from lexdb.search.value_lookup import Lookup, build_lookup, ids_equal_to, ids_that_may_hold
from lexdb.text.cleaning import normalized


class Lowered(NamedTuple):
    """An attribute's values in lower case, where several may become one."""

    of_id: Array  # (ids,): each id's place among `strings`
    strings: pa.Array


class Values:
    """An attribute's distinct values. An id is an index into `strings`, and id 0 stands for no value."""

    def __init__(self, values: pa.Array) -> None:
        self.strings = values
        _, offsets, utf8 = values.buffers()
        self._offsets = np.frombuffer(offsets, np.int32)[: len(values) + 1]
        self._utf8 = np.frombuffer(utf8 or b"", np.uint8)
        # Arrow's buffers may be writeable or not, and numba would compile the kernels for each case.
        self._offsets.flags.writeable = False
        self._utf8.flags.writeable = False

    def __len__(self) -> int:
        return len(self.strings)

    @cached_property
    def _lookup(self) -> Lookup:
        return build_lookup(self._utf8, self._offsets)

    @cached_property
    def bare(self) -> "Values":
        """The same values, under the same ids, without combining marks."""
        may_have_marks = pc.invert(pc.string_is_ascii(self.strings))
        bare = string_array(map(without_marks, self.strings.filter(may_have_marks).to_pylist()))
        return Values(pc.replace_with_mask(self.strings, may_have_marks, bare))

    @cached_property
    def lowered(self) -> Lowered:
        """The distinct values in lower case, and the way to them from the ids."""
        coded = pc.utf8_lower(self.strings).dictionary_encode()
        return Lowered(to_numpy(coded.indices), coded.dictionary)

    def equal(self, text: str, *, fold: bool = False) -> Array:
        """Return, in order, the ids of the values that are a text. With `fold`, ASCII case is ignored."""
        lookup = self._lookup
        return ids_equal_to(_encoded(text), self._utf8, self._offsets, lookup.buckets, lookup.chain, fold)

    def matching(self, text: Text, meter: Meter) -> Array:
        """Return, in order, the ids of the values that a regular expression covers whole."""
        if "d" in text.flags:
            bare_text = Text(without_marks(text.pattern), text.flags.replace("d", ""), text.at)
            return self.bare.matching(bare_text, meter)
        fold = "c" in text.flags
        pattern = re.escape(text.pattern) if "l" in text.flags else text.pattern
        words = regexes.literal_words(pattern, fold=fold)
        if words is not None:
            return self._equal_to_any(words, fold=fold)
        required = regexes.required_text(pattern, fold=fold)
        ids = ids_that_may_hold(_encoded(required), self._lookup.signatures)
        strings = self.strings.take(ids) if len(ids) < len(self) else self.strings
        is_covered = regexes.match_by_re2(strings, pattern, fold=fold)
        if is_covered is None:
            is_covered = regexes.match_by_backtracking(strings, pattern, text.at, meter, fold=fold)
        return np.asarray(ids[is_covered & (ids > 0)])

    def _equal_to_any(self, words: list[str], *, fold: bool) -> Array:
        if len(words) == 1:
            return self.equal(words[0], fold=fold)
        ids_by_word = [self.equal(word, fold=fold) for word in words]
        return np.unique(np.concatenate([np.zeros(0, np.int64), *ids_by_word]))


def without_marks(text: str) -> str:
    """Return a text without its accents and other combining marks."""
    bare = "".join(character for character in normalized("NFD", text) if unicodedata.category(character) != "Mn")
    return normalized("NFC", bare)


def _encoded(text: str) -> Array:
    return np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
