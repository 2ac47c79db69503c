"""What the two formats with a token to a line share. Lines are handled as arrays, never one by one."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.errors import InputError, bad_file
from lexdb.text.cleaning import clean_values
from lexdb.text.document import Piece


class Lines:
    """The lines of some pieces, with the way back from each to its place in a file."""

    def __init__(self, pieces: list[Piece]) -> None:
        split = pc.split_pattern(string_array(piece.text for piece in pieces), "\n")
        self.values = split.flatten()
        self._pieces, self.firsts = pieces, to_numpy(split.offsets)

    def owners(self, lines: Array) -> Array:
        return np.searchsorted(self.firsts, lines, "right") - 1

    def error(self, line: int, problem: str) -> InputError:
        owner = int(np.searchsorted(self.firsts, line, "right")) - 1
        piece = self._pieces[owner]
        return bad_file(piece.document.label, problem, piece.line + int(line - self.firsts[owner]))

    def sentences(self, tokens: Array, breaks: Array) -> tuple[Array, Array]:
        """Each sentence's piece and length, from the numbers of the token lines and of the lines that part them."""
        starts = np.unique(np.searchsorted(tokens, np.concatenate([breaks, self.firsts])))
        starts = starts[starts < len(tokens)]
        return self.owners(tokens[starts]), np.diff(starts, append=len(tokens))


def cells(rows: pa.ListArray, column: int) -> pa.Array:
    """One column of split lines; null where a line is too short."""
    offsets = to_numpy(rows.offsets)
    return rows.values.take(pa.array(offsets[:-1] + column, mask=np.diff(offsets) <= column))


def attribute(values: pa.Array, *, empty: tuple[str, ...] = ("", "_")) -> pa.DictionaryArray:
    """Coded and cleaned, with null for the values that stand for none."""
    coded = values if isinstance(values, pa.DictionaryArray) else values.dictionary_encode()
    cleaned = clean_values(coded.dictionary)
    recoded = pc.if_else(pc.is_in(cleaned, string_array(empty)), None, cleaned).dictionary_encode()
    return pa.DictionaryArray.from_arrays(recoded.indices.take(coded.indices), recoded.dictionary)


def word_attribute(values: pa.Array) -> pa.DictionaryArray:
    """Every position needs a word, so one that is blank when cleaned becomes "_"."""
    words = attribute(values, empty=("",))
    return pc.fill_null(words.dictionary_decode(), "_").dictionary_encode() if words.null_count else words


def sentence_texts(words: pa.DictionaryArray, spaces: Array, lengths: Array) -> pa.Array:
    forms = pa.concat_arrays([words.dictionary, pc.binary_join_element_wise(words.dictionary, " ", "")])
    offsets = offsets_of(lengths)
    spaced = spaces.copy()
    spaced[offsets[1:] - 1] = False
    tokens = forms.take(to_numpy(words.indices) + spaced * len(words.dictionary))
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), tokens), "")


def head_distances(heads: pa.Array, lengths: Array, lines: Lines, tokens: Array) -> pa.Array | None:
    """From the head's number in its sentence, 0 for a root, to its distance from the token."""
    coded = attribute(heads)
    if coded.null_count == len(coded):
        return None
    table = np.array([int(v) if v.isdecimal() and len(v) < 10 else -1 for v in coded.dictionary.to_pylist()])
    missing = to_numpy(coded.is_null())
    numbers = np.where(missing, 0, table[to_numpy(pc.fill_null(coded.indices, 0))])
    wrong = (numbers < 0) | (numbers > np.repeat(lengths, lengths))
    if wrong.any():
        at = int(wrong.argmax())
        raise lines.error(tokens[at], f"the head {heads[at].as_py()!r} is no token of this sentence. Mend it.")
    own = np.arange(len(numbers)) - np.repeat(offsets_of(lengths)[:-1], lengths) + 1
    return pa.array(np.where(numbers > 0, numbers - own, 0).astype(np.int32), mask=missing)
