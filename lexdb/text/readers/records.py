"""The rules for records, which are the rows of tables and the objects of JSON.

    {"id": "a1", "year": 1999, "text": "The valve leaks."}

A record is a document of raw text. Its text is the field that --text-column names, or else the first of `TEXT_FIELDS`,
and may be a list of paragraphs. Its name is the first of `NAME_FIELDS` that has a value. All fields but the text are
its metadata. The records of Reddit and Twitter are first put right by `social`.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from lexdb.errors import InputError, bad_file, near_miss
from lexdb.text.document import Document, Options
from lexdb.text.findings import no_text
from lexdb.text.prose import is_prose
from lexdb.text.readers import social
from lexdb.text.readers.stream import SourceText

# All are in order of preference, and spelt as `field_key` gives them.
TEXT_FIELDS = ("text", "content", "body", "full_text", "fulltext", "abstract", "sentence", "message")
NAME_FIELDS = ("id", "doc_id", "docid", "document_id", "_id", "pmid")
FILE_FIELDS = ("file", "filename", "file_name", "fileid", "document", "path")  # by which a table describes files

_WORD_GAP = re.compile(r"[\s-]+")
# No zero before the digits, and none at the end of a fraction but that of ".0".
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{0,8}[1-9]|\.0)?")
_NAME_OF_METADATA = re.compile(r"(?i)(?<![a-z])meta(?:dat[a-z]*+)?(?![a-z])[^/]*+$")
_NAME_OF_TEXT_FILE = re.compile(r"(?i)[^:]{1,200}\.(?:txt|pdf|html?|xml|docx?|odt|rtf|md|epub|conllu|vrt)")
_TABLES_WITHOUT_TEXT = "tables without text, which --metadata can join"


def documents_of(records: Iterable[tuple[int, Any]], text: SourceText) -> Iterator[Document]:
    """Yield a document for each record, which comes after the number of its line. A bare string is a record too."""
    wanted = text_fields(text.options)
    for line, record in records:
        if isinstance(record, str):
            yield Document(record, line=line)
        elif isinstance(record, dict):
            yield _document(record if text.options.text_column else social.mended(record), wanted, text.label, line)
        else:
            raise bad_file(text.label, 'a record must be an object, such as {"text": "..."}. Mend or remove it.', line)


def _document(record: dict[str, Any], wanted: tuple[str, ...], label: str, line: int) -> Document:
    """Take the text out of a record, and return a document with the rest for its metadata."""
    field_of_key = {field_key(field): field for field in record}
    text_field = next((field_of_key[key] for key in wanted if key in field_of_key), None)
    if text_field is None:
        raise bad_file(label, no_text_field(wanted[0], field_of_key), line)
    content = record.pop(text_field)
    if isinstance(content, list):
        content = _joined(content)
    if isinstance(content, dict | list):
        raise bad_file(label, f"the field {text_field!r} is not text. Name another with --text-column.", line)
    if isinstance(content, bytes):
        raise bad_file(label, f"the field {text_field!r} holds bytes that are not UTF-8. Give --encoding.", line)
    body = "" if content is None else str(content)
    identifiers = (record.get(field_of_key[key]) for key in NAME_FIELDS if key in field_of_key)
    name = next((str(identifier) for identifier in identifiers if identifier not in (None, "")), None)
    return Document(body, name=name, meta=record, line=line)


def _joined(items: list[Any]) -> Any:
    """Return the text of a list of paragraphs, or of strings with marked stretches between them as Telegram has it."""
    if all(isinstance(item, str) for item in items):
        return "\n\n".join(items)
    pieces = [item.get("text") if isinstance(item, dict) else item for item in items]
    return "".join(map(str, pieces)) if all(isinstance(piece, str) for piece in pieces) else items


def no_text_field(wanted: str, keys: Iterable[str]) -> str:
    """Return the cause and the cure for a record that has some `keys`, but none for its text."""
    return f"no field is called {wanted!r}. {near_miss(wanted, keys)} Name it with --text-column."


def names_files(values: Iterable[Any]) -> bool:
    """Tell whether some of a table's headings or cells show that its rows describe files."""
    strings = (value for value in values if isinstance(value, str))
    return any(_NAME_OF_TEXT_FILE.fullmatch(value) or field_key(value) in FILE_FIELDS for value in strings)


def refuse_metadata(text: SourceText, values: Collection[Any]) -> None:
    """Pass over a table in a folder that is named as metadata and describes files, even if it has a text column.

    `values` has the headings and the cells of its first rows.
    """
    if text.source.is_incidental and _NAME_OF_METADATA.search(text.source.name) and names_files(values):
        raise no_text(text.label, _TABLES_WITHOUT_TEXT, "this is a table of metadata. Give it to --metadata.")


def without_text_field(text: SourceText, values: Collection[Any], problem: str) -> InputError:
    """Return the error for records with no text field. `values` has the headings and the cells of the first ones.

    It is `NoText`, unless the records have prose under another name and do not just describe other files.
    """
    has_prose = any(isinstance(value, str) and is_prose(value) for value in values)
    if has_prose and not names_files(values) and not _NAME_OF_METADATA.search(text.source.name):
        return bad_file(text.label, problem)
    return no_text(text.label, _TABLES_WITHOUT_TEXT, problem)


def field_key(name: object) -> str:
    """Return the name of a field or a column as it is compared: "Full Text " is `full_text`."""
    return _WORD_GAP.sub("_", str(name).strip().lower())


def text_fields(options: Options) -> tuple[str, ...]:
    """Return the keys under which a record's text is sought, in order: the user's, or else the usual ones."""
    return (field_key(options.text_column),) if options.text_column else TEXT_FIELDS


def possible_text_fields(options: Options) -> set[str]:
    """Return the keys by which a record is recognized as one: the usual ones and the user's too."""
    return {*TEXT_FIELDS, *text_fields(options)}


def typed(value: Any) -> Any:
    """Return a number that came as text as a number, unless that would change it, as it would 007."""
    if not isinstance(value, str):
        return value
    digits = value.strip()
    if not _PLAIN_NUMBER.fullmatch(digits) or str(json.loads(digits)) != digits:
        return value
    # A column of years with a gap in it is often written as 1999.0.
    return json.loads(digits.removesuffix(".0"))
