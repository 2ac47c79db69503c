"""Numbers as people write them: 1200.5, 1,200.50, 1.200,5, 1 200,5, 1'200.5, 1.2e3, $1,200 and 12%."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import to_numpy
from lexdb.text.intervals import Intervals, Readings, plainly_written

_UNIT = r"^\p{Sc} ?| ?[\p{Sc}%]$"
# A longer run of digits is an identifier. As a float it would equal its neighbours.
_MOST_DIGITS = 15


def _spelling(decimal_mark: str, group_mark: str) -> str:
    """Return the regular expression for a number that is written with these marks."""
    decimal = re.escape(decimal_mark)
    gap = f"[{group_mark} '’]"
    in_thousands = rf"[1-9]\d{{0,2}}({gap}\d{{3}}){{1,4}}"
    in_lakhs = rf"[1-9]\d?({gap}\d\d){{1,5}}{gap}\d{{3}}"  # as in India: 12,34,567
    whole = rf"(\d{{1,{_MOST_DIGITS}}}|{in_thousands}|{in_lakhs})"
    return rf"^[-+]?({whole}({decimal}\d*)?|{decimal}\d+)(e[-+]?\d\d?)?$"


def _read(texts: pa.Array, decimal_mark: str, group_mark: str) -> Intervals:
    is_number = pc.match_substring_regex(texts, _spelling(decimal_mark, group_mark))
    ungrouped = pc.replace_substring_regex(texts.filter(is_number), f"[{group_mark} '’]", "")
    numbers = np.full(len(texts), np.nan)
    numbers[to_numpy(is_number)] = to_numpy(pc.replace_substring(ungrouped, decimal_mark, ".").cast(pa.float64()))
    return Intervals(numbers, numbers)


def read_numbers(values: pa.Array) -> Readings:
    """Return what some strings mean as numbers, with a decimal point and with a decimal comma."""
    texts = pc.replace_substring(plainly_written(values), "\N{MINUS SIGN}", "-")
    texts = pc.replace_substring_regex(texts, _UNIT, "")
    return Readings(usual=_read(texts, ".", ","), other=_read(texts, ",", "."))
