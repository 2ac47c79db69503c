"""Writing CQL and conditions from users' text, as the workbench does for its links. Nothing here reads a corpus."""

import re
from collections.abc import Iterable
from itertools import combinations, pairwise

from lexdb.search.quoting import unquoted, without_strings

_SPECIAL = re.compile(r'([\\.^$*+?{}\[\]|()"])')
_ESCAPED = re.compile(r"\\(.)")
# A key or a value that means the same in a condition with no quotes, whatever stands beside it.
_NEEDS_NO_QUOTES = re.compile(r"(?!(?:and|or|not)$)\w[\w.-]*", re.I)
EITHER = " | "
BOTH = " & "


def escaped(text: str) -> str:
    """Return the regular expression, fit to stand between the quotes of CQL, that matches exactly this text."""
    return _SPECIAL.sub(r"\\\1", text)


def cql_string(text: str) -> str:
    """Return the CQL string that matches exactly this text."""
    return f'"{escaped(text)}"'


def values_query(values: Iterable[str], attribute: str = "word", flags: str = "") -> str:
    """Return CQL for a token for each of some values of an attribute."""
    tests = [cql_string(value) + flags for value in values]
    if attribute == "word":
        return " ".join(tests)
    return " ".join(f"[{attribute}={test}]" for test in tests)


def phrase_query(phrase: str, attribute: str = "word", flags: str = "") -> str:
    """Return CQL for some values of an attribute, which are given between spaces."""
    return values_query(phrase.split(" "), attribute, flags)


def ngram_query(ngram: str, n: int, attribute: str, flags: str) -> str:
    """Return CQL for a row of a list of n-grams. Some of its spaces may be inside a token, as in "10 000"."""
    parts = ngram.split(" ")
    readings = []
    for cuts in combinations(range(1, len(parts)), n - 1):
        values = (" ".join(parts[start:stop]) for start, stop in pairwise([0, *cuts, len(parts)]))
        readings.append(values_query(values, attribute, flags))
    return f"{EITHER.join(readings)} within s"


def coded_query(name: str, category: str | None = None) -> str:
    """Return CQL for the lines of a coding, or for those in one of its categories."""
    of_category = "" if category is None else f" & category={cql_string(category)}"
    return f"<coded_line name={cql_string(name)}{of_category}/>"


def _plain_word_as_cql(word: str) -> str:
    if word == "*":
        return "[]"
    pattern = cql_string(word).replace("\\*", ".*").replace("\\?", ".").replace("\\|", "|")
    return f"{pattern}%c"


def plain_as_cql(words: str) -> str:
    """Return CQL for plain words, each of which is taken for one token."""
    return " ".join(map(_plain_word_as_cql, words.split()))


def _in_quotes(text: str) -> str:
    doubled = text.replace('"', '""')
    return f'"{doubled}"'


def condition(key: str, value: str | None, operator: str = "=") -> str:
    """Return the condition that compares a field with a value just as it is written, or that it has none."""
    written_key = key if _NEEDS_NO_QUOTES.fullmatch(key) else _in_quotes(key)
    if not value or _NEEDS_NO_QUOTES.fullmatch(value):
        return f"{written_key}{operator}{value or ''}"
    if operator == "=" and "\\" in value:  # before a quote, it would be taken for an escape
        return f"{written_key}~{cql_string(value)}"
    return f"{written_key}{operator}{_in_quotes(value)}"


def value_in(written: str, key: str, operator: str = "=") -> str | None:
    """Return the value of which `condition` has made a condition, or None if it is no such condition on that key."""
    rest = written.removeprefix(condition(key, None, operator))
    pattern = written.removeprefix(condition(key, None, "~"))
    if pattern != written:
        value = _ESCAPED.sub(r"\1", pattern[1:-1])
    else:
        value = unquoted(rest) if rest.startswith('"') else rest
    return value if condition(key, value, operator) == written else None


def parts_of(written: str, joiner: str) -> list[str]:
    """Return the conditions that stand between `EITHER` or `BOTH` in one that has no brackets."""
    parts = []
    start = 0
    for blanked in without_strings(written).split(joiner):
        parts.append(written[start : start + len(blanked)])
        start += len(blanked) + len(joiner)
    return parts
