"""Whether a field holds text, numbers or dates: as its values show, or as a user has declared."""

import re
from typing import Literal, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.text.intervals import Convention

Kind = Literal["text", "number", "date"]


class Declared(NamedTuple):
    """What a user has said of a field."""

    kind: Kind
    convention: Convention | None = None
    has_year_first: bool = False  # even where that has two digits


# What `lexdb metadata --type` takes.
TYPES = {
    "text": Declared("text"),
    "number": Declared("number"),
    "decimal-point": Declared("number", "usual"),
    "decimal-comma": Declared("number", "other"),
    "date": Declared("date"),
    "day-first": Declared("date", "usual"),
    "month-first": Declared("date", "other"),
    "year-first": Declared("date", has_year_first=True),
}

# These stand for no value in any field.
_BLANKS = ("", "n/a", "N/A", "#N/A", "NaN", "nan", "null", "NULL")
# These, in any case, do so only among numbers or dates. As text they may be meant: NA is Namibia.
_UNKNOWNS = (
    *("na", "n.a.", "nat", "<na>", "nil", "none", "missing", "unknown", "-", "--", "–", "—", ".", "?", "\\n"),
    *("nd", "n.d.", "undated", "s.d.", "o.j.", "k.a.", "0000-00-00"),
)
# A number such as 43904 is taken for a date in a field of such a name.
_NAMES_A_DATE = re.compile(
    r"date$|datum$|(^|[\W_])(date|datetime|fecha|дата|timestamp|created|published|modified|updated)([\W_]|$)", re.I
)
COMPACT_DAY = r"^\d{6}(\d\d)?$"  # 20200314 or 202003


class Tally(NamedTuple):
    """How many of a field's values can be read in each way. Those of two lots of documents add up."""

    known: int  # all but the blank and the unknown
    numbers: int
    dates: int
    compact_days: int


def is_blank(values: pa.Array) -> Array:
    """Tell, for each value, whether it stands for no value whatever the field's kind."""
    return to_numpy(pc.is_in(pc.utf8_trim_whitespace(values), string_array(_BLANKS)))


def is_unknown(values: pa.Array) -> Array:
    """Tell, for each value, whether it stands for no value among numbers or dates."""
    lowered = pc.utf8_lower(pc.utf8_trim_whitespace(values))
    return to_numpy(pc.is_in(lowered, string_array(marker.lower() for marker in (*_BLANKS, *_UNKNOWNS))))


def kind_shown(name: str, tally: Tally) -> Kind:
    """Return the kind that most of a field's values are of. What can be both, such as 1999, is a number as a rule."""
    if 2 * max(tally.numbers, tally.dates) <= tally.known:
        return "text"
    if tally.dates != tally.numbers:
        return "date" if tally.dates > tally.numbers else "number"
    return "date" if _NAMES_A_DATE.search(name) or tally.compact_days == tally.dates else "number"
