"""Metadata that is given beside the files: pairs for every document, and a table joined by name."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from lexdb.base.notes import counted, listed
from lexdb.base.progress import log
from lexdb.errors import UsageError
from lexdb.text.cleaning import clean_value, folded_key
from lexdb.text.disk import Disk, is_absolute
from lexdb.text.readers.records import FILE_FIELDS, NAME_FIELDS, field_key, typed

# The first of these that a table has is the column that names its documents.
_NAME_COLUMNS = (*FILE_FIELDS, *NAME_FIELDS, "name")
_EXTENSION = re.compile(r"\.\w{1,7}$")

Fields = Mapping[str, Any]  # where a value is None, the field is taken back


class Named(Protocol):
    """A document, incoming or stored, as far as a table can name it."""

    @property
    def name(self) -> str | None:
        """Its name."""

    @property
    def source(self) -> str:
        """The name of its file."""


class Given(NamedTuple):
    """The metadata that one ingestion gives to a document, and the part of it that holds for its whole file."""

    to_document: Fields
    to_file: Fields


def covered(earlier: Fields, later: Fields) -> dict[str, Any]:
    """Return those of the earlier fields that the later ones stand in place of."""
    later_keys = set(map(folded_key, later))
    return {key: value for key, value in earlier.items() if folded_key(key) in later_keys} if later else {}


def overlaid(earlier: Fields, later: Fields) -> dict[str, Any]:
    """Return the earlier fields, with the later ones in their place or after them."""
    respelt = covered(earlier, later).keys() - later.keys()
    return {key: value for key, value in {**earlier, **later}.items() if key not in respelt}


def merged(earlier: Fields, later: Fields) -> dict[str, Any]:
    """Return the given fields that hold after both, without those that were taken back."""
    return {key: value for key, value in overlaid(earlier, later).items() if value is not None}


def pairs_of(meta: Any) -> dict[str, Any]:
    """Return the fields of --meta, which is a mapping or some strings KEY=VALUE."""
    if isinstance(meta, Mapping):
        # By way of JSON, as it is stored: dates and the like become text, and NaN becomes None.
        return dict(json.loads(json.dumps(meta, default=str), parse_constant=lambda _: None))
    written_pairs = meta if isinstance(meta, list | tuple) else [meta]
    pairs = {}
    for pair in written_pairs:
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
        while extension := _EXTENSION.search(name):
            name = name[: extension.start()]
            yield name


def rows_by_key(table: Any, key_columns: Sequence[str] = _NAME_COLUMNS) -> dict[str, Fields]:
    """Read a table of metadata. A row's key is in the first of `key_columns` that the table has."""
    from lexdb.text.tables import read_sheet

    sheet = read_sheet(table, key_columns[-1:], any_of=key_columns)
    headings = {field_key(heading): heading for heading in sheet.columns}
    name_column = next(headings[column] for column in key_columns if column in headings)
    names = sheet.columns.pop(name_column)
    rows: dict[str, Fields] = {}
    for row, name in enumerate(names):
        fields = {column: typed(cells[row]) if cells[row] else None for column, cells in sheet.columns.items()}
        key = name.replace("\\", "/").removeprefix("./") if key_columns is _NAME_COLUMNS else name
        if key not in rows:
            rows[key] = fields
        elif rows[key] != fields:
            raise sheet.error(row, f"{name!r} has two rows that differ. Remove one.")
    return rows


class Describer:
    """What --meta and --metadata say of each document. Where both give a field, --meta holds.

    `files` has the table's path, if it is a file, so that it is not ingested as a text too.
    """

    def __init__(self, meta: Any, table: Any, disk: Disk) -> None:
        self._disk = disk
        self._pairs = pairs_of(meta)
        self.files = [Path(table)] if isinstance(table, str | os.PathLike) else []
        self._has_table = table is not None
        self._rows = {} if table is None else rows_by_key(table)
        # A key is found as the path that it stands for, and before that as it is written.
        self._keys_by_path = {self._as_path(key): key for key in self._rows}
        self._keys_by_path |= {key: key for key in self._rows}
        self._keys_by_source: dict[str, str | None] = {}  # what `_key_of_file` has worked out
        # For the report.
        self._used_keys: set[str] = set()
        self._undescribed: set[tuple[str, str | None]] = set()  # each document's source and name

    def _as_path(self, key: str) -> str:
        """Return a row's key as a file's full name, or as the end of one."""
        if is_absolute(key) and os.path.isabs(key):
            return self._disk.lengthened(self._disk.name_of(key))
        while key.startswith(("../", "~/")):
            key = key.partition("/")[2]
        return key

    def reserve(self, document_names: Iterable[str]) -> None:
        """Let the rows that name these documents name no file too, as "a" would the file a.jsonl."""
        for name in document_names:
            if name in self._rows:
                self._keys_by_path.pop(name, None)

    def _key_of_file(self, source: str) -> str | None:
        """Return the key of a file's row: by its name in the corpus, or else by the longest end of its full name."""
        if source not in self._keys_by_source:
            paths = (source, *_ends(self._disk.lengthened(source)))
            keys = map(self._keys_by_path.get, paths)
            self._keys_by_source[source] = next(filter(None, keys), None)
        return self._keys_by_source[source]

    def given(self, document: Named) -> Given:
        """Return the fields for a document. An incoming one still has the name that it came with.

        A row that names the document takes the place of one that names its file.
        """
        if not self._rows:
            return Given(to_document=self._pairs, to_file=self._pairs)
        key_of_file = self._key_of_file(document.source)
        key = document.name if document.name in self._rows else key_of_file
        if key is None:
            self._undescribed.add((document.source, document.name))
            return Given(to_document=self._pairs, to_file=self._pairs)
        self._used_keys.add(key)
        row_of_file = {} if key_of_file is None else self._rows[key_of_file]
        return Given(to_document={**self._rows[key], **self._pairs}, to_file={**row_of_file, **self._pairs})

    def check_fit(self) -> None:
        """Refuse a table that has named no document at all."""
        if self._has_table and not self._rows:
            raise UsageError("The table has no rows, so nothing was changed. Give one row to each document.")
        if self._undescribed and not self._used_keys:
            _, name = min(self._undescribed)
            raise UsageError(
                f"No row of the table names a document, so nothing was changed. A row has {next(iter(self._rows))!r}, "
                f"and a document is called {name!r}. To join by a field, give --on FIELD."
            )

    def report(self) -> None:
        """Warn of the documents that the table did not name, with a row that may have been meant for one."""
        if not self._undescribed:
            return
        unused_keys = [key for key in self._rows if key not in self._used_keys]
        hint = f" Its row {unused_keys[0]!r} fits no document." if unused_keys else ""
        names = sorted(str(name) for _, name in self._undescribed)
        have = "has" if len(names) == 1 else "have"
        count = counted(len(names), "document")
        log.warning("%s %s no row in the metadata table: %s.%s", count, have, listed(names), hint)
