"""Writing CQL from users' text, as the workbench does for its links. Nothing here reads a corpus."""

import re

from lexdb.search.quoting import without_strings

_SPECIAL = re.compile(r'([\\.^$*+?{}\[\]|()"])')
# With one of these a query cannot stand inside a longer one.
_WHOLE_QUERY_SIGNS = re.compile(r"\b(?:within|containing|meet|union|expand|cut)\b|::|\(\?|->")


def escaped(text: str) -> str:
    """Return the regular expression, fit to stand between the quotes of CQL, that matches exactly this text."""
    return _SPECIAL.sub(r"\\\1", text)


def cql_string(text: str) -> str:
    """Return the CQL string that matches exactly this text."""
    return f'"{escaped(text)}"'


def phrase_query(phrase: str, attribute: str = "word", flags: str = "") -> str:
    """Return CQL for some values of an attribute, which are given between spaces."""
    tests = [cql_string(token) + flags for token in str(phrase).split(" ")]
    if attribute == "word":
        return " ".join(tests)
    return " ".join(f"[{attribute}={test}]" for test in tests)


def _plain_word_as_cql(word: str) -> str:
    if word == "*":
        return "[]"
    pattern = cql_string(word).replace("\\*", ".*").replace("\\?", ".").replace("\\|", "|")
    return f"{pattern}%c"


def plain_as_cql(words: str) -> str:
    """Return CQL for plain words, each of which is taken for one token."""
    return " ".join(map(_plain_word_as_cql, words.split()))


def condition(key: str, value: str | None) -> str:
    """Return the condition that a field has exactly this value, or none."""
    return f"{key}={value or ''}"


def group_query(query: str, key: str, value: str) -> str:
    """Return CQL for the hits of a query in CQL that fall in one group, such as word@L1 = "the".

    Where that cannot be said, it is for the group's value alone.
    """
    attribute, _, place = key.partition("@")
    value_query = phrase_query(value, attribute)
    if not place:
        return f"{value_query} within ({query})"
    if place not in ("L1", "R1") or _WHOLE_QUERY_SIGNS.search(without_strings(query)):
        return value_query
    return f"{value_query} ({query})" if place == "L1" else f"({query}) {value_query}"
