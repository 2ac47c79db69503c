"""The errors that lexdb raises on purpose. Each message gives the cause and the cure."""

import re
from collections.abc import Iterable

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LONGEST_COMPARED = 200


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
    """The error that a server has reported."""
    kinds = (InputError, QueryError, UsageError, LimitError)
    error = next((kind for kind in kinds if kind.code == code), LexdbError)(message)
    error.code = code
    return error


def bad_file(label: str, problem: str, line: int | None = None) -> InputError:
    return InputError(f"{label}{f', line {line}' if line else ''}: {problem}")


def near_miss(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or lists them."""
    from difflib import get_close_matches

    names = sorted(known)
    if close := get_close_matches(name[:_LONGEST_COMPARED].lower(), names, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"There are: {', '.join(names[:30])}." if names else "There are none."


def harmless(text: str) -> str:
    """With the characters that could drive a terminal written as escapes."""
    return _CONTROLS.sub(lambda control: control[0].encode("unicode_escape").decode(), text)
