"""One written date, without its time of day, to the days that it covers.

The text is cut into parts, and their kinds make its shape: Y for a year, M for a month's name and N for another number.
So "14th of March, 2020" has the shape NMY, whatever stands between the parts.
"""

import calendar
import re
from collections import defaultdict
from contextlib import suppress
from datetime import date
from functools import cache
from typing import NamedTuple

# What every date has, for RE2: a year that is not part of a code, or digits alone, or a short year at its end.
MAY_BE_DATE = (
    r"(^|[^a-z0-9])[012]\d{3}(s|q[1-4])?($|[^a-z0-9])"
    r"|^(\d{3}|\d{6}|\d{8}) *$"
    r"|^\d\d?[-/. ](\d\d?|\pL+\.?)[-/. ]\d\d *$|^\pL{3}-\d\d$"
)
_LATEST_YEAR = 2200

# The languages whose names of months and weekdays are known.
_LANGUAGES = "en de es fr it nl pt ru bg ca cs da el fi hu id nb pl ro sk sl sv tr uk"
_ENGLISH_MONTHS = "january february march april may june july august september october november december"
_ENGLISH_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_SHORT_NAME = 3  # letters

_PART = re.compile(r"(?P<number>\d+)(?:st|nd|rd|th|er|º|o)?|(?P<word>[^\W\d_]+)|[-–—/.,_ ?\[\]()]+|(?P<stray>.)", re.S)
# A season says no more than its year, since its months depend on the hemisphere.
_FILLER_TEXT = "of the de del le den c ca circa г года року r 年 月 日 년 월 일 spring summer autumn fall winter"
_FILLERS = frozenset(_FILLER_TEXT.split())
_UNKNOWN_PART = re.compile(r"(?<=\d{4})(-(00|xx|\?\?)){1,2}$|(?<=\d{4}-\d\d)-(00|xx|\?\?)$")  # as in 2020-03-00
# 20200314 and 202003, or else 14032020
_COMPACT = re.compile(r"(1[5-9]\d\d|20\d\d)(0[1-9]|1[0-2])(\d\d)?|([0-3]\d)([0-3]\d)((?:19|20)\d\d)")
_MONTH_AND_SHORT_YEAR = re.compile(r"(\w{3})-(\d\d)")  # as a spreadsheet shows a month
_DECADE = re.compile(r"(\d{3}0)['’]?s")
_QUARTER = re.compile(r"(?P<year>\d{4})[- /]?q(?P<quarter>[1-4])|q(?P<quarter_first>[1-4])[- /](?P<year_last>\d{4})")
_SPAN_SIGN = re.compile(r" (?:to|until|bis) |\.\.|[-–—/]")
_DOTTED = re.compile(r"\d\. ?\d")
_VERSION = re.compile(r"\d\.\d\d?\.\d\d|\d\d\.\d\.\d\d")  # 1.2.10 is no date, though 01.02.10 is
_MONTHS = 12
_MONTHS_IN_QUARTER = 3


class Days(NamedTuple):
    """A run of days, with both ends included."""

    first: date
    last: date


class _Names(NamedTuple):
    months: dict[str, int]  # each with its number
    weekdays: set[str]


def is_dotted(text: str) -> bool:
    """Tell whether a date has dots between its numbers. Those who write so put the day first."""
    return bool(_DOTTED.search(text))


def periods_of(text: str) -> tuple[Days | None, Days | None]:
    """Return the days of a date in lower case: with the day before the month, and with it after. None is no date."""
    text = _UNKNOWN_PART.sub("", text.strip())
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(filter(None, compact.groups()))
    elif (month := _MONTH_AND_SHORT_YEAR.fullmatch(text)) and month[1].isalpha():
        text = f"{month[1]} {full_year(int(month[2]))}"
    is_before_year_one = text.startswith("-")
    if not text or is_before_year_one or _VERSION.fullmatch(text):
        return None, None
    return _date_or_span(text, day_first=True), _date_or_span(text, day_first=False)


def _date_or_span(text: str, *, day_first: bool) -> Days | None:
    if days := _one_date(text, day_first=day_first):
        return days
    for sign in _SPAN_SIGN.finditer(text):
        before = _one_date(text[: sign.start()].strip(), day_first=day_first)
        after = before and _one_date(text[sign.end() :].strip(), day_first=day_first)
        if before and after:
            return _span(before, after)
    return None


def _one_date(text: str, *, day_first: bool) -> Days | None:
    with suppress(ValueError):  # a day or a month that the calendar lacks
        if decade := _DECADE.fullmatch(text):
            return _span(_year(int(decade[1])), _year(int(decade[1]) + 9))
        if quarter := _QUARTER.fullmatch(text):
            year = int(quarter["year"] or quarter["year_last"])
            last_month = _MONTHS_IN_QUARTER * int(quarter["quarter"] or quarter["quarter_first"])
            return _span(_month(year, last_month - _MONTHS_IN_QUARTER + 1), _month(year, last_month))
        if parts := _parts(text):
            return _days_of_parts(parts, day_first=day_first)
    return None


def _parts(text: str) -> list[tuple[str, int]] | None:
    """Return the kind and the number of each part of a date, or None if something in it is no part of one."""
    parts = []
    for piece in _PART.finditer(text):
        number, word, stray = piece.groups()
        if number:
            is_year = len(number) == len("2020") or (number == text and len(number) == len("850"))
            if not is_year and len(number) > len("31"):
                return None
            parts.append(("Y" if is_year else "N", int(number)))
        elif stray:
            return None
        elif word and word not in _FILLERS:
            names = _names_for(word)
            if word in names.months:
                parts.append(("M", names.months[word]))
            elif word not in names.weekdays:
                return None
    return parts


def _days_of_parts(parts: list[tuple[str, int]], *, day_first: bool) -> Days | None:  # noqa: C901 (a case to a shape)
    match parts:
        case [("Y", year)]:
            return _year(year)
        case [("Y", year), ("N", end)] if not 1 <= end <= _MONTHS:  # 1960-74, or 1999/00
            return _span(_year(year), _year(year - year % 100 + (end or 100)))
        case [("Y", year), ("N" | "M", month)] | [("N" | "M", month), ("Y", year)]:
            return _month(year, month)
        case [("Y", year), ("N" | "M", month), ("N", day)]:
            return _day(year, month, day)
        case [("N", day), ("M", month), (("Y" | "N") as kind, year)]:
            return _day(_year_of(kind, year), month, day)
        case [("M", month), ("N", day), (("Y" | "N") as kind, year)]:
            return _day(_year_of(kind, year), month, day)
        case [("N", first), ("N", second), (("Y" | "N") as kind, year)]:
            year = _year_of(kind, year)
            return _day(year, second, first) if day_first else _day(year, first, second)
        case [("Y", year), ("M", first), ("M", last)] | [("M", first), ("M", last), ("Y", year)]:
            return _span(_month(year, first), _month(year + 1 if last < first else year, last))
        case [("N", first), ("N", last), ("M", month), ("Y", year)]:
            return _span(_day(year, month, first), _day(year, month, last))
        case [("Y", year), ("M", month), ("N", first), ("N", last)]:
            return _span(_day(year, month, first), _day(year, month, last))
        case [("M", month), ("N", first), ("N", last), ("Y", year)]:
            return _span(_day(year, month, first), _day(year, month, last))
        case [("Y", year), ("M", month), ("N", first), ("M", last_month), ("N", last)]:
            return _span(_day(year, month, first), _day(year + 1 if last_month < month else year, last_month, last))
        case [("M", _), ("N", day), ("M", month), ("Y", year)]:  # "mar" is also a Tuesday
            return _day(year, month, day)
    return None


def full_year(short_year: int) -> int:
    """Return the latest year that ends in two digits and is no later than next year."""
    next_year = date.today().year + 1
    return next_year - (next_year - short_year) % 100


def _year_of(kind: str, year: int) -> int:
    return year if kind == "Y" else full_year(year)


def _day(year: int, month: int, day: int) -> Days:
    if year > _LATEST_YEAR:
        raise ValueError(year)
    return Days(date(year, month, day), date(year, month, day))


def _month(year: int, month: int) -> Days:
    first = _day(year, month, 1).first
    _, length = calendar.monthrange(year, month)
    return Days(first, first.replace(day=length))


def _year(year: int) -> Days:
    return Days(_month(year, 1).first, _month(year, _MONTHS).last)


def _span(earlier: Days, later: Days) -> Days | None:
    return Days(earlier.first, later.last) if earlier.first <= later.first else None


def _names_for(word: str) -> _Names:
    """Return the English names if a word is one of them, which spares loading those of the other languages."""
    english = _english_names()
    return english if word in english.months or word in english.weekdays else _names_in_all_languages()


@cache
def _english_names() -> _Names:
    months = {name: number for number, name in enumerate(_ENGLISH_MONTHS.split(), 1)}
    months |= {name[:_SHORT_NAME]: number for name, number in months.items()}
    weekdays = set(_ENGLISH_WEEKDAYS.split())
    return _Names(months, weekdays | {name[:_SHORT_NAME] for name in weekdays})


@cache
def _names_in_all_languages() -> _Names:
    """Return the names that Unicode's CLDR gives. One that is two months in two languages is left out."""
    from babel import Locale

    numbers = defaultdict(set)
    weekdays = set()
    for locale in map(Locale, _LANGUAGES.split()):
        for width in "wide", "abbreviated":
            weekdays |= {name.lower().rstrip(".") for name in locale.days["format"][width].values()}
            for context in "format", "stand-alone":  # in some languages a date has the genitive
                for number, name in locale.months[context][width].items():
                    numbers[name.lower().rstrip(".")].add(number)
    return _Names({name: number for name, (number, *others) in numbers.items() if not others}, weekdays)
