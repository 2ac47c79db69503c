"""The methods that a corpus has, whether it is on this disk or on a server: one for each operation.

They are made here, at import, from the declarations. Editors and type checkers run no code, so they read
`interface.pyi`, which `make docs` writes from the same declarations.
"""

from typing import Any

from lexdb.errors import LexdbError
from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation, Table
from lexdb.operations.signatures import method_of


class Operations:
    """A method for each operation, which checks its arguments and hands them to `_perform`."""

    def _perform(self, operation: Operation, arguments: dict[str, Any]) -> Table:
        raise NotImplementedError

    def _repr_html_(self) -> str | None:
        """Return what a notebook shows of the corpus, or None for one that is closed or not made yet."""
        from lexdb.export.notebook import Shown

        try:
            return Shown(self._perform(OPERATIONS["info"], {}))._repr_html_()
        except LexdbError:
            return None


for _operation in OPERATIONS.values():
    setattr(Operations, _operation.name, method_of(_operation))
