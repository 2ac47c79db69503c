"""The methods that a corpus has, whether it is on this disk or on a server: one for each operation.

They are made here, at import, from the declarations. Editors and type checkers run no code, so they read
`interface.pyi`, which `make docs` writes from the same declarations.
"""

from typing import Any

from lexdb.operations.catalog import OPERATIONS
from lexdb.operations.declaration import Operation, Table
from lexdb.operations.signatures import method_of


class Operations:
    """A method for each operation, which checks its arguments and hands them to `_perform`."""

    def _perform(self, operation: Operation, arguments: dict[str, Any]) -> Table:
        raise NotImplementedError


for _operation in OPERATIONS.values():
    setattr(Operations, _operation.name, method_of(_operation))
