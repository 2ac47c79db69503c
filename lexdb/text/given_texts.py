"""Texts that a program hands to `ingest`: strings, dictionaries, or a table of pandas, polars or Arrow.

They are written to a temporary file of JSON Lines. From there on they are read, or sent to a server, as a pipe is.
"""

import json
import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any, cast

from lexdb.errors import UsageError
from lexdb.text.inputs import GIVEN_TEXTS, NamedPath

_ROWS_AT_ONCE = 256  # few, since each may hold a whole document
_KINDS = "strings, dictionaries, or a table of pandas, polars or Arrow"


@contextmanager
def with_texts(paths: Any, texts: Any) -> Iterator[list[str]]:
    """Give the paths of an `ingest`, and after them that of a file with its texts. A table may stand for the paths."""
    are_paths = isinstance(paths, tuple) and all(isinstance(path, str) for path in paths)
    named = list(paths) if are_paths else []
    collections = [given for given in (None if are_paths else paths, texts) if given is not None]
    if not collections:
        yield named
        return
    with tempfile.TemporaryDirectory() as folder:
        path = NamedPath(os.path.join(folder, "texts"))
        path.document_name = GIVEN_TEXTS
        with open(path, "w", encoding="ascii") as file:
            for collection in collections:
                file.writelines(map(_line, _records(collection)))
        yield [*named, path]


def _records(texts: Any) -> Iterable[Any]:
    """Return the strings or the dictionaries that something holds."""
    if isinstance(texts, str):
        return [texts]
    if isinstance(texts, Mapping):
        return _rows_of_columns(texts)
    kind = type(texts)  # a lazy table may warn when it is asked for an attribute
    if hasattr(kind, "reset_index"):
        return _rows_of_pandas(texts)
    if hasattr(kind, "collect_schema"):  # polars, which has types that Arrow lacks
        return cast(Iterable[Any], texts.lazy().collect().iter_rows(named=True))
    if hasattr(kind, "to_pylist") and not hasattr(kind, "schema"):  # an array of Arrow
        return list(texts.to_pylist())
    if hasattr(kind, "__arrow_c_stream__") and (hasattr(kind, "schema") or hasattr(kind, "columns")):
        return _rows_of_stream(texts)
    if isinstance(texts, bytes) or not isinstance(texts, Iterable):
        raise UsageError(f"texts must be {_KINDS}, not {texts!r:.60}.")
    return texts


def _rows_of_pandas(table: Any) -> Iterable[Any]:
    """Return the rows of a table, or the items of a series. Arrow would ask that each column have one type."""
    from lexdb.text.tables import column_names

    has_named_index = any(table.index.names)
    if table.ndim == 1 and not has_named_index:
        return list(table)
    frame = table.to_frame("text") if table.ndim == 1 else table
    if has_named_index:
        frame = frame.reset_index(allow_duplicates=True)
    names = column_names(list(map(str, frame.columns)))
    return (dict(zip(names, row, strict=True)) for row in frame.itertuples(index=False, name=None))


def _rows_of_stream(table: Any) -> Iterator[dict[str, Any]]:
    import pyarrow as pa

    try:
        for batch in pa.RecordBatchReader.from_stream(table):
            for start in range(0, len(batch), _ROWS_AT_ONCE):
                yield from batch.slice(start, _ROWS_AT_ONCE).to_pylist()
    except (pa.ArrowException, ValueError, OverflowError) as error:
        raise UsageError(f"The table has a column that cannot be read ({error}). Leave it out.") from None


def _rows_of_columns(columns: Mapping[Any, Any]) -> Iterable[Any]:
    """Return the rows of a dictionary of equally long lists. Any other dictionary is one record."""
    lengths = {len(cells) if isinstance(cells, list | tuple) else None for cells in columns.values()}
    if len(lengths) != 1 or None in lengths:
        return [columns]
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _line(record: Any) -> str:
    if _is_missing(record):
        record = ""
    elif isinstance(record, Mapping):
        record = {str(key): _as_cell(value) for key, value in record.items()}
    elif not isinstance(record, str):
        raise UsageError(f"texts must be {_KINDS}, but one of them is {record!r:.60}.")
    try:
        return json.dumps(record, default=_as_json) + "\n"
    except (TypeError, ValueError, RecursionError) as error:
        raise UsageError(f"One of the texts has a field that cannot be stored ({error}). Leave it out.") from None


def _as_cell(value: Any) -> Any:
    """Return a value with None for a missing one. A gap makes floats of a column of whole numbers, such as ids."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if _is_missing(value) else value


def _is_missing(value: Any) -> bool:
    """Tell whether a value is None, NaN, or one of pandas's own for a missing value."""
    is_not_a_number = isinstance(value, float) and math.isnan(value)
    return value is None or is_not_a_number or type(value).__name__ in ("NAType", "NaTType")


def _as_json(value: Any) -> Any:
    """Return a value that JSON has no type for as one that it has."""
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, set | frozenset):
        return sorted(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)
