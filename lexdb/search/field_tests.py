"""Which rows of a field meet one comparison. What the comparison could not judge is noted.

A date is a period, and so is the value that it is compared with. All of a row's period must meet the comparison.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.budget import Meter
from lexdb.base.notes import note
from lexdb.errors import UsageError, excerpt
from lexdb.search.near_misses import offer_among
from lexdb.search.tree import ORDERS, Text
from lexdb.search.values import fit
from lexdb.store.metadata import kinds
from lexdb.store.metadata.field import READERS, Field
from lexdb.store.metadata.kinds import Kind
from lexdb.text.intervals import Convention, Intervals, Readings

_HOW_TO_WRITE = {"number": "Write it as 1200 or 3.5.", "date": "Write it as 2020, 2020-03 or 2020-03-14."}
_YEAR = re.compile(r"(1[5-9]|20)\d\d")
_PATTERN_SIGNS = re.compile(r"[*|]|\.\+|, ?\w| or ")


class _Verdicts(NamedTuple):
    """How each value of a field stands to a comparison."""

    passes: Array  # (values,)
    straddles: Array  # (values,): only a part of its period passes


def rows_meeting(field: Field, operator: str, text: Text) -> Array:
    """Tell, for each row of a field, whether it meets a comparison."""
    if field.name.endswith(".decade") and _YEAR.fullmatch(text.pattern) and text.pattern.endswith("0"):
        text = replace(text, pattern=f"{text.pattern}s")
    if operator in ORDERS:
        return _ordered(field, operator, text.pattern)
    if operator in ("=", "!=") and not text.pattern:
        has_value = field.rows_with(~field.is_missing)
        return ~has_value if operator == "=" else has_value
    verdicts = _equal(field, "=" if operator == "!=" else operator, text)
    is_equal = field.rows_with(verdicts.passes)
    if operator != "!=":
        return is_equal
    if field.kind == "text":
        return ~is_equal
    _note_missing(field)
    return np.asarray(field.rows_with(~field.is_missing) & ~is_equal & ~field.rows_with(verdicts.straddles))


def _equal(field: Field, operator: str, text: Text) -> _Verdicts:
    """Find the values that are written so and, in a field of numbers or dates, those that mean the same."""
    passes = fit(field.values, operator, text, Meter())
    straddles = np.zeros(len(passes), bool)
    has_digit = any(character.isdecimal() for character in text.pattern)
    if operator == "=" and has_digit and field.kind != "text" and (kind := _common_kind(field, text.pattern)):
        by_meaning = _by_meaning(field, kind, "=", text.pattern)
        passes = passes | by_meaning.passes
        straddles = by_meaning.straddles
        if kind == "number" and by_meaning.passes.sum() > 1:
            field.note_merged(by_meaning.passes)
    if not passes.any():
        _note_no_such_value(field, text)
    return _Verdicts(passes, straddles)


def _ordered(field: Field, operator: str, value: str) -> Array:
    """Tell, for each row, whether it is before or after a value. Text is compared by its code points."""
    is_declared_text = field.declared is not None and field.kind == "text"
    kind = None if is_declared_text else _common_kind(field, value)
    if kind is None and not is_declared_text:
        _check_is_text(field, value)
    _note_missing(field)
    if kind is None:
        return field.rows_with(ORDERS[operator](to_numpy(field.values), value) & ~field.is_missing)
    field.note_unread(kind, "it meets no comparison")
    if kind == "number":
        _note_other_scale(field, value)
    return field.rows_with(_by_meaning(field, kind, operator, value).passes)


def _read(kind: Kind, value: str) -> Readings:
    return READERS[kind](string_array([value]))


def _common_kind(field: Field, value: str) -> Kind | None:
    """Return the kind that both a value and some of a field's values can be read as: the field's own, if it is one."""
    common = [kind for kind in READERS if _read(kind, value).is_read[0] and field.readings(kind).is_read.any()]
    if field.kind in common:
        return field.kind
    return max(common, key=lambda kind: int(field.readings(kind).is_read.sum()), default=None)


def _note_other_scale(field: Field, value: str) -> None:
    """Note a number that seems to be on another scale than a field's: a year beside Unix times, or 10% beside 0.12."""
    if field.declared:
        return
    is_number = field.readings("number").is_read
    is_long = to_numpy(pc.utf8_length(field.values)) > len(value)
    if _YEAR.fullmatch(value) and (field.readings("date").is_read & is_long)[is_number].all():
        cure = f"If it holds dates, run `lexdb metadata DB --type {field.name}=date`."
        note(f"{field.name} is compared with {value} as a number, such as {field.example(is_number)}. {cure}")
    lacks_sign = is_number & ~to_numpy(pc.ends_with(field.values, "%"))
    if value.endswith("%") and lacks_sign.any():
        note(
            f"{value} is read as {value[:-1].strip()}, and {field.name} has plain numbers: {field.example(lacks_sign)}."
        )


def _check_is_text(field: Field, value: str) -> None:
    """Refuse to compare as text where the field or the value is not text."""
    if not value:
        raise UsageError(f"The value to compare {field.name} with is missing.")
    is_known = ~kinds.is_unknown(field.values)
    if not is_known.any():
        return
    example = field.example(is_known)
    if field.kind != "text" and not _read(field.kind, value).is_read[0]:
        problem = f"{field.name} holds {field.kind}s, such as {example}, and {excerpt(value)} is none."
        raise UsageError(f"{problem} {_HOW_TO_WRITE[field.kind]}")
    for kind in READERS:
        if _read(kind, value).is_read[0]:
            raise UsageError(
                f"{field.name} has no {kind}s to compare with {value}, but values such as {example}. "
                f"To compare them as text, run `lexdb metadata DB --type {field.name}=text`."
            )


def _conventions(field: Field, kind: Kind, wanted: Readings) -> list[Convention]:
    """Return the conventions to try. The value is read as the field is, unless the field shows none."""
    readings = field.readings(kind)
    if field.declared_convention(kind) or readings.conventions_shown() or readings.has_two_meanings.any():
        return field.conventions(kind)
    return wanted.conventions_possible()


def _by_meaning(field: Field, kind: Kind, operator: str, value: str) -> _Verdicts:
    """Compare as numbers or dates. An answer that depends on a guess is refused for dates, and noted for numbers."""
    wanted = _read(kind, value)
    readings = field.readings(kind)
    verdicts, *others = (
        _compare(readings.under(way), operator, wanted.under(way)) for way in _conventions(field, kind, wanted)
    )
    if others and (verdicts.passes != others[0].passes).any():
        is_fields_doubt = readings.has_two_meanings.any()
        if kind == "date":
            own_doubt = f"{value!r} may have the day or the month first. {_HOW_TO_WRITE[kind]}"
            raise UsageError(field.doubt(kind) if is_fields_doubt else own_doubt)
        note(field.doubt(kind) if is_fields_doubt else f"{value!r} is read as {wanted.under('usual').first[0]:g}.")
    if verdicts.straddles.any():
        rows = field.rows_have(int(field.rows_with(verdicts.straddles).sum()))
        example = field.example(verdicts.straddles)
        note(f"{rows} a {field.name} that is too vague to compare with {value}, such as {example}: it is left out.")
    return verdicts


def _compare(values: Intervals, operator: str, wanted: Intervals) -> _Verdicts:
    [first], [last] = wanted
    if operator == "=":
        surely = (values.first >= first) & (values.last <= last)
        possibly = (values.last >= first) & (values.first <= last)
    else:
        bound = first if operator in (">=", "<") else last
        at_start = ORDERS[operator](values.first, bound)
        at_end = ORDERS[operator](values.last, bound)
        surely = at_start & at_end
        possibly = at_start | at_end
    return _Verdicts(surely, possibly & ~surely)


def _note_missing(field: Field) -> None:
    count = int((~field.rows_with(~field.is_missing)).sum())
    if count:
        note(f"{field.rows_have(count)} no {field.name}, and a missing value meets no comparison.")


def _note_no_such_value(field: Field, text: Text) -> None:
    """Say that no row has a value, and what may have been meant."""
    value = text.pattern
    if "l" in text.flags and _PATTERN_SIGNS.search(value):
        advice = f"For several values or a part of one, write {field.name}~a|b or {field.name}~.*a.*"
    elif field.kind == "text":
        advice = offer_among(field.values, value, np.bincount(field.codes))
    else:
        advice = _range_of(field)
    verb = f"has the {field.name}" if "l" in text.flags else f"has a {field.name} that is all matched by"
    note(f"No {field.row_noun} {verb} {excerpt(value)}. {advice}".strip())


def _range_of(field: Field) -> str:
    meanings = field.readings(field.kind).under(field.conventions(field.kind)[0])
    if not meanings.is_read.any():
        return ""
    lowest = field.values[int(np.nanargmin(meanings.first))].as_py()
    highest = field.values[int(np.nanargmax(meanings.last))].as_py()
    return f"Its values go from {lowest} to {highest}."
