"""Tests on strings, answered once on an attribute's distinct values and never on its tokens."""

import re
import unicodedata
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_arrow, to_numpy
from lexdb.base.budget import Meter
from lexdb.search import regexes
from lexdb.search.letter_case import Dotless, Folding
from lexdb.search.tree import Text
from lexdb.search.value_lookup import EDGE, Lookup, signature_of
from lexdb.text.cleaning import normalized
from lexdb.text.folding import fold_all, pattern_for_folded


class Lowered(NamedTuple):
    """An attribute's values with their case folded, where several may become one."""

    of_id: Array  # (ids,): each id's place among `strings`
    strings: pa.Array


class Members(NamedTuple):
    """The members of some sets."""

    strings: pa.Array
    owners: Array  # (members,): the set that each is in


class Values:
    """An attribute's distinct values. An id is an index into `strings`, and id 0 stands for no value."""

    def __init__(self, values: pa.Array, dotless: Dotless | None = None) -> None:
        self.strings = values
        self._dotless = dotless

    def __len__(self) -> int:
        return len(self.strings)

    def of(self, ids: Array) -> pa.Array:
        """Return the value of each of some ids."""
        return self.strings.take(to_arrow(ids))

    def or_null(self, ids: Array) -> pa.Array:
        """Return the same, with null for id 0."""
        return self.strings.take(to_arrow(ids, is_null=ids == 0))

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self.strings)

    @cached_property
    def bare(self) -> "Values":
        """The same values, under the same ids, without combining marks."""
        return Values(without_marks_in(self.strings))

    @cached_property
    def folding(self) -> Folding:
        """What it means to ignore case among these values."""
        return Folding(self.strings, self._dotless)

    @cached_property
    def folded(self) -> "Values":
        """The same values, under the same ids, with their case folded."""
        return Values(self.folding.strings)

    @cached_property
    def lowered(self) -> Lowered:
        """The distinct values with their case folded, and the way to them from the ids."""
        coded = self.folding.strings.dictionary_encode()
        return Lowered(to_numpy(coded.indices), coded.dictionary)

    def equal(self, text: str) -> Array:
        """Return, in order, the ids of the values that are a text."""
        return np.array(self._lookup.ids_equal_to(_encoded(text)), np.int64)

    def matching(self, text: Text, meter: Meter) -> Array:
        """Return, in order, the ids of the values that a regular expression covers whole."""
        pattern = re.escape(text.pattern) if "l" in text.flags else text.pattern
        flags = text.flags.replace("l", "")
        if "c" not in flags or regexes.minds_case(pattern):
            return self._covered(Text(pattern, flags, text.at), meter)
        folding = self.folding
        patterns = folding.patterns(pattern, regexes.literal_words(pattern, fold=False) or [])
        found = [self.folded._covered(Text(option, flags, text.at), meter) for option in patterns]  # noqa: SLF001
        if len(folding.restored_ids):
            found.append(folding.restored_ids[fit(folding.unrestored, "=", text, meter)])
        return found[0] if len(found) == 1 else np.unique(np.concatenate(found))

    def _covered(self, text: Text, meter: Meter) -> Array:
        """Return what `matching` does, where the engine's own idea of case will do, and the text is not literal.

        A text that ignores case all through is only tried on values that are folded.
        """
        if "d" in text.flags:
            bare_text = Text(without_marks(text.pattern), text.flags.replace("d", ""), text.at)
            return self.bare._covered(bare_text, meter)  # noqa: SLF001
        fold = "c" in text.flags
        words = regexes.literal_words(text.pattern, fold=fold)
        if words is not None:
            return self._equal_to_any([word.lower() for word in words] if fold else words)
        required = regexes.required_text(text.pattern, fold=fold)
        ids = self._lookup.ids_that_may_hold(_encoded(required))
        strings = self.of(ids) if len(ids) < len(self) else self.strings
        is_covered = regexes.match(strings, text.pattern, text.at, meter, fold=fold)
        return np.asarray(ids[is_covered & (ids > 0)])

    def likest(self, text: str, count: int) -> Array:
        """Return the ids of so many values that differ least from a text in their pairs of neighbouring bytes."""
        signature = signature_of(_encoded(chr(EDGE) + text + chr(EDGE)))
        differences = np.bitwise_count(self._lookup.signatures ^ np.uint64(signature))
        return np.argsort(differences[1:], kind="stable")[:count] + 1

    def _equal_to_any(self, words: list[str]) -> Array:
        ids = {value_id for word in words for value_id in self._lookup.ids_equal_to(_encoded(word))}
        return np.array(sorted(ids), np.int64)


def without_marks(text: str) -> str:
    """Return a text without its accents and other combining marks."""
    if text.isascii():
        return text
    bare = "".join(character for character in normalized("NFD", text) if unicodedata.category(character) != "Mn")
    return normalized("NFC", bare)


def without_marks_in(strings: pa.Array) -> pa.Array:
    """Return the same for each of some strings."""
    may_have_marks = pc.invert(pc.string_is_ascii(strings))
    bare = string_array(map(without_marks, strings.filter(may_have_marks).to_pylist()))
    return pc.replace_with_mask(strings, may_have_marks, bare)


def set_members(strings: pa.Array) -> Members:
    """Return the members of sets of features, which are written |Sg|Pl| or Case=Nom|Number=Sing."""
    pieces = pc.split_pattern(strings, "|")
    is_member = pc.not_equal(pieces.flatten(), "")
    return Members(pieces.flatten().filter(is_member), to_numpy(pc.list_parent_indices(pieces).filter(is_member)))


def fit(strings: pa.Array, operator: str, text: Text, meter: Meter) -> Array:
    """Tell, for each of any strings, whether a text covers it whole.

    With `contains` it must cover a member of the string as a set, and with `matches` every member.
    """
    if operator != "=":
        members, owners = set_members(strings)
        covered_count = np.bincount(owners, fit(members, "=", text, meter), len(strings))
        least = 1 if operator == "contains" else np.maximum(1, np.bincount(owners, minlength=len(strings)))
        return np.asarray(covered_count >= least)
    pattern = text.pattern
    if "c" in text.flags and not regexes.minds_case(pattern):
        strings = fold_all(strings)
        pattern = pattern_for_folded(pattern)
    if "d" in text.flags:
        strings = without_marks_in(strings)
        pattern = without_marks(pattern)
    if "l" in text.flags and "c" not in text.flags:
        return to_numpy(pc.equal(strings, pattern))
    pattern = re.escape(pattern) if "l" in text.flags else pattern
    return regexes.match(strings, pattern, text.at, meter, fold="c" in text.flags)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")
