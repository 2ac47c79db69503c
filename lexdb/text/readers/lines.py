"""What the two formats with a token to a line share: vertical files and CoNLL-U.

For speed, lines are handled as arrays and never one by one. A line is known by its index among all the lines of the
pieces that are parsed together. So `token_lines`, wherever it stands, has for each token the index of its line.
"""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, joined_strings, offsets_of, string_array, to_numpy
from lexdb.errors import InputError, bad_file
from lexdb.text.cleaning import clean_values
from lexdb.text.document import Mark, Piece
from lexdb.text.writing import FUSED, FUSED_FORM

_FusedWord = tuple[int, int, str]  # the start and the stop of its tokens, and its form

_LINE_BREAK = ord("\n")
_NO_NUMBER = -1  # for a head that is not written as a number
_MOST_HEAD_DIGITS = 9  # so that it fits in 32 bits


class Sentences(NamedTuple):
    """How the tokens of some pieces fall into sentences."""

    piece_numbers: Array  # (sentences,): the index of each one's piece
    lengths: Array  # (sentences,): in tokens


class Lines:
    """The lines of some pieces, with the way back from each to its place in a file."""

    def __init__(self, pieces: list[Piece]) -> None:
        # This takes a third of the time of Arrow's own splitting, which copies the text to leave out the breaks.
        _, offsets, utf8 = string_array(piece.text for piece in pieces).buffers()
        piece_bounds = np.frombuffer(offsets, np.int32, len(pieces) + 1)
        after_breaks = 1 + np.flatnonzero(np.frombuffer(utf8, np.uint8, piece_bounds[-1]) == _LINE_BREAK)
        breaks_before = after_breaks.searchsorted(piece_bounds, "right")
        bounds = np.insert(after_breaks.astype(np.int32), breaks_before, piece_bounds)
        # (lines,): with their line breaks. The last of each piece has none, and is mostly empty.
        self.texts = pa.Array.from_buffers(pa.string(), len(bounds) - 1, [None, pa.py_buffer(bounds), utf8])
        self._pieces = pieces
        self._piece_starts = breaks_before + np.arange(len(piece_bounds))  # (pieces + 1,): each one's first line

    def pieces_of(self, lines: Array) -> Array:
        """Return, for each of some lines, the index of its piece."""
        return np.searchsorted(self._piece_starts, lines, "right") - 1

    def error(self, line: int, problem: str) -> InputError:
        """Return the error for a line, which names its file and its number there."""
        [piece_number] = self.pieces_of(np.array([line]))
        piece = self._pieces[piece_number]
        lines_into_piece = int(line - self._piece_starts[piece_number])
        return bad_file(piece.document.label, problem, piece.line + lines_into_piece)

    def sentences(self, token_lines: Array, break_lines: Array) -> Sentences:
        """Return the sentences. One begins in each piece, and at the first token on or after each of `break_lines`."""
        breaks = np.concatenate([break_lines, self._piece_starts])
        starts = np.unique(np.searchsorted(token_lines, breaks))
        starts = starts[starts < len(token_lines)]
        return Sentences(self.pieces_of(token_lines[starts]), np.diff(starts, append=len(token_lines)))


def cells(rows: pa.ListArray, column: int) -> pa.Array:
    """Return one column of lines that have been split into cells, with null where a line is too short."""
    offsets = to_numpy(rows.offsets)
    is_too_short = np.diff(offsets) <= column
    return rows.values.take(pa.array(offsets[:-1] + column, mask=is_too_short))


def attribute(values: pa.Array, *, empty: tuple[str, ...] = ("", "_")) -> pa.DictionaryArray:
    """Return a column coded and cleaned, with null for the `empty` values, which stand for none."""
    coded = values if isinstance(values, pa.DictionaryArray) else values.dictionary_encode()
    cleaned = clean_values(coded.dictionary)
    is_empty = pc.is_in(cleaned, string_array(empty))
    # Cleaning can make two values the same, so they are coded again.
    recoded = pc.if_else(is_empty, None, cleaned).dictionary_encode()
    return pa.DictionaryArray.from_arrays(recoded.indices.take(coded.indices), recoded.dictionary)


def word_attribute(values: pa.Array) -> pa.DictionaryArray:
    """Return the column of words, coded and cleaned. Every position needs a word, so a blank one becomes "_"."""
    words = attribute(values, empty=("",))
    if not words.null_count:
        return words
    return pc.fill_null(words.dictionary_decode(), "_").dictionary_encode()


def sentence_texts(words: pa.DictionaryArray, spaces: Array, lengths: Array, marks: list[Mark]) -> pa.Array:
    """Return each sentence's words as one string, with the fused words among `marks` as they are written.

    `spaces` tells for each token whether a space follows it, and `lengths` has the tokens of each sentence.
    """
    offsets = offsets_of(lengths)
    is_spaced = spaces.copy()
    is_spaced[offsets[1:] - 1] = False
    if fused := _fused_words(marks, offsets):
        words = _with_forms(words, fused)
        for start, stop, _ in fused:
            is_spaced[start : stop - 1] = False
    # Each distinct word is there twice: bare in the first half, and with a space in the second.
    forms = pa.concat_arrays([words.dictionary, pc.binary_join_element_wise(words.dictionary, " ", "")])
    tokens = forms.take(to_numpy(words.indices) + is_spaced * len(words.dictionary))
    return joined_strings(tokens, offsets)


def _fused_words(marks: list[Mark], offsets: Array) -> list[_FusedWord]:
    """Return the fused words that lie in one sentence each. `offsets` has the start of each sentence."""
    own = [mark for mark in marks if mark.name == FUSED]
    words = [
        (first.position, second.position, first.attributes[FUSED_FORM])
        for first, second in pairwise(own)
        if first.attributes and first.attributes.get(FUSED_FORM) and second.attributes is None
    ]
    sentence_starts = offsets.tolist()
    return [
        (start, stop, form)
        for start, stop, form in words
        if start < stop and bisect_right(sentence_starts, start) == bisect_right(sentence_starts, stop - 1)
    ]


def _with_forms(words: pa.DictionaryArray, fused: list[_FusedWord]) -> pa.DictionaryArray:
    """Return the words with each fused one's form in place of its last part, and with its other parts empty."""
    codes = to_numpy(words.indices).copy()
    nothing = len(words.dictionary) + len(fused)
    for number, (start, stop, _) in enumerate(fused):
        codes[start:stop] = nothing
        codes[stop - 1] = len(words.dictionary) + number
    forms = string_array([*(form for _, _, form in fused), ""])
    return pa.DictionaryArray.from_arrays(codes, pa.concat_arrays([words.dictionary, forms]))


def head_distances(heads: pa.Array, lengths: Array, lines: Lines, token_lines: Array) -> pa.Array | None:
    """Return how far after each token its head is: 0 for a root, and null for no head. Return None if none has one.

    `heads` has each token's cell, which is the head's number in the sentence, from 1, or 0 for a root. `lengths` has
    the tokens of each sentence. A head that is no token of its sentence is refused.
    """
    coded = attribute(heads)
    if coded.null_count == len(coded):
        return None
    is_missing = to_numpy(coded.is_null())
    head_numbers = np.where(is_missing, 0, _as_numbers(coded))
    is_wrong = (head_numbers == _NO_NUMBER) | (head_numbers > np.repeat(lengths, lengths))
    if is_wrong.any():
        token = int(is_wrong.argmax())
        problem = f"the head {heads[token].as_py()!r} is no token of this sentence. Mend it."
        raise lines.error(token_lines[token], problem)
    sentence_starts = offsets_of(lengths)[:-1]
    token_numbers = np.arange(len(coded)) - np.repeat(sentence_starts, lengths) + 1
    distances = np.where(head_numbers > 0, head_numbers - token_numbers, 0)
    return pa.array(distances.astype(np.int32), mask=is_missing)


def _as_numbers(heads: pa.DictionaryArray) -> Array:
    """Return each cell as a number, or `_NO_NUMBER`. What a null gives has no meaning."""
    number_of_code = [
        int(cell) if cell.isdecimal() and len(cell) <= _MOST_HEAD_DIGITS else _NO_NUMBER
        for cell in heads.dictionary.to_pylist()
    ]
    codes = to_numpy(pc.fill_null(heads.indices, 0))
    return np.array(number_of_code).take(codes)
