"""The errors that lexdb raises on purpose. Each message gives the cause and the cure."""

import re
from collections.abc import Iterable

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LONGEST_COMPARED = 200  # characters of a wrong name, since comparing takes quadratic time
_MOST_LISTED = 30
_LONGEST_QUOTED = 60  # characters of a user's value


class LexdbError(Exception):
    """Something that the user can put right."""

    code = "error"


class InputError(LexdbError):
    """A file that cannot be read."""

    code = "bad_input"


class QueryError(LexdbError):
    """A wrong CQL or SQL query."""

    code = "bad_query"


class UsageError(LexdbError):
    """A parameter that is out of range or does not fit with another."""

    code = "bad_parameter"


class LimitError(LexdbError):
    """A named limit was reached."""

    code = "limit"


def error_of(code: str, message: str) -> LexdbError:
    """Return the error that a server has reported by its code."""
    kinds = {kind.code: kind for kind in (InputError, QueryError, UsageError, LimitError)}
    error = kinds.get(code, LexdbError)(message)
    error.code = code
    return error


def bad_file(label: str, problem: str, line: int | None = None) -> InputError:
    """Return the error for a file, named by `label`, that cannot be read. `problem` gives the cause and the cure."""
    place = f"{label}, line {line}" if line else label
    return InputError(f"{place}: {problem}")


def near_miss(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the closest known name, or else lists them."""
    from difflib import get_close_matches

    names = sorted(known)
    if not names:
        return "There are none."
    by_lower_case = {known_name.lower(): known_name for known_name in names}
    if closest := get_close_matches(name[:_LONGEST_COMPARED].lower(), by_lower_case, n=1):
        return f"Did you mean {by_lower_case[closest[0]]!r}?"
    return f"There are: {', '.join(names[:_MOST_LISTED])}."


def excerpt(text: str) -> str:
    """Return a value in quotes for a message, and shortened if it is long."""
    return repr(text if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]}…")


def harmless(text: str) -> str:
    """Return a text with the characters that could drive a terminal written as escapes."""
    return _CONTROLS.sub(lambda control: control[0].encode("unicode_escape").decode(), text)
