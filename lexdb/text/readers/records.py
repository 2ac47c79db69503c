"""The reader of JSON and JSON Lines, and the rules for records that other readers share with it.

Takes: records in a row, on one line each or not; or an array of them; or an object that wraps one such array. A record
is an object with a text field, or a bare string.

    {"id": "a1", "year": 1999, "text": "The valve leaks."}

Yields: a document of raw text for each record. Its text is the field that --text-column names, or else the first of
`TEXT_FIELDS`, and may be a list of paragraphs. Its name is the first of `NAME_FIELDS` that has a value. Metadata: all
fields but the text.

Refuses: invalid JSON, a record of another type, one with no text field, and one whose text field holds a structure.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lexdb.errors import bad_file, near_miss
from lexdb.text.document import Document, Options
from lexdb.text.readers.json_values import json_values
from lexdb.text.readers.stream import SourceText

# Both are in order of preference, and spelt as `field_key` gives them.
TEXT_FIELDS = ("text", "content", "body", "full_text", "fulltext", "abstract", "sentence", "message")
NAME_FIELDS = ("id", "doc_id", "docid", "document_id", "_id", "pmid")

_WORD_GAP = re.compile(r"[\s-]+")
# No zero before the digits, and none at the end of a fraction but that of ".0".
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d{0,8}[1-9]|\.0)?")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each record of a JSON file."""
    return documents_of(json_records(text), text)


def json_records(text: SourceText) -> Iterator[tuple[int, Any]]:
    """Yield each record of a JSON file, after the number of its line.

    An object that has no text itself but wraps one list of objects stands for that list.
    """
    wanted = possible_text_fields(text.options)
    for line, value in json_values(text):
        if isinstance(value, dict) and wanted.isdisjoint(map(field_key, value)):
            for record in _unwrapped(value):
                yield line, record
        else:
            yield line, value


def _unwrapped(wrapper: dict[str, Any]) -> list[Any]:
    """Return the one list of objects that an object holds. If it has none or several, it is itself the record."""
    lists = [value for value in wrapper.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    return lists[0] if len(lists) == 1 else [wrapper]


def documents_of(records: Iterable[tuple[int, Any]], text: SourceText) -> Iterator[Document]:
    """Yield a document for each record, which comes after the number of its line."""
    wanted = text_fields(text.options)
    for line, record in records:
        if isinstance(record, str):
            yield Document(record, line=line)
        elif isinstance(record, dict):
            yield _document(record, wanted, text.label, line)
        else:
            raise bad_file(text.label, 'a record must be an object, such as {"text": "..."}. Mend or remove it.', line)


def _document(record: dict[str, Any], wanted: tuple[str, ...], label: str, line: int) -> Document:
    """Take the text out of a record, and return a document with the rest for its metadata."""
    field_of_key = {field_key(field): field for field in record}
    text_field = next((field_of_key[key] for key in wanted if key in field_of_key), None)
    if text_field is None:
        problem = f"no field is called {wanted[0]!r}. {near_miss(wanted[0], field_of_key)} Name it with --text-column."
        raise bad_file(label, problem, line)
    content = record.pop(text_field)
    if isinstance(content, list) and all(isinstance(paragraph, str) for paragraph in content):
        content = "\n\n".join(content)
    if isinstance(content, dict | list):
        raise bad_file(label, f"the field {text_field!r} is not text. Name another with --text-column.", line)
    body = "" if content is None else str(content)
    identifiers = (record.get(field_of_key[key]) for key in NAME_FIELDS if key in field_of_key)
    name = next((str(identifier) for identifier in identifiers if identifier not in (None, "")), None)
    return Document(body, name=name, meta=record, line=line)


def field_key(name: object) -> str:
    """Return the name of a field or a column as it is compared: "Full Text " is `full_text`."""
    return _WORD_GAP.sub("_", str(name).strip().lower())


def text_fields(options: Options) -> tuple[str, ...]:
    """Return the keys under which a record's text is sought, in order: the user's, or else the usual ones."""
    return (field_key(options.text_column),) if options.text_column else TEXT_FIELDS


def possible_text_fields(options: Options) -> set[str]:
    """Return the keys by which a record is recognized as one: the usual ones and the user's too."""
    return {*TEXT_FIELDS, field_key(options.text_column)}


def typed(value: Any) -> Any:
    """Return a number that came as text as a number, unless that would change it, as it would 007."""
    if not isinstance(value, str):
        return value
    digits = value.strip()
    if not _PLAIN_NUMBER.fullmatch(digits) or str(json.loads(value)) != digits:
        return value
    # A column of years with a gap in it is often written as 1999.0.
    return json.loads(digits.removesuffix(".0"))
