"""An operation as Python shows it: a method with a real signature and a docstring."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin

from lexdb.operations.declaration import Operation, Table
from lexdb.operations.parameters import Parameter, alternatives_of

RETURNED_TYPE = "pyarrow.Table"
_DOCSTRING_WIDTH = 110
_INDENT = "    "


def _type_text(annotation: Any) -> str:
    """Return an annotation as one would write it, with no modules before its names."""
    alternatives = alternatives_of(annotation)
    if len(alternatives) > 1:
        return " | ".join(map(_type_text, alternatives))
    if annotation is type(None):
        return "None"
    arguments = get_args(annotation)
    if not arguments:
        return str(annotation.__name__)
    shown = map(repr if get_origin(annotation) is Literal else _type_text, arguments)
    return f"{annotation.__name__}[{', '.join(shown)}]"


def _parameter_text(parameter: inspect.Parameter) -> str:
    text = parameter.name
    if parameter.annotation is not parameter.empty:
        text += f": {_type_text(parameter.annotation)}"
    if parameter.default is not parameter.empty:
        text += f" = {parameter.default!r}"
    return text


class _Signature(inspect.Signature):
    """A signature that `help` prints with a line for each parameter."""

    def __str__(self) -> str:
        lines = []
        for parameter in self.parameters.values():
            if parameter.kind == parameter.KEYWORD_ONLY and "*" not in lines:
                lines.append("*")
            lines.append(_wrapped(_parameter_text(parameter), 2 * _INDENT))
        listing = "".join(f"\n{_INDENT}{line}," for line in lines)
        return f"({listing}\n) -> {self.return_annotation}" if lines else f"() -> {self.return_annotation}"


def _python_parameter(parameter: Parameter) -> inspect.Parameter:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if parameter.positional else inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(parameter.name, kind, default=parameter.default, annotation=parameter.annotation)


def signature_of(operation: Operation) -> inspect.Signature:
    """Return the signature of an operation's method, with `self`."""
    receiver = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = map(_python_parameter, operation.parameters.values())
    return _Signature([receiver, *parameters], return_annotation=RETURNED_TYPE)


def _wrapped(line: str, indent: str) -> str:
    # This runs at each import, and most lines fit, so they are spared the work.
    return line if len(line) <= _DOCSTRING_WIDTH else textwrap.fill(line, _DOCSTRING_WIDTH, subsequent_indent=indent)


def _parameter_entry(parameter: Parameter) -> str:
    about = parameter.about
    entry = f"{_INDENT}{parameter.name}: {about.help}"
    if about.kind == "table":
        entry += " Give a file, a list of dicts or an Arrow table."
    if about.least is not None and about.most is not None:
        entry += f" From {about.least:,} to {about.most:,}."
    return _wrapped(entry, 2 * _INDENT)


def docstring_of(operation: Operation) -> str:
    """Return the docstring of an operation's method: its help, and then what each parameter means."""
    paragraphs = [_wrapped(paragraph.replace("\n", " "), "") for paragraph in operation.help.split("\n\n")]
    if operation.parameters:
        entries = map(_parameter_entry, operation.parameters.values())
        paragraphs.append("\n".join(["Args:", *entries]))
    return "\n\n".join(paragraphs)


def method_of(operation: Operation) -> Callable[..., Table]:
    """Return a method that checks its arguments, and hands them to its corpus's `_perform`."""

    def method(corpus: Any, /, *values: Any, **named: Any) -> Table:
        return corpus._perform(operation, operation.bind(values, named))

    method.__name__ = operation.name
    method.__qualname__ = f"Operations.{operation.name}"
    method.__module__ = "lexdb.interface"
    method.__doc__ = docstring_of(operation)
    method.__annotations__ = {name: parameter.annotation for name, parameter in operation.parameters.items()}
    method.__signature__ = signature_of(operation)  # type: ignore[attr-defined]
    return method
