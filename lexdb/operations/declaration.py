"""How an operation is declared, and how its arguments are checked at the public boundary."""

import functools
import inspect
import math
import numbers
import os
import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin

from lexdb.base import budget
from lexdb.errors import UsageError, near_miss

if TYPE_CHECKING:
    from pyarrow import Table as Table
else:
    Table = "pyarrow.Table"

Strings = str | Sequence[str]
File = str | os.PathLike[str]
Kind = Literal["files", "file", "table", "corpus", "output", "pairs", "values"]
_F = TypeVar("_F", bound=Callable[..., Any])
_LARGEST = 1 << 40


@dataclass(frozen=True)
class About:
    """What a parameter means. `kind` marks those that are more than plain values; all but the last two are files."""

    help: str
    least: float | None = None
    most: float | None = None
    commas: bool = False
    kind: Kind | None = None


Subcorpus = Annotated[str | None, About("Only this saved subcorpus.")]
Where = Annotated[Strings, About("Only documents with such metadata: party=Whig, year>=1990, title~.*cancer.*")]
Limit = Annotated[int | None, About("At most this many rows.", least=0)]
Seed = Annotated[int, About("The same seed gives the same result.", least=0)]
Preset = Annotated[Literal["default", "paper"], About("The best that we have measured, or the published method.")]
IgnoreCase = Annotated[bool, About("Count all as lower case.")]


@dataclass(frozen=True)
class Parameter:
    name: str
    about: About
    type: type  # of the value, or of each value where there are `many`
    choices: tuple[str, ...]
    many: bool
    default: Any
    positional: bool

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def is_file(self) -> bool:
        return self.about.kind in ("files", "file", "table", "corpus", "output")

    def checked(self, value: Any) -> Any:
        if value is None and (self.default is None or self.many):
            return () if self.many else None
        if self.about.kind in ("table", "file", "corpus") and isinstance(value, str | os.PathLike) and value != "-":
            # The run records it, and `analyze` may repeat the run from another folder.
            return os.path.abspath(os.path.expanduser(value))
        if self.about.kind in ("table", "values", "pairs"):
            return value
        if not self.many:
            return self._one(value)
        values = map(self._one, value if isinstance(value, list | tuple | set) else [value])
        return (
            tuple(part.strip() for v in values for part in v.split(",") if part.strip())
            if self.about.commas
            else tuple(values)
        )

    def _one(self, value: Any) -> Any:
        budget.check()
        if self.is_file and (isinstance(value, os.PathLike) or hasattr(value, "path")):
            value = os.fspath(getattr(value, "path", value))
        accepted = {int: numbers.Integral, float: numbers.Real}.get(self.type, self.type)
        if not isinstance(value, accepted) or (isinstance(value, bool) and self.type is not bool):
            what = {int: "a whole number", float: "a number", bool: "true or false"}.get(self.type, "a string")
            raise UsageError(f"{self.name} must be {what}, not {value!r:.60}.")
        if self.choices and value not in self.choices:
            raise UsageError(f"{self.name} cannot be {value!r}. {near_miss(str(value), self.choices)}")
        if self.type in (int, float):
            least = -_LARGEST if self.about.least is None else self.about.least
            most = _LARGEST if self.about.most is None else self.about.most
            if not least <= cast(float, value) <= most or math.isnan(cast(float, value)):
                raise UsageError(f"{self.name} must be from {least:,} to {most:,}, not {value}.")
            return cast(Any, self.type)(value)
        if isinstance(value, str) and not self.is_file and not value.isascii():
            return value.encode("utf-8", "replace").decode()
        return value


def _describe(parameter: inspect.Parameter) -> Parameter:
    annotation, about = get_args(parameter.annotation)
    options = get_args(annotation) if get_origin(annotation) in (Union, types.UnionType) else (annotation,)
    choices = get_args(options[0]) if get_origin(options[0]) is Literal else ()
    kind = options[0] if options[0] in (int, float, bool) else str
    many = any(get_origin(option) is Sequence for option in options) and about.kind != "values"
    return Parameter(
        parameter.name, about, kind, choices, many, parameter.default, parameter.kind != parameter.KEYWORD_ONLY
    )


@dataclass(frozen=True)
class Operation:
    name: str
    group: str
    help: str
    parameters: dict[str, Parameter]
    _writes: bool | Callable[[Mapping[str, Any]], object]

    def writes(self, arguments: Mapping[str, Any]) -> bool:
        return bool(self._writes(arguments)) if callable(self._writes) else self._writes

    @property
    def can_read(self) -> bool:
        return self._writes is not True

    def bind(self, values: Sequence[Any], named: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments that were given, checked, by name."""
        positional = [name for name, parameter in self.parameters.items() if parameter.positional]
        if len(values) > len(positional):
            raise UsageError(
                f"{self.name} takes {len(positional)} arguments without names. Put several values in a list."
            )
        given = dict(zip(positional, values, strict=False), **named)
        for name in given.keys() - self.parameters.keys():
            raise UsageError(f"{self.name} has no parameter {name!r}. {near_miss(name, self.parameters)}")
        for name in positional:
            if self.parameters[name].required and name not in given:
                raise UsageError(f"{self.name} needs {name}.")
        return {name: self.parameters[name].checked(value) for name, value in given.items()}


OPERATIONS: dict[str, Operation] = {}


def operation(group: str, *, writes: bool | Callable[[Mapping[str, Any]], object] = False) -> Callable[[_F], _F]:
    """Declare a function of a session and annotated parameters. `writes` may depend on the arguments given."""

    def declare(function: _F) -> _F:
        parameters = {p.name: _describe(p) for p in list(inspect.signature(function).parameters.values())[1:]}
        declared = Operation(function.__name__, group, inspect.getdoc(function) or "", parameters, writes)
        OPERATIONS[declared.name] = declared

        @functools.wraps(function)
        def checked(session: Any, /, *values: Any, **named: Any) -> Any:
            return function(session, **declared.bind(values, named))

        return cast(_F, checked)

    return declare
