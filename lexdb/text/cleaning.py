"""One spelling for text that looks the same, however it was typed or saved."""

import re
import unicodedata
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import string_array

_CONTROLS = [*range(9), *range(0x0E, 0x20), *range(0x7F, 0x85), *range(0x86, 0xA0)]
_REPLACEMENTS = {
    **dict.fromkeys(map(chr, _CONTROLS), " "),
    **dict.fromkeys("\u00a0\u2007\u202f", " "),
    **dict.fromkeys("\u00ad\ufeff\u200b\u2060\u200e\u200f", ""),
    **dict.fromkeys("\r\x0b\x0c\x85\u2028", "\n"),
    **{ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"},
    "\u2029": "\n\n",
    "\u2010": "-",
    "\u2011": "-",
}
_COLOURS = re.compile(r"\x1b\[[\d;]{0,30}m")
_ODD = re.compile(f"[{''.join(_REPLACEMENTS)}\ud800-\udfff]")
# Normalising sorts each run of combining marks in quadratic time, so a run that no language has is cut into these.
_MANY_MARKS = r"(\p{M}{100})"


def normalized(form: Literal["NFC", "NFD"], text: str) -> str:
    """Return text in a normal form of Unicode, in linear time."""
    if unicodedata.is_normalized(form, text):
        return text
    import regex

    return "".join(unicodedata.normalize(form, part) for part in regex.split(_MANY_MARKS, text))


def clean(text: str) -> str:
    """NFC, without soft hyphens, ligatures, no-break spaces, control characters or halves of surrogate pairs."""
    if _ODD.search(text):
        text = _COLOURS.sub("", text).replace("\r\n", "\n").replace("\u00ad\n", "")
        text = _ODD.sub(lambda odd: _REPLACEMENTS.get(odd[0], "\ufffd"), text)
    return normalized("NFC", text)


def clean_value(text: str) -> str:
    """A token or a cell: clean, on one line, and trimmed."""
    return " ".join(clean(text).split())


def clean_values(values: pa.Array) -> pa.Array:
    odd = pc.fill_null(pc.match_substring_regex(values, "[^!-~]"), False)
    if not pc.any(odd).as_py():
        return values
    return pc.replace_with_mask(values, odd, string_array(map(clean_value, values.filter(odd).to_pylist())))
