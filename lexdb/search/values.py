"""Tests on strings, answered once on an attribute's distinct values and never on its tokens."""

import re
import unicodedata
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.budget import Meter
from lexdb.base.kernels import as_int64, kernel
from lexdb.errors import LimitError
from lexdb.search.tree import Misplaced, Text
from lexdb.store.conditions import is_too_large_for_re2
from lexdb.text.cleaning import normalized

if TYPE_CHECKING:
    import regex

_SPECIAL = r"\\.^$*+?{}\[\]|()"
_LITERALS = re.compile(rf"(?:[^{_SPECIAL}]|\\\W|\|)*", re.S)
_ATOM = re.compile(
    r"(\\\W|\\[dswDSW]|\[\^?\]?(?:[^\]\[\\]|\\.)*\]|\([^()\[\\]*\)|[^\\\[(){}|])([*+?]|\{[\d,]+\})?\??", re.S
)
_CLASSES = {"w": r"\pL\pM\pN_", "d": r"\p{Nd}"}
_EDGE = 1  # stands before and after a value; clean text has no such byte
_MOST_REPEATS = 100_000
# A match cannot be interrupted, so these bound how long it holds up other threads, and a query that is to stop.
_SECONDS_WITH_GIL = 0.01
_SECONDS_FOR_A_VALUE = 3.0


@kernel
def _folded_byte(data: Array, at: int, stop: int) -> tuple[int, int]:
    """The byte in lower case, and where the next one is. Long s is the one letter beyond ASCII that folds into it."""
    byte = np.int64(data[at])
    if byte == 0xC5 and at + 1 < stop and data[at + 1] == 0xBF:
        return 115, at + 2
    return int(byte + 32 * (65 <= byte <= 90)), at + 1


@kernel
def _digest(data: Array, start: int, stop: int, edges: bool) -> tuple[int, int]:
    """A hash of a string, and a set of 64 bits with one for each pair of bytes in it. Both ignore ASCII case."""
    hashed, pairs, previous = 0, 0, _EDGE if edges else 0
    while start < stop:
        byte, start = _folded_byte(data, start, stop)
        hashed = (hashed * 1_000_003 + byte) & 0xFFFFFFFF
        if previous:
            pairs |= 1 << (((previous * 257 + byte) * 0x9E3779B1 >> 26) & 63)
        previous = byte
    if edges:
        pairs |= 1 << (((previous * 257 + _EDGE) * 0x9E3779B1 >> 26) & 63)
    return (hashed * 0x1E3779B1) >> 20, pairs


@kernel
def _tables(data: Array, offsets: Array) -> tuple[Array, Array, Array]:
    count = len(offsets) - 1
    buckets, chain, pairs = np.zeros(count + 1, np.int32), np.zeros(count, np.int32), np.zeros(count, np.int64)
    for value in range(count - 1, 0, -1):
        hashed, pairs[value] = _digest(data, offsets[value], offsets[value + 1], True)
        bucket = hashed % len(buckets)
        chain[value], buckets[bucket] = buckets[bucket], value
    return buckets, chain, pairs


@kernel
def _equal(data: Array, offsets: Array, buckets: Array, chain: Array, wanted: Array, fold: bool) -> Array:
    found = []
    value = buckets[_digest(wanted, 0, len(wanted), True)[0] % len(buckets)]
    while value:
        a, stop, b, same = as_int64(offsets[value]), as_int64(offsets[value + 1]), 0, True
        while same and a < stop and b < len(wanted):
            same = fold or data[a] == wanted[b]
            x, a = _folded_byte(data, a, stop)
            y, b = _folded_byte(wanted, b, len(wanted))
            same = same and x == y
        if same and a == stop and b == len(wanted):
            found.append(np.int64(value))
        value = chain[value]
    return np.array(found)


@kernel
def _having(pairs: Array, required: Array) -> Array:
    """The values that have every pair of bytes in `required`, where a NUL parts its pieces."""
    wanted, start = 0, 0
    for at in range(len(required) + 1):
        if at == len(required) or required[at] == 0:
            wanted |= _digest(required, start, at, False)[1]
            start = at + 1
    return np.flatnonzero((pairs & wanted) == wanted)


def _bytes(text: str) -> Array:
    return np.frombuffer(text.encode("utf-8", "replace"), np.uint8)


def without_marks(text: str) -> str:
    bare = "".join(c for c in normalized("NFD", text) if unicodedata.category(c) != "Mn")
    return normalized("NFC", bare)


def _required(pattern: str, fold: bool) -> str:
    """Text that every match must hold, with NUL where anything may stand. Nothing where the pattern is too subtle."""
    parts, at = [chr(_EDGE)], 0
    while at < len(pattern):
        if not (atom := _ATOM.match(pattern, at)) or atom[1].startswith("(?") or atom[1] in "*+?":
            return ""
        sign = atom[1][1] if re.fullmatch(r"\\\W", atom[1]) else atom[1] if atom[1] not in ".^$" else ""
        parts.append(sign if len(sign) == 1 and not atom[2] and (sign.isascii() or not fold) else "\0")
        at = atom.end()
    return "".join(parts) + chr(_EDGE)


def for_re2(pattern: str) -> str:
    """RE2 keeps \\w and \\d to ASCII, which no linguist expects, and wants a \\ before ASCII signs only."""

    def escape(found: re.Match[str], inside: bool) -> str:
        sign = found[0][1]
        if sign in _CLASSES:
            return _CLASSES[sign] if inside else f"[{_CLASSES[sign]}]"
        if sign.lower() in _CLASSES and not inside:
            return f"[^{_CLASSES[sign.lower()]}]"
        return found[0] if sign.isascii() else sign

    def part(found: re.Match[str]) -> str:
        return escape(found, False) if found[0][0] == "\\" else re.sub(r"\\.", lambda m: escape(m, True), found[0])

    # A class that is never closed takes the rest, or it would be looked for anew from every [ in it.
    return re.sub(r"\\.|\[\^?\]?(?:[^\]\\]|\\.)*+\]?", part, pattern)


def _by_re2(values: pa.Array, pattern: str, fold: bool) -> Array | None:
    """Return which values a pattern covers whole, or None if RE2 cannot take the pattern."""
    translated = for_re2(pattern)
    if is_too_large_for_re2(translated):
        return None
    try:
        # Alone first, so that "a)(b" is not mended by the brackets put around it, and no values hide no fault.
        if ")" in pattern or not len(values):
            pc.match_substring_regex(string_array([""]), translated)
        return to_numpy(pc.match_substring_regex(values, f"^(?:{translated})$", ignore_case=fold))
    except (pa.ArrowInvalid, UnicodeError):
        return None


def _covers(pattern: "regex.Pattern[str]", value: str, meter: Meter) -> bool:
    """Match one value. Giving up the GIL costs more than most matches, so only a slow one is run again without it."""
    for seconds, concurrent in (_SECONDS_WITH_GIL, False), (_SECONDS_FOR_A_VALUE, True):
        with suppress(TimeoutError):
            return pattern.fullmatch(value, timeout=min(seconds, meter.remaining()), concurrent=concurrent) is not None
    meter.remaining()
    raise LimitError(
        f"This regular expression takes over {_SECONDS_FOR_A_VALUE:g} seconds on the word {value[:40]!r}, the limit. "
        f"Simplify it: a repetition inside another is the usual cause."
    )


def _backtracking(values: pa.Array, pattern: str, fold: bool, at: int, meter: Meter) -> Array:
    """Back-references and look-around, which RE2 lacks, under the query's time limit."""
    import regex

    size = 1
    for repeats in re.findall(r"\{(\d*+),?(\d*+)\}", pattern):
        size *= max(1, *(int(number[:9] or 1) for number in repeats))
    if size > _MOST_REPEATS or re.search(r"\(\?[R&P+\-\d]|\\g|\(\?\w*x|\{[^{}]*[eids]<", pattern.replace("(?P<", "")):
        raise Misplaced("This regular expression is too large, or calls itself. Simplify it.", at)
    try:
        compiled = regex.compile(pattern, regex.IGNORECASE if fold else 0)
    except (regex.error, ValueError, KeyError, OverflowError) as error:
        cure = "Put \\ before a literal sign, or add %l."
        raise Misplaced(f"This is not a regular expression: {getattr(error, 'msg', error)}. {cure}", at) from None
    return np.array([_covers(compiled, value, meter) for value in values.to_pylist()], bool)


class Values:
    """An attribute's distinct values. An id is an index, and id 0 stands for no value."""

    def __init__(self, values: pa.Array) -> None:
        self.strings = values
        self._offsets = np.frombuffer(values.buffers()[1], np.int32)[: len(values) + 1]
        self._data = np.frombuffer(values.buffers()[2] or b"", np.uint8)
        self._offsets.flags.writeable = self._data.flags.writeable = False

    def __len__(self) -> int:
        return len(self.strings)

    @cached_property
    def _lookup(self) -> tuple[Array, Array, Array]:
        return _tables(self._data, self._offsets)

    @cached_property
    def bare(self) -> "Values":
        """The same values without combining marks."""
        marked = pc.invert(pc.string_is_ascii(self.strings))
        bare = string_array(map(without_marks, self.strings.filter(marked).to_pylist()))
        return Values(pc.replace_with_mask(self.strings, marked, bare))

    @cached_property
    def lowered(self) -> tuple[Array, pa.Array]:
        """For each id, an id among the values in lower case; and those values."""
        coded = pc.utf8_lower(self.strings).dictionary_encode()
        return to_numpy(coded.indices), coded.dictionary

    def equal(self, text: str, fold: bool = False) -> Array:
        return _equal(self._data, self._offsets, *self._lookup[:2], _bytes(text), fold)

    def matching(self, text: Text, meter: Meter) -> Array:
        """The ids, in order, of the values that a regular expression covers whole."""
        if "d" in text.flags:
            return self.bare.matching(Text(without_marks(text.pattern), text.flags.replace("d", ""), text.at), meter)
        fold = "c" in text.flags
        pattern = re.escape(text.pattern) if "l" in text.flags else text.pattern
        if _LITERALS.fullmatch(pattern) and (pattern.isascii() or not fold):
            words = [re.sub(r"\\(.)", r"\1", word, flags=re.S) for word in re.findall(r"(?:\\.|[^|])+", pattern, re.S)]
            found = [self.equal(word, fold) for word in words]
            return found[0] if len(found) == 1 else np.unique(np.concatenate([np.zeros(0, np.int64), *found]))
        ids = _having(self._lookup[2], _bytes(_required(pattern, fold)))
        values = self.strings.take(ids) if len(ids) < len(self) else self.strings
        covered = _by_re2(values, pattern, fold)
        if covered is None:
            covered = _backtracking(values, pattern, fold, text.at, meter)
        return np.asarray(ids[covered & (ids > 0)])
