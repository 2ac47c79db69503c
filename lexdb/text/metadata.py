"""Metadata that is given beside the files: pairs for every document, and a table joined by name."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lexdb.base.progress import log
from lexdb.errors import UsageError
from lexdb.text.cleaning import clean_value
from lexdb.text.disk import Disk, is_absolute
from lexdb.text.document import Document
from lexdb.text.readers.records import NAME_FIELDS, field_key, typed

_NAME_COLUMNS = ("file", "filename", "file_name", "fileid", "document", "path", *NAME_FIELDS, "name")
_LONGEST_EXTENSION = 7

Fields = Mapping[str, Any]  # where a value is None, the field is taken back


class Given(NamedTuple):
    """The metadata that one ingestion gives to a document, and the part of it that holds for its whole file."""

    to_document: Fields
    to_file: Fields


def merged(earlier: Fields, later: Fields) -> dict[str, Any]:
    """Return the fields that hold after both."""
    return {key: value for key, value in {**earlier, **later}.items() if value is not None}


def pairs_of(meta: Any) -> dict[str, Any]:
    """Return the fields of --meta, which is a mapping or some strings KEY=VALUE."""
    if isinstance(meta, Mapping):
        return dict(json.loads(json.dumps(meta, default=str), parse_constant=lambda _: None))
    pairs = {}
    for pair in meta if isinstance(meta, list | tuple) else [meta]:
        key, equals, value = (part.strip() for part in clean_value(str(pair)).partition("="))
        if not (key and equals):
            raise UsageError(f"{pair!r} is not metadata. Write it as KEY=VALUE.")
        pairs[key] = typed(value) if value else None
    return pairs


def _ends(full_name: str) -> Iterator[str]:
    """Yield a file's full name and ever shorter ends of it, with and without extensions."""
    parts = full_name.split("/")
    for start in range(len(parts)):
        name = "/".join(parts[start:])
        yield name
        while (shorter := re.sub(rf"\.\w{{1,{_LONGEST_EXTENSION}}}$", "", name)) != name:
            yield (name := shorter)


class Describer:
    """Knows what --meta and --metadata say of each document."""

    def __init__(self, meta: Any, table: Any, disk: Disk) -> None:
        self._disk = disk
        self._pairs = pairs_of(meta)
        self._rows: dict[str, Fields] = {}
        self._keys_by_path: dict[str, str] = {}
        self._used: set[str] = set()
        self._undescribed: set[tuple[str, str | None]] = set()
        self._keys_of_files: dict[str, str | None] = {}
        self.files = [Path(table)] if isinstance(table, str | os.PathLike) else []
        if table is not None:
            self._load(table)

    def _as_path(self, name: str) -> str:
        """Return a name from the table as a file's full name, or as the end of one."""
        if is_absolute(name) and os.path.isabs(name):
            return self._disk.lengthened(self._disk.name_of(name))
        while name.startswith(("../", "~/")):
            name = name.partition("/")[2]
        return name

    def _load(self, table: Any) -> None:
        from lexdb.text.tables import read_sheet

        sheet = read_sheet(table, ["name"], any_of=_NAME_COLUMNS)
        keys = {field_key(column): column for column in sheet.columns}
        names = sheet.columns.pop(next(keys[key] for key in _NAME_COLUMNS if key in keys))
        for row, name in enumerate(names):
            fields = {column: typed(cells[row]) if cells[row] else None for column, cells in sheet.columns.items()}
            key = name.replace("\\", "/").removeprefix("./")
            if self._rows.setdefault(key, fields) != fields:
                raise sheet.error(row, f"{name!r} has two rows that differ. Remove one.")
        self._keys_by_path = {self._as_path(key): key for key in self._rows} | {key: key for key in self._rows}

    def _key_of_file(self, source: str) -> str | None:
        if source not in self._keys_of_files:
            names = (source, *_ends(self._disk.lengthened(source)))
            self._keys_of_files[source] = next(filter(None, map(self._keys_by_path.get, names)), None)
        return self._keys_of_files[source]

    def given(self, document: Document) -> Given:
        """Return the fields for a document, which still has the name that it came with."""
        if not self._rows:
            return Given(self._pairs, self._pairs)
        key_of_file = self._key_of_file(document.source)
        key = document.name if document.name in self._rows else key_of_file
        if key is None:
            self._undescribed.add((document.source, document.name))
            return Given(self._pairs, self._pairs)
        self._used.add(key)
        to_file = {} if key_of_file is None else self._rows[key_of_file]
        return Given({**self._rows[key], **self._pairs}, {**to_file, **self._pairs})

    def report(self) -> None:
        """Warn of the documents that the table did not name."""
        if self._undescribed:
            unused = next((f" Its row {name!r} fits no document." for name in self._rows if name not in self._used), "")
            log.warning("%d documents have no row in the metadata table.%s", len(self._undescribed), unused)
