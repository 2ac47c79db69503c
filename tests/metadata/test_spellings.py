"""The same dates, numbers and conditions, spelt in many ways, give one answer: that of plain Python."""

import operator
import random
from datetime import UTC, date, datetime, timedelta

import pytest
from helpers import jsonl, rows
from hypothesis import given, settings
from hypothesis import strategies as st

GERMAN_MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember".split()  # noqa: SIM905
DATE_SPELLINGS = {
    "iso": lambda day: day.isoformat(),
    "day_first": lambda day: f"{day:%d/%m/%Y}",
    "month_first": lambda day: f"{day.month}/{day.day}/{day.year}",
    "short_year": lambda day: f"{day:%m/%d/%y} 2:05 PM",
    "dotted": lambda day: f"{day:%d.%m.%Y}",
    "slashed": lambda day: f"{day:%Y/%m/%d}",
    "compact": lambda day: int(f"{day:%Y%m%d}"),
    "named": lambda day: f"{day.day} {day:%b %Y}",
    "american": lambda day: f"{day:%B} {day.day}, {day.year}",
    "german": lambda day: f"{day.day}. {GERMAN_MONTHS[day.month - 1]} {day.year}",
    "japanese": lambda day: f"{day.year}年{day.month}月{day.day}日",
    "timestamp": lambda day: f"{day}T23:30:00-05:00",
    "twitter": lambda day: f"{day:%a %b %d} 10:00:00 +0000 {day.year}",
    "mail": lambda day: f"{day:%a, %d %b %Y} 00:00:00 GMT",
    "serial_date": lambda day: (day - date(1899, 12, 30)).days,
    "created_utc": lambda day: int(datetime(day.year, day.month, day.day, 12, tzinfo=UTC).timestamp()),
}
NUMBER_SPELLINGS = {
    "native": lambda number: number,
    "padded": lambda number: f"{number:.2f}",
    "grouped": lambda number: f"{number:,.2f}",
    "comma": lambda number: f"{number:.2f}".replace(".", ","),
    "continental": lambda number: f"{number:,.2f}".translate(str.maketrans(",.", ".,")),
    "spaced": lambda number: f"{number:,.2f}".translate(str.maketrans(",.-", "\u202f,−")),
    "swiss": lambda number: f"{number:,.2f}".replace(",", "'"),
}
pick = random.Random(5)
DAYS = [date(2019, 11, 25) + timedelta(pick.randrange(500)) for _ in range(24)]
NUMBERS = [pick.randrange(-4_000, 9_000_000) / 4 for _ in DAYS]
PARTIES = [pick.choice(["Whig", "R&D", "Law and Order", "Green (old)"]) for _ in DAYS]
MISSING = ["n/a", "NaN", "", None]
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
COMPARISONS["!="] = operator.ne


@pytest.fixture(scope="module")
def corpus(make_once):
    records = []
    for day, number, party in zip(DAYS, NUMBERS, PARTIES, strict=True):
        dates = {name: spell(day) for name, spell in DATE_SPELLINGS.items()}
        numbers = {name: spell(number) for name, spell in NUMBER_SPELLINGS.items()}
        records.append({**dates, **numbers, pick.choice(["party", "Party"]): party})
    records += [dict.fromkeys([*DATE_SPELLINGS, *NUMBER_SPELLINGS], missing) for missing in MISSING]
    return make_once("a.jsonl", jsonl(*({"id": f"d{n}", "text": "word", **record} for n, record in enumerate(records))))


def test_each_spelling_gets_its_type(corpus):
    types = dict.fromkeys(DATE_SPELLINGS, "date") | dict.fromkeys(NUMBER_SPELLINGS, "number") | {"party": "text"}
    expected = sorted((name, kind, len(DAYS)) for name, kind in types.items())
    assert rows(corpus.sql("FROM fields WHERE name != 'id'")) == expected


@pytest.mark.parametrize(
    ("name", "truth"), [*((n, DAYS) for n in DATE_SPELLINGS), *((n, NUMBERS) for n in NUMBER_SPELLINGS)]
)
def test_each_spelling_sorts_alike_with_the_missing_last(corpus, name, truth):
    order = sorted(range(len(truth)), key=truth.__getitem__)
    assert corpus.search("word", sort=name)["start"].to_pylist() == [*order, 24, 25, 26, 27]


@pytest.mark.parametrize("name", DATE_SPELLINGS)
def test_each_spelling_groups_alike(corpus, name):
    months = [f"{day:%Y-%m}" for day in DAYS]
    expected = [(month, months.count(month)) for month in sorted(set(months))] + [(None, len(MISSING))]
    assert rows(corpus.freq("word", by=f"{name}.month").select([0, 1])) == expected


# A condition is its text for --where, its text for a tag, and the numbers of the documents that meet it.


def comparison(draw, name, sign, value, meeting):
    written_sign = draw(st.sampled_from(["=", "=="])) if sign == "=" else sign
    gap = draw(st.sampled_from(["", " "]))
    key = draw(st.sampled_from([name, name.upper()]))
    quoted = draw(st.sampled_from(['"{}"', "'{}'", "“{}”", "{}"])).format(value)
    return f"{key}{gap}{written_sign}{gap}{quoted}", f'{key}{gap}{written_sign}{gap}"{value}"%l', meeting


@st.composite
def on_dates(draw):
    sign = draw(st.sampled_from(list(COMPARISONS)))
    day = draw(st.sampled_from(DAYS))
    # A year or a month is its whole period, which is the same as to compare only so many parts of each date.
    parts, value = draw(
        st.sampled_from(
            [(1, f"{day.year}"), (2, f"{day:%Y-%m}"), (2, f"{day:%B %Y}"), (3, f"{day}"), (3, f"{day.day} {day:%b %Y}")]
        )
    )
    meeting = {n for n, own in enumerate(DAYS) if COMPARISONS[sign](own.timetuple()[:parts], day.timetuple()[:parts])}
    return comparison(draw, draw(st.sampled_from(list(DATE_SPELLINGS))), sign, value, meeting)


@st.composite
def on_numbers(draw):
    sign = draw(st.sampled_from(list(COMPARISONS)))
    number = draw(st.sampled_from(NUMBERS))
    value = NUMBER_SPELLINGS[draw(st.sampled_from(["native", "padded", "grouped", "comma", "continental"]))](number)
    meeting = {n for n, own in enumerate(NUMBERS) if COMPARISONS[sign](own, number)}
    return comparison(draw, draw(st.sampled_from(list(NUMBER_SPELLINGS))), sign, value, meeting)


@st.composite
def on_text(draw):
    party = draw(st.sampled_from(PARTIES))
    return comparison(draw, "party", "=", party, {n for n, own in enumerate(PARTIES) if own == party})


@st.composite
def joined(draw, inner):
    (first, first_in_tag, firsts), (second, second_in_tag, seconds) = draw(inner), draw(inner)
    sign = draw(st.sampled_from(["&", " & ", " && ", " and ", " AND ", "|", " | ", " or ", " OR "]))
    meeting = firsts | seconds if sign.strip().lower() in ("|", "or") else firsts & seconds
    return f"({first}{sign}{second})", f"({first_in_tag}{sign}{second_in_tag})", meeting


@st.composite
def negated(draw, inner):
    text, in_tag, meeting = draw(inner)
    sign = draw(st.sampled_from(["!", "not ", "NOT "]))
    return f"{sign}{text}", f"{sign}{in_tag}", set(range(len(DAYS) + len(MISSING))) - meeting


conditions = st.recursive(on_dates() | on_numbers() | on_text(), lambda c: joined(c) | negated(c), max_leaves=4)


@settings(max_examples=max(300, settings().max_examples))
@given(conditions)
def test_every_spelling_of_a_condition_gives_one_answer(corpus, condition):
    text, in_tag, meeting = condition
    assert corpus.matches("word", where=text)["start"].to_pylist() == sorted(meeting)
    assert corpus.matches(f"[] within <doc {in_tag}/>")["start"].to_pylist() == sorted(meeting)
