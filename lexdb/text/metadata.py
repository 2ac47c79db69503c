"""Metadata that is given beside the files: pairs for every document, and a table joined by name."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lexdb.errors import UsageError
from lexdb.progress import log
from lexdb.text.cleaning import clean_value
from lexdb.text.document import Document
from lexdb.text.readers.records import NAME_FIELDS, field_key, typed

_NAME_COLUMNS = ("file", "filename", "file_name", "fileid", "document", "path", *NAME_FIELDS, "name")


def _pairs(meta: Any) -> dict[str, Any]:
    if isinstance(meta, Mapping):
        return dict(json.loads(json.dumps(meta, default=str), parse_constant=lambda _: None))
    pairs = {}
    for pair in meta if isinstance(meta, list | tuple) else [meta]:
        key, equals, value = (part.strip() for part in clean_value(str(pair)).partition("="))
        if not (key and equals):
            raise UsageError(f"{pair!r} is not metadata. Write it as KEY=VALUE.")
        pairs[key] = typed(value)
    return pairs


def _names(document: Document) -> Iterator[str]:
    """Its name, then ever shorter ends of its file's path, with and without extensions."""
    yield str(document.name)
    parts = document.source.split("/")
    for start in range(len(parts)):
        name = "/".join(parts[start:])
        yield name
        while (shorter := re.sub(r"\.\w{1,7}$", "", name)) != name:
            yield (name := shorter)


class Describer:
    def __init__(self, meta: Any, table: Any) -> None:
        self._pairs = _pairs(meta)
        self._rows: dict[str, dict[str, Any]] = {}
        self._used: set[str] = set()
        self._undescribed = 0
        self.files = [Path(table)] if isinstance(table, str | os.PathLike) else []
        if table is not None:
            self._load(table)

    def _load(self, table: Any) -> None:
        from lexdb.text.tables import read_sheet

        sheet = read_sheet(table, ["name"], any_of=_NAME_COLUMNS)
        keys = {field_key(column): column for column in sheet.columns}
        names = sheet.columns.pop(next(keys[key] for key in _NAME_COLUMNS if key in keys))
        for row, name in enumerate(names):
            fields = {column: typed(cells[row]) for column, cells in sheet.columns.items() if cells[row]}
            if self._rows.setdefault(name.replace("\\", "/").removeprefix("./"), fields) != fields:
                raise sheet.error(row, f"{name!r} has two rows that differ. Remove one.")

    def __call__(self, document: Document) -> None:
        if self._rows:
            if name := next((name for name in _names(document) if name in self._rows), None):
                document.meta |= self._rows[name]
                self._used.add(name)
            else:
                self._undescribed += 1
        document.meta |= self._pairs

    def report(self) -> None:
        if self._undescribed:
            unused = next((f" Its row {name!r} fits no document." for name in self._rows if name not in self._used), "")
            log.warning("%d documents have no row in the metadata table.%s", self._undescribed, unused)
