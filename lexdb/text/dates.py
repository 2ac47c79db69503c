"""Dates as people and programs write them. Each is a period, counted in seconds from 1970: a bare year is all of it.

A time is taken as it is written, and its zone is passed over, so that a document stays on the day that it names.
The times of day, which may all differ, are read as arrays. Only the distinct days go through `days` one by one.
"""

import re
from datetime import date
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import budget
from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.text import days
from lexdb.text.intervals import Intervals, Readings, plainly_written

Period = Literal["day", "month", "year", "decade"]

_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_DAY_ZERO = date(1970, 1, 1).toordinal()
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30).toordinal()

_COMPACT_TIMESTAMP = r"^(\d{8})t?(\d\d)(\d\d)(\d\d)z?$"  # 20200314T103000
_TIME = (
    r"(?:t|[ ,_]+(?:at |um |à )?)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d)(?:[.,]\d+)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?:z|utc|[a-z]{1,4}t)\b)?(?: ?[-+]\d\d(?::?\d\d)?\b)?(?: \([a-z ]+\))?"  # the zone
)
_SPREADSHEET_SERIAL = r"^[1-6]\d{4}(\.\d+)?$"  # days, from 1927 to 2091
_UNIX_SECONDS = r"^(\d{9}|[12]\d{9})(\.\d+)?$"
_UNIX_MILLISECONDS = r"^(\d{12}|[12]\d{12})$"

_SEASON = re.compile(r"(\d{4})[-/–](\d\d)")
_SHORT_YEAR_FIRST = re.compile(r"^\d\d(?=[-/.]\d\d?[-/.]\d\d?(?!\d))")
MAY_HAVE_YEAR_FIRST = r"^\d\d-(0[1-9]|1[0-2])-[0-3]\d($|\D)"
_MONTHS = 12

_UNIT_OF_PERIOD = {"day": "datetime64[D]", "month": "datetime64[M]", "year": "datetime64[Y]"}
_YEAR_ZERO = 1970
_YEARS_IN_DECADE = 10


def read_dates(values: pa.Array) -> Readings:
    """Return what some strings mean as dates, with the day first and with the month first."""
    texts = pc.replace_substring_regex(plainly_written(values), _COMPACT_TIMESTAMP, r"\1 \2:\3:\4")
    times = _times_of_day(texts)
    without_times = pc.replace_substring_regex(texts, _TIME, " ")
    may_be_date = pc.match_substring_regex(without_times, days.MAY_BE_DATE)
    coded = pc.if_else(may_be_date, without_times, "").dictionary_encode()
    spellings = _with_seasons_spelt_out(coded.dictionary.to_pylist())
    of_days = _read_days(spellings)
    counted = _counts_from_day_zero(texts)
    codes = to_numpy(coded.indices)
    return Readings(
        usual=_at_times(of_days.usual.take(codes), times).otherwise(counted),
        other=_at_times(of_days.other.take(codes), times).otherwise(counted),
        is_customary=of_days.is_customary,
    )


def _with_seasons_spelt_out(spellings: list[str]) -> list[str]:
    """Write 2009-10 as 2009-2010, if all that are spelt so are two years in a row, and one can be nothing else."""
    seasons = {season[0]: (int(season[1]), int(season[2])) for season in map(_SEASON.fullmatch, spellings) if season}
    are_in_a_row = all((year + 1) % 100 == end for year, end in seasons.values())
    if not are_in_a_row or all(1 <= end <= _MONTHS for _, end in seasons.values()):
        return spellings
    spelt_out = {spelling: f"{year}-{year + 1}" for spelling, (year, _) in seasons.items()}
    return [spelt_out.get(spelling, spelling) for spelling in spellings]


def with_years_first(values: pa.Array) -> pa.Array:
    """Return some strings in which 20-03-14 has become 2020-03-14."""

    def lengthened(short_year: re.Match[str]) -> str:
        return str(days.full_year(int(short_year[0])))

    return string_array(_SHORT_YEAR_FIRST.sub(lengthened, value) for value in values.to_pylist())


def _read_days(spellings: list[str]) -> Readings:
    """Return the whole days that some dates without times stand for."""
    usual = Intervals.unread(len(spellings))
    other = Intervals.unread(len(spellings))
    for number, spelling in enumerate(spellings):
        budget.check()
        for intervals, period in zip((usual, other), days.periods_of(spelling), strict=True):
            if period:
                intervals.first[number] = (period.first.toordinal() - _DAY_ZERO) * _DAY
                intervals.last[number] = (period.last.toordinal() - _DAY_ZERO + 1) * _DAY - 1
    doubtful = np.flatnonzero(Readings(usual, other).has_two_meanings)
    return Readings(usual, other, is_customary=all(days.is_dotted(spellings[number]) for number in doubtful))


def _times_of_day(texts: pa.Array) -> Intervals:
    """Return the second or the minute that each text names, in seconds from midnight."""
    parts = pc.extract_regex(texts, _TIME)
    has_time = pc.is_valid(parts)
    parts = parts.filter(has_time)

    def number(name: str) -> Array:
        return to_numpy(pc.utf8_lpad(parts.field(name), 1, "0").cast(pa.int64()))

    def equals(name: str, text: str) -> Array:
        return to_numpy(pc.equal(parts.field(name), text))

    hours = np.where(equals("half", ""), number("hour"), number("hour") % 12 + 12 * equals("half", "p"))
    seconds = hours * _HOUR + number("minute") * _MINUTE + np.minimum(number("second"), _MINUTE - 1)
    times = Intervals.unread(len(texts))
    times.first[to_numpy(has_time)] = seconds
    times.last[to_numpy(has_time)] = np.where(equals("second", ""), seconds + _MINUTE - 1, seconds)
    return times


def _at_times(periods: Intervals, times: Intervals) -> Intervals:
    """Narrow each period that is one day to its time, where it has one."""
    midnights = np.where(periods.last - periods.first < _DAY, periods.first, np.nan)
    return Intervals(midnights + times.first, midnights + times.last).otherwise(periods)


def _numbers_like(texts: pa.Array, pattern: str) -> Array:
    """Return the number that each text is if it fits a pattern, or else NaN."""
    fitting = pc.if_else(pc.match_substring_regex(texts, pattern), texts, None)
    return to_numpy(fitting.cast(pa.float64()))


def _counts_from_day_zero(texts: pa.Array) -> Intervals:
    """Return the periods of the dates that are one number: a spreadsheet's days, or Unix time."""
    serials = _numbers_like(texts, _SPREADSHEET_SERIAL)
    seconds = np.round((serials + _SPREADSHEET_DAY_ZERO - _DAY_ZERO) * _DAY)
    is_whole_day = serials % 1 == 0
    of_spreadsheet = Intervals(seconds, np.where(is_whole_day, seconds + _DAY - 1, seconds))
    unix_time = np.floor(np.fmax(_numbers_like(texts, _UNIX_SECONDS), _numbers_like(texts, _UNIX_MILLISECONDS) / 1000))
    return of_spreadsheet.otherwise(Intervals(unix_time, unix_time))


def _period_numbers(seconds: Array, period: Period) -> Array:
    """Return the number of the period that each second falls in. Decades count from the year 0, the rest from 1970."""
    if period == "decade":
        return np.asarray((_period_numbers(seconds, "year") + _YEAR_ZERO) // _YEARS_IN_DECADE)
    return seconds.astype(np.int64).astype("datetime64[s]").astype(_UNIT_OF_PERIOD[period]).astype(np.int64)


def period_names(dates: Intervals, period: Period) -> pa.Array:
    """Return the period that holds each date, as 2020-03-14, 2020-03, 2020 or 2020s. It is null where none does."""
    numbers = _period_numbers(np.nan_to_num(dates.first), period)
    fits = dates.is_read & (numbers == _period_numbers(np.nan_to_num(dates.last), period))
    distinct, places = np.unique(numbers, return_inverse=True)
    if period == "decade":
        names = [f"{decade * _YEARS_IN_DECADE:04}s" for decade in distinct.tolist()]
    else:
        names = [str(name) for name in distinct.astype(_UNIT_OF_PERIOD[period])]
    return string_array(names).take(pa.array(places, mask=~fits))
