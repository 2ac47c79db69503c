"""An operation's parameters: what their annotations declare, and how a value is checked at the public boundary."""

import inspect
import json
import numbers
import os
import types
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Union, get_args, get_origin

from lexdb.base import budget
from lexdb.errors import UsageError, near_miss

Kind = Literal[
    "files",  # files of text to read; from Python, a table of texts too
    "file",  # one file to read
    "table",  # a file of rows, or the rows themselves
    "corpus",  # another corpus, to read
    "output",  # a file to write
    "pairs",  # KEY=VALUE strings, or a mapping
    "values",  # a list or a mapping of anything
]
_FILE_KINDS = ("files", "file", "table", "corpus", "output")
_RECORDED_FILE_KINDS = ("file", "table", "corpus")
_KINDS_CHECKED_BY_THEIR_READERS = ("table", "pairs", "values")

# The bound on a number whose declaration gives none. It leaves room for arithmetic in 64 bits.
_LARGEST = 1 << 40
_ACCEPTED_TYPES = {int: numbers.Integral, float: numbers.Real, bool: bool, str: str}
_TRUTH = {"true": True, "1": True, "on": True, "": True, "false": False, "0": False}
_TYPE_NAMES = {int: "a whole number", float: "a number", bool: "true or false", str: "a string"}


@dataclass(frozen=True)
class About:
    """What a parameter means, and what its type does not say. It is the second part of each `Annotated`."""

    help: str
    least: float | None = None
    most: float | None = None
    commas: bool = False  # whether "a,b" is two values
    kind: Kind | None = None  # for what is more than a plain value


def _split_at_commas(values: Iterable[str]) -> tuple[str, ...]:
    parts = (part.strip() for value in values for part in value.split(","))
    return tuple(part for part in parts if part)


def _is_table(value: Any) -> bool:
    """Tell whether a value is a table of pandas, polars or Arrow, or dictionaries that make one."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, Mapping) or hasattr(type(first), "columns") or hasattr(type(first), "schema")


@dataclass(frozen=True)
class Parameter:
    """One parameter of an operation."""

    name: str
    about: About
    annotation: Any  # as it was declared, without `about`
    type: type  # int, float, bool or str: that of the value, or of each value where there are `many`
    choices: tuple[str, ...]
    many: bool
    default: Any
    positional: bool

    @property
    def required(self) -> bool:
        """Whether it has no default."""
        return self.default is inspect.Parameter.empty

    @property
    def is_file(self) -> bool:
        """Whether it can name a file, which a client then has to upload or download."""
        return self.about.kind in _FILE_KINDS

    def from_texts(self, texts: list[str]) -> Any:
        """Return the value that its occurrences in a query string stand for. Of a single one, the last counts."""
        last = texts[-1]
        takes_values = self.about.kind == "values"
        if self.many or (takes_values and not last.startswith(("[", "{"))):
            return texts
        try:
            if takes_values:
                return json.loads(last)
            return _TRUTH[last.lower()] if self.type is bool else self.type(last)
        except (ValueError, KeyError, RecursionError):
            return last  # `checked` says what is wrong with it

    def checked(self, value: Any) -> Any:
        """Return a caller's value as the operation takes it, or raise `UsageError`. Many values become a tuple."""
        if value is None and self.many:
            return ()
        if value is None and self.default is None:
            return None
        is_path = isinstance(value, str | os.PathLike) and value != "-"
        if is_path and self.about.kind in _RECORDED_FILE_KINDS:
            # The run records it, and `analyze` may repeat the run from another folder.
            return os.path.abspath(os.path.expanduser(value))
        if self.about.kind in _KINDS_CHECKED_BY_THEIR_READERS or (self.about.kind == "files" and _is_table(value)):
            return value
        if not self.many:
            return self._checked_one(value)
        values = value if isinstance(value, list | tuple | set) else [value]
        checked_values = map(self._checked_one, values)
        return _split_at_commas(checked_values) if self.about.commas else tuple(checked_values)

    def _checked_one(self, value: Any) -> Any:
        budget.check()
        if self.is_file and (isinstance(value, os.PathLike) or hasattr(value, "path")):
            value = os.fspath(getattr(value, "path", value))  # an open corpus stands for its file
        is_flag_for_number = isinstance(value, bool) and self.type is not bool
        if is_flag_for_number or not isinstance(value, _ACCEPTED_TYPES[self.type]):
            raise UsageError(f"{self.name} must be {_TYPE_NAMES[self.type]}, not {value!r:.60}.")
        if self.choices and value not in self.choices:
            raise UsageError(f"{self.name} cannot be {value!r}. {near_miss(str(value), self.choices)}")
        if self.type in (int, float):
            return self._checked_number(value)
        if isinstance(value, str) and not self.is_file and not value.isascii():
            return value.encode("utf-8", "replace").decode()  # a lone surrogate can go into no query
        return value

    def _checked_number(self, number: Any) -> Any:
        least = -_LARGEST if self.about.least is None else self.about.least
        most = _LARGEST if self.about.most is None else self.about.most
        if not least <= number <= most:  # which NaN fails too
            raise UsageError(f"{self.name} must be from {least:,} to {most:,}, not {number}.")
        return self.type(number)


def alternatives_of(annotation: Any) -> tuple[Any, ...]:
    """Return the members of a union, or else the annotation alone."""
    is_union = get_origin(annotation) in (Union, types.UnionType)
    return get_args(annotation) if is_union else (annotation,)


def parameter_of(declared: inspect.Parameter) -> Parameter:
    """Read a function's parameter, whose annotation is `Annotated[type, About(...)]`."""
    annotation, about = get_args(declared.annotation)
    alternatives = alternatives_of(annotation)
    first = alternatives[0]
    takes_sequence = any(get_origin(alternative) is Sequence for alternative in alternatives)
    return Parameter(
        name=declared.name,
        about=about,
        annotation=annotation,
        type=first if first in (int, float, bool) else str,
        choices=get_args(first) if get_origin(first) is Literal else (),
        many=takes_sequence and about.kind != "values",
        default=declared.default,
        positional=declared.kind != declared.KEYWORD_ONLY,
    )
