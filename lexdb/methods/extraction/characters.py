"""Text as an array of characters, with a line break before and after each sentence; and finding words in it."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, index_in, offsets_of
from lexdb.methods.extraction.repeats import Contexts

BREAK = ord("\n")
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def encode(sentences: Sequence[str]) -> Array:
    return np.frombuffer("\n".join(["", *sentences, ""]).encode("utf-32-le"), np.int32)


def decode(codes: Array) -> str:
    return codes.tobytes().decode("utf-32-le")


def alphabet(codes: Array) -> list[str]:
    return list(map(chr, np.flatnonzero(np.bincount(codes)).tolist()))


def mapped(codes: Array, values: dict[str, int]) -> Array:
    table = np.zeros(0x110000, np.int32)
    table[list(map(ord, values))] = list(values.values())
    return np.asarray(table[codes])


def character_class(character: str) -> str:
    """Its script, as Unicode's names give it, so that no language needs a table."""
    category, name = (
        unicodedata.category(character),
        unicodedata.name(character, "").removeprefix("FULLWIDTH ").removeprefix("HALFWIDTH "),
    )
    if category[0] not in "LM":
        return "DIGIT" if category[0] == "N" else "SPACE" if character.isspace() else "SIGN"
    script = name.partition(" ")[0].partition("-")[0]
    return "CJK" if script == "IDEOGRAPHIC" else script


class Tagged(NamedTuple):
    """The morphemes of a source."""

    codes: Array
    starts: Array
    stops: Array
    words: list[str]  # distinct, commonest first
    word_of: Array
    tags: list[str]
    tag_of: Array
    bounds: Array  # of the sentences, among the morphemes

    @staticmethod
    def of(words: list[str], word_of: Array, tags: list[str], tag_of: Array, bounds: Array) -> "Tagged":
        lengths = np.array(list(map(len, words)))[word_of]
        spelt = [words[word] for word in word_of.tolist()]
        starts = offsets_of(lengths)[:-1] + np.repeat(np.arange(1, len(bounds)), np.diff(bounds))
        codes = encode(["".join(spelt[a:b]) for a, b in zip(bounds.tolist(), bounds[1:].tolist(), strict=False)])
        return Tagged(codes, starts, starts + lengths, words, word_of, tags, tag_of, bounds)


def occurrences(codes: Array, words: Sequence[str]) -> Iterator[tuple[int, Array, Array]]:
    """For each length, from the shortest: where some word of that length starts, and which one.

    Strings are compared by 64-bit hashes, and a place is given up once no word begins as it does.
    """
    lengths, spelt = np.array(list(map(len, words)), int), encode(words).astype(np.uint64)
    word_starts, prefixes = offsets_of(lengths + 1)[:-1] + 1, np.zeros(len(words), np.uint64)
    starts, hashes, padded = (
        np.arange(len(codes)),
        np.zeros(len(codes), np.uint64),
        np.append(codes, BREAK).astype(np.uint64),
    )
    for length in range(1, lengths.max(initial=0) + 1):
        alive = np.flatnonzero(lengths >= length)
        prefixes[alive] = (prefixes[alive] + spelt[word_starts[alive] + length - 1]) * _MULTIPLIER ^ (
            prefixes[alive] >> np.uint64(29)
        )
        hashes = (hashes + padded[starts + length - 1]) * _MULTIPLIER ^ (hashes >> np.uint64(29))
        # Whole words first, so that a hash which is both a word and a beginning finds the word.
        order = alive[np.argsort(lengths[alive], kind="stable")]
        found = index_in(hashes, prefixes[order])
        starts, hashes, found = starts[found >= 0], hashes[found >= 0], order[found[found >= 0]]
        whole = lengths[found] == length
        yield length, starts[whole], found[whole]


class ContextFinder:
    """Numbers contexts alike in several texts: the longest matching morpheme, or else a fixed number of characters."""

    def __init__(self, morphemes: list[str], width: int) -> None:
        self._morphemes, self._width = morphemes, width
        self.numbers = {name: number for number, name in enumerate(["<s>", "</s>", *morphemes])}

    def _fixed(self, codes: Array, is_left: bool) -> Array:
        padded = np.concatenate([np.full(self._width, BREAK), codes, np.full(self._width, BREAK)]).astype(np.int32)
        windows = np.lib.stride_tricks.sliding_window_view(padded, self._width)[0 if is_left else self._width :][
            : len(codes)
        ]
        keys = windows.astype(np.int64) @ (1 << 21 * np.arange(self._width))
        distinct = np.unique(keys)
        texts = (decode(row) for row in (distinct[:, None] >> 21 * np.arange(self._width) & 0x1FFFFF).astype(np.int32))
        names = [text.rpartition("\n")[2] or "<s>" if is_left else text.partition("\n")[0] or "</s>" for text in texts]
        return np.array([self.numbers.setdefault(name, len(self.numbers)) for name in names], np.int32)[
            index_in(keys, distinct)
        ]

    def __call__(self, codes: Array) -> Contexts:
        left, right = self._fixed(codes, True), self._fixed(codes, False)
        for length, starts, found in occurrences(codes, self._morphemes):
            right[starts] = left[starts + length] = found + 2
        return Contexts(list(self.numbers), left, right)
