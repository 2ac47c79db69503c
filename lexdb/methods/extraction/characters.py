"""Text as an array of characters, and finding words in it.

Throughout the package, `codes` is such an array: the code point at each *place*, with a line break before and after
each sentence.
"""

import sys
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, index_in, offsets_of

BREAK = ord("\n")
SPACE = ord(" ")
CODE_BITS = 21  # enough for any code point
NON_LETTER_CLASSES = ("SIGN", "SPACE", "DIGIT")

# The multiplier, 2⁶⁴ over the golden ratio, spreads a character over the high bits, and the shift brings those down.
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HASH_SHIFT = np.uint64(29)


def encode(sentences: Sequence[str]) -> Array:
    """Return the codes of some sentences."""
    text = "\n".join(["", *sentences, ""])
    return np.frombuffer(text.encode("utf-32-le"), np.int32)


def decode(codes: Array) -> str:
    """Return 32-bit codes as a string, with any line breaks."""
    return codes.tobytes().decode("utf-32-le")


def with_margins(codes: Array, width: int) -> Array:
    """Return the codes with `width` more line breaks at each end."""
    return np.pad(codes, width, constant_values=BREAK)


def alphabet(codes: Array) -> list[str]:
    """Return the distinct characters of a text, in the order of their code points."""
    distinct_codes = np.flatnonzero(np.bincount(codes))
    return list(map(chr, distinct_codes.tolist()))


def mapped(codes: Array, numbers: dict[str, int]) -> Array:
    """Return the number of the character at each place, or 0 for a character that `numbers` lacks."""
    number_of_code = np.zeros(sys.maxunicode + 1, np.int32)
    number_of_code[list(map(ord, numbers))] = list(numbers.values())
    return np.asarray(number_of_code[codes])


def character_class(character: str) -> str:
    """Return the script of a letter or mark, such as KATAKANA, or else one of `NON_LETTER_CLASSES`.

    The script is the first word of the character's name in Unicode, so that no language needs a table.
    """
    major_category = unicodedata.category(character)[0]
    if major_category == "N":
        return "DIGIT"
    if major_category not in "LM":
        return "SPACE" if character.isspace() else "SIGN"
    name = unicodedata.name(character, "").removeprefix("FULLWIDTH ").removeprefix("HALFWIDTH ")
    script = name.partition(" ")[0].partition("-")[0]
    return "CJK" if script == "IDEOGRAPHIC" else script  # such as 々, which repeats the ideograph before it


class Occurrences(NamedTuple):
    """Where the words of one length occur in a text."""

    length: int
    starts: Array  # (occurrences,): places, in order
    words: Array  # (occurrences,): indices into the words that were looked for


def _extended_hashes(hashes: Array, next_codes: Array) -> Array:
    """Return the hashes of strings that are each one character longer. The empty string's hash is 0."""
    return np.asarray((hashes + next_codes) * _HASH_MULTIPLIER ^ (hashes >> _HASH_SHIFT))


def occurrences(codes: Array, words: Sequence[str]) -> Iterator[Occurrences]:
    """Yield all the occurrences of the words, overlapping or not, for each length from 1 up.

    Strings are compared by 64-bit hashes, and a place is given up once no word begins as it does.
    """
    word_lengths = np.array(list(map(len, words)), int)
    word_codes = encode(words).astype(np.uint64)
    word_starts = offsets_of(word_lengths + 1)[:-1] + 1  # in `word_codes`, where a line break is before each
    prefix_hashes = np.zeros(len(words), np.uint64)

    text_codes = np.append(codes, BREAK).astype(np.uint64)
    starts = np.arange(len(codes))
    hashes = np.zeros(len(codes), np.uint64)

    for length in range(1, word_lengths.max(initial=0) + 1):
        long_enough = np.flatnonzero(word_lengths >= length)
        next_codes = word_codes[word_starts[long_enough] + length - 1]
        prefix_hashes[long_enough] = _extended_hashes(prefix_hashes[long_enough], next_codes)
        hashes = _extended_hashes(hashes, text_codes[starts + length - 1])

        # Whole words first, so that a hash which is both a word and a beginning finds the word.
        shortest_first = long_enough[np.argsort(word_lengths[long_enough], kind="stable")]
        ranks = index_in(hashes, prefix_hashes[shortest_first])
        begins_word = ranks >= 0
        starts = starts[begins_word]
        hashes = hashes[begins_word]
        begun_words = shortest_first[ranks[begins_word]]

        is_whole = word_lengths[begun_words] == length
        yield Occurrences(length, starts[is_whole], begun_words[is_whole])
