"""The contexts of unspaced text: the longest context morpheme at a place, or else a fixed number of characters.

What matches no morpheme must be kept as a context all the same. If it were dropped, fragments would look like words.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lexdb.base.arrays import Array, index_in
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.characters import CODE_BITS
from lexdb.methods.extraction.environments import EDGE_NAMES, SENTENCE_END, SENTENCE_START, Contexts
from lexdb.methods.extraction.guide import Morphemes

_FIRST_MORPHEME = len(EDGE_NAMES)  # the morphemes are numbered after the edges, and the characters after them
_CODE_MASK = (1 << CODE_BITS) - 1


def matched_contexts(codes: Array, morphemes: list[str], width: int) -> Contexts:
    """Return the contexts of a text: the longest of the morphemes that matches, or else `width` characters."""
    contexts = _fixed_contexts(codes, morphemes, width)
    for matches in characters.occurrences(codes, morphemes):  # the longer ones come later, and overwrite
        numbers = matches.words + _FIRST_MORPHEME
        contexts.right[matches.starts] = numbers
        contexts.left[matches.starts + matches.length] = numbers
    return contexts


def tagged_contexts(source: Morphemes, morphemes: list[str], width: int) -> Contexts:
    """Return the contexts of a source, in which a morpheme counts only where the source really has it as a token."""
    contexts = _fixed_contexts(source.codes, morphemes, width)
    indices = index_in(source.words, morphemes)[source.word_of]
    is_context = indices >= 0
    numbers = indices[is_context] + _FIRST_MORPHEME
    contexts.right[source.starts[is_context]] = numbers
    contexts.left[source.stops[is_context]] = numbers
    return contexts


def _fixed_contexts(codes: Array, morphemes: list[str], width: int) -> Contexts:
    """Return contexts of `width` characters, or fewer at the edge of a sentence. The morphemes only get numbers."""
    numbers = {name: number for number, name in enumerate([*EDGE_NAMES, *morphemes])}
    windows = sliding_window_view(characters.with_margins(codes, width), width)
    windows_before = windows[: len(codes)]
    windows_after = windows[width : width + len(codes)]
    left = _numbered(windows_before, _left_name, numbers)
    right = _numbered(windows_after, _right_name, numbers)
    return Contexts(list(numbers), left, right)


def _left_name(window: str) -> str:
    return window.rpartition("\n")[2] or EDGE_NAMES[SENTENCE_START]


def _right_name(window: str) -> str:
    return window.partition("\n")[0] or EDGE_NAMES[SENTENCE_END]


def _numbered(windows: Array, name_of: Callable[[str], str], numbers: dict[str, int]) -> Array:
    """Return the number of each window's name. A name that `numbers` lacks is added to it.

    `windows` has codes, as (places, width). Each is packed into a 64-bit key, so the width is 3 at most.
    """
    shifts = CODE_BITS * np.arange(windows.shape[1])
    keys = windows.astype(np.int64) @ (1 << shifts)
    distinct_keys = np.unique(keys)
    distinct_windows = ((distinct_keys[:, None] >> shifts) & _CODE_MASK).astype(np.int32)
    names = [name_of(characters.decode(window)) for window in distinct_windows]
    for name in names:
        numbers.setdefault(name, len(numbers))
    number_of_key = np.array([numbers[name] for name in names], np.int32)
    return np.asarray(number_of_key[index_in(keys, distinct_keys)])
