"""One spelling for text that looks the same, however it was typed or saved."""

import html
import re
import unicodedata
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import string_array

# The control characters, but for the tab and those that end a line.
_CONTROLS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20), *range(0x7F, 0x85), *range(0x86, 0xA0))]
_NO_BREAK_SPACES = "\u00a0\u2007\u202f"
# The soft hyphen, the byte-order mark, the zero-width space, the word joiner, and the marks of writing direction.
_INVISIBLE = "\u00ad\ufeff\u200b\u2060\u200e\u200f"
_LINE_ENDS = "\r\x0b\x0c\x85\u2028"
_LIGATURES = "ﬀﬁﬂﬃﬄﬅﬆ"
_REPLACEMENTS = {
    **dict.fromkeys(_CONTROLS, " "),
    **dict.fromkeys(_NO_BREAK_SPACES, " "),
    **dict.fromkeys(_INVISIBLE, ""),
    **dict.fromkeys(_LINE_ENDS, "\n"),
    **{ligature: unicodedata.normalize("NFKC", ligature) for ligature in _LIGATURES},
    "\N{PARAGRAPH SEPARATOR}": "\n\n",
    "\N{HYPHEN}": "-",
    "\N{NON-BREAKING HYPHEN}": "-",
}
_SURROGATES = "\ud800-\udfff"  # each becomes the replacement character
_ODD_CHARACTER = re.compile(f"[{''.join(_REPLACEMENTS)}{_SURROGATES}]")
_ENTITY = re.compile(r"&#?\w{1,10};")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]{0,30}m")
# Normalising sorts each run of combining marks in quadratic time, so a run that no language has is cut into these.
_MANY_MARKS = r"(\p{M}{100})"


def normalized(form: Literal["NFC", "NFD"], text: str) -> str:
    """Return text in a normal form of Unicode, in linear time."""
    if unicodedata.is_normalized(form, text):
        return text
    import regex

    return "".join(unicodedata.normalize(form, part) for part in regex.split(_MANY_MARKS, text))


def clean(text: str) -> str:
    """Return text as NFC, without soft hyphens, ligatures, no-break spaces, controls or halves of surrogate pairs."""
    if _ODD_CHARACTER.search(text):
        text = _TERMINAL_COLOUR.sub("", text)
        text = text.replace("\r\n", "\n")
        text = text.replace("\N{SOFT HYPHEN}\n", "")  # joins a word that was broken at the end of a line
        text = _ODD_CHARACTER.sub(lambda odd: _REPLACEMENTS.get(odd[0], "\N{REPLACEMENT CHARACTER}"), text)
    return normalized("NFC", text)


def without_entities(text: str) -> str:
    """Return text with its entities spelt out. Unlike in HTML, one needs its semicolon, so that "R&reg" stays."""
    if "&" not in text:
        return text
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def clean_value(text: str) -> str:
    """Return a token or a cell clean, on one line, and trimmed."""
    return " ".join(clean(text).split())


def clean_values(values: pa.Array) -> pa.Array:
    """Apply `clean_value` to an array of strings. Nulls, and strings of visible ASCII alone, skip Python."""
    may_change = pc.fill_null(pc.match_substring_regex(values, "[^!-~]"), False)
    if not pc.any(may_change).as_py():
        return values
    cleaned = map(clean_value, values.filter(may_change).to_pylist())
    return pc.replace_with_mask(values, may_change, string_array(cleaned))


def folded_key(key: str) -> str:
    """Return the key of a field as it is compared: `Year` and `year` are one field."""
    return key.strip().casefold()
