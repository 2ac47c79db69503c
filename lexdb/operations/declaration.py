"""How an operation is declared."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lexdb.base import notes
from lexdb.errors import UsageError, near_miss
from lexdb.operations.parameters import Parameter, parameter_of
from lexdb.operations.session import Session

if TYPE_CHECKING:
    from pyarrow import Table as Table
else:
    Table = "pyarrow.Table"  # which is slow to import

Arguments = Mapping[str, Any]


@dataclass(frozen=True)
class Operation:
    """A function from a session and some arguments to a table, with all that the ways in need to know of it."""

    name: str
    group: str  # its heading in `lexdb --help` and in the OpenAPI description
    help: str
    parameters: dict[str, Parameter]
    function: Callable[..., Table]  # which trusts its arguments
    always_writes: bool
    writes_if: Callable[[Arguments], bool] | None

    def writes(self, arguments: Arguments) -> bool:
        """Tell whether it changes the corpus when it is given these arguments."""
        return self.writes_if(arguments) if self.writes_if else self.always_writes

    @property
    def gives_file(self) -> bool:
        """Whether its real result is a file, which its rows only describe."""
        return any(parameter.about.kind == "output" for parameter in self.parameters.values())

    @cached_property
    def _positional(self) -> list[str]:
        return [name for name, parameter in self.parameters.items() if parameter.positional]

    def bind(self, values: Sequence[Any], named: Arguments) -> dict[str, Any]:
        """Check a call's arguments, and return them by name. Those that were not given stay out."""
        positional = self._positional
        if len(values) > len(positional):
            cure = "Put several values in a list."
            raise UsageError(f"{self.name} takes {len(positional)} arguments without names. {cure}")
        given = dict(zip(positional, values, strict=False), **named)
        for name in given:
            if name not in self.parameters:
                raise UsageError(f"{self.name} has no parameter {name!r}. {near_miss(name, self.parameters)}")
        for name in positional:
            if self.parameters[name].required and name not in given:
                raise UsageError(f"{self.name} needs {name}.")
        return {name: self.parameters[name].checked(value) for name, value in given.items()}

    def run(self, session: Session, arguments: Arguments) -> Table:
        """Check some arguments, and do the operation with them."""
        return self.perform(session, self.bind((), arguments))

    def perform(self, session: Session, checked_arguments: Arguments) -> Table:
        """Do the operation with arguments that `bind` has given."""
        return notes.each_once(lambda: self.function(session, **checked_arguments))


def operation(
    group: str, *, writes: bool = False, writes_if: Callable[[Arguments], bool] | None = None
) -> Callable[[Callable[..., Table]], Operation]:
    """Declare a function of a session and annotated parameters. Its docstring is the help that users see.

    One that changes the corpus says so by `writes`, or by `writes_if` where that depends on the arguments given.
    """

    def declare(function: Callable[..., Table]) -> Operation:
        _session, *parameters = inspect.signature(function).parameters.values()
        return Operation(
            name=function.__name__,
            group=group,
            help=inspect.getdoc(function) or "",
            parameters={parameter.name: parameter_of(parameter) for parameter in parameters},
            function=function,
            always_writes=writes,
            writes_if=writes_if,
        )

    return declare
