"""A table that is one page of a result says in its metadata how many rows the whole result has."""

import pyarrow as pa

_KEY = b"total"
PARAGRAPHS = {b"rows": b"paragraphs"}  # the metadata of a table that is to be read as running text


def with_total(table: pa.Table, total: int) -> pa.Table:
    """Return a table that says that it is part of `total` rows."""
    return table.replace_schema_metadata({_KEY: str(total)})


def has_total(table: pa.Table) -> bool:
    """Tell whether a table says how many rows its whole result has."""
    return _KEY in (table.schema.metadata or {})


def total_of(table: pa.Table) -> int:
    """Return the number of rows in the whole result. A table that does not say is taken to be whole."""
    return int(table.schema.metadata[_KEY]) if has_total(table) else len(table)
