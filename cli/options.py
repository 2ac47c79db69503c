"""Typer's parameters: those that the commands share, and those that are made from an operation's declaration."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from lexdb.operations.declaration import Operation
from lexdb.operations.parameters import Parameter

from . import destination

Database = Annotated[Path, typer.Argument(metavar="DB", help="The corpus file.", show_default=False)]
Format = Annotated[
    destination.Format | None, typer.Option("--format", help="By default table, or as --output's name says.")
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write the rows to this file.")]
Memory = Annotated[str | None, typer.Option("--memory", help="The most memory to take, such as 4GB.")]


def _takes_list(parameter: Parameter) -> bool:
    return parameter.many or parameter.about.kind == "values"


def _typer_type(parameter: Parameter) -> Any:
    if _takes_list(parameter):
        return list[str]
    return Literal[parameter.choices] if parameter.choices else parameter.type


def _typer_marker(parameter: Parameter) -> Any:
    """Return the `Argument` or the `Option` that says how a parameter is typed and shown."""
    about = parameter.about
    flag = parameter.name.replace("_", "-")
    if parameter.positional:
        return typer.Argument(help=about.help, metavar=None if _takes_list(parameter) else flag.upper())
    is_negatable = parameter.type is bool and parameter.default is not False
    spelling = f"--{flag}/--no-{flag}" if is_negatable else f"--{flag}"
    if parameter.is_file:
        return typer.Option(spelling, help=about.help, metavar="FILE")
    return typer.Option(spelling, help=about.help, metavar="A,B" if about.commas else None)


def _typer_parameter(parameter: Parameter) -> inspect.Parameter:
    default = None if _takes_list(parameter) and not parameter.required else parameter.default
    kind = _typer_type(parameter)
    if default is None:
        kind = kind | None
    annotation = Annotated[kind, _typer_marker(parameter)]  # type: ignore[valid-type]
    return inspect.Parameter(parameter.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def taking(operation: Operation, names: Iterable[str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command some parameters of an operation, which it receives through its `**` parameter.

    The help lists them between the command's positional parameters and its keyword-only ones.
    """

    def extend(command: Callable[..., None]) -> Callable[..., None]:
        written = inspect.signature(command).parameters.values()
        before = [parameter for parameter in written if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
        declared = [_typer_parameter(operation.parameters[name]) for name in names]
        after = [parameter for parameter in written if parameter.kind == parameter.KEYWORD_ONLY]
        parameters = [*before, *declared, *after]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return extend


def given_only(operation: Operation, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that the user gave, without those that Typer has filled in."""
    return {name: value for name, value in arguments.items() if value not in (None, operation.parameters[name].default)}
