"""A corpus on this disk."""

from typing import Any

from lexdb.interface import Operations
from lexdb.operations.declaration import Operation, Table
from lexdb.operations.session import Session


class Corpus(Session, Operations):
    """An open corpus file. Its methods are named as the commands are, and return `pyarrow.Table`."""

    def _perform(self, operation: Operation, arguments: dict[str, Any]) -> Table:
        return operation.perform(self, arguments)
