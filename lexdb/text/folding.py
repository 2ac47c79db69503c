"""What it means to ignore case: the one spelling, in small letters, of all the ways to capitalise a text."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_arrow, to_numpy

# Small letters that share their capital with a commoner one, which stands for them. The first is the micro sign.
_VARIANTS = "µſςϐϑϕϖϰϱϵ"
_TO_COMMON_LETTERS = str.maketrans(_VARIANTS, "μsσβθφπκρε")
_FINAL_SIGMA = re.compile(r"(?<=[^\W\d_])σ(?![^\W\d_])")
# In a regular expression: an escape, the end of a range such as A-I, or else a capital I.
_I_IN_PATTERN = re.compile(r"\\[pPN]\{[^}]{0,100}\}|\\.|(?<=\w-)I(?=[^\[\]]{0,100}\])|(?P<capital>I)", re.S)


def small_letters(text: str, *, dotless_i: bool = False) -> str:
    """Return a text in small letters. With `dotless_i`, that of I is ı, as in Turkish."""
    return (text.replace("I", "ı") if dotless_i else text).replace("İ", "i").lower()


def fold(text: str, *, dotless_i: bool = False) -> str:
    """Return the spelling that a text has in common with all that differ from it only in case."""
    if text.isascii() and not dotless_i:
        return text.lower()
    small = small_letters(text, dotless_i=dotless_i).translate(_TO_COMMON_LETTERS)
    return _FINAL_SIGMA.sub("ς", small)


def holding_any(strings: pa.Array, letters: str) -> pa.Array:
    """Tell, for each string, whether it has one of some letters, which are all beyond ASCII. A null has none."""
    may_have_one = pc.and_kleene(strings.is_valid(), pc.invert(pc.string_is_ascii(strings)))
    has_one = np.zeros(len(strings), bool)
    has_one[to_numpy(may_have_one)] = to_numpy(pc.match_substring_regex(strings.filter(may_have_one), f"[{letters}]"))
    return to_arrow(has_one)


def fold_all(strings: pa.Array, has_dotless_i: Array | None = None) -> pa.Array:
    """Return the `fold` of each of some strings. `has_dotless_i` says for each whether its I is that of ı."""
    if has_dotless_i is not None:
        strings = pc.if_else(to_arrow(has_dotless_i), pc.replace_substring(strings, "I", "ı"), strings)
    small = pc.utf8_lower(strings)
    needs_python = holding_any(small, f"σ{_VARIANTS}")
    return pc.replace_with_mask(small, needs_python, string_array(map(fold, small.filter(needs_python).to_pylist())))


def pattern_for_folded(pattern: str, *, dotless_i: bool = False) -> str:
    """Return a regular expression to be tried on folded text. An engine that ignores case does all but the I's."""
    if dotless_i:
        pattern = _I_IN_PATTERN.sub(lambda found: "ı" if found["capital"] else found[0], pattern)
    return pattern.replace("İ", "i")
