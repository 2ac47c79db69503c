"""The readers: each turns one source, which is a file or a member of an archive, into documents.

A reader is a module of this package with a function `read(text: SourceText) -> Iterator[Document]`. Its docstring says
what it takes, what it yields and what it refuses. It refuses by raising `bad_file` with the cause and the cure.
It fills in only what its format knows, since `read_source` does the rest for all of them: it cleans running text and
metadata, drops empty values and empty documents, and names the nameless.

What a reader leaves out or guesses, it tells by `text.remark`. A file that holds no text it refuses with `no_text`.

To add a format, write its module (`aozora` is a short one), list it in `READERS`, give `detection` its signs, and add
its name to the operations' `InputFormat`. `unread` and `not_text` list the files that no reader takes. These modules
are there to build on:

- `stream`: the source's text in blocks, in lines or whole, and the limit on a document's size.
- `records`: documents from records that have a text field. `citations`: the same from references.
- `markup`: running text and metadata from a tree of elements. `pages`: the text that HTML shows.
- `zipped_xml`: the parts of a document that is a zip file.
- `lines`: columns and sentences from text with a token to a line.
- `hyphenation`: words that were broken at the end of a line.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256
from importlib import import_module
from typing import Any, NamedTuple

from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.cleaning import clean, clean_value
from lexdb.text.disk import is_stream
from lexdb.text.document import Document, Options
from lexdb.text.files import Source, naming_read_errors
from lexdb.text.findings import FileOutcome, Findings, Remark
from lexdb.text.inputs import GIVEN_TEXTS
from lexdb.text.oddities import oddities
from lexdb.text.readers import not_text
from lexdb.text.readers.detection import detect
from lexdb.text.readers.stream import SourceText


class Reader(NamedTuple):
    """How one format is read."""

    module: str  # in this package; named and not imported, so that its libraries load only when a file needs them
    has_records: bool = False  # if so, the first nameless document is FILE#1, and not FILE


READERS = {
    "text": Reader("plain"),
    "jsonl": Reader("json_records", has_records=True),
    "json": Reader("json_records", has_records=True),
    "conllu": Reader("conllu"),
    "vertical": Reader("vertical"),
    "csv": Reader("tabular", has_records=True),
    "tsv": Reader("tabular", has_records=True),
    "xlsx": Reader("tabular", has_records=True),
    "parquet": Reader("tabular", has_records=True),
    "html": Reader("html"),
    "markdown": Reader("markdown"),
    "docx": Reader("docx"),
    "pdf": Reader("pdf"),
    "xml": Reader("xml"),
    "tagged": Reader("tagged"),
    "aozora": Reader("aozora"),
    "epub": Reader("epub"),
    "odt": Reader("odt"),
    "rtf": Reader("rtf"),
    "gutenberg": Reader("gutenberg"),
    "subtitles": Reader("subtitles"),
    "mail": Reader("mail"),
    "ris": Reader("references", has_records=True),
    "medline": Reader("references", has_records=True),
    "wos": Reader("references", has_records=True),
    "endnote": Reader("references", has_records=True),
    "bibtex": Reader("bibtex", has_records=True),
    "warc": Reader("warc", has_records=True),
    "coca": Reader("coca"),
    "conll": Reader("conll"),
}

# The layouts that hold running text. The others have a token to a line, and are cleaned value by value when parsed.
# Below this, a float holds every whole number exactly, so 1999.0 can be stored as 1999.
_EXACT_FLOATS = 1e15
_DIGITS_OF_STREAM_NAME = 12

_EMPTY_FILE = Remark("Files in which there is no text")
_EMPTY_RECORDS = Remark("Records that have no text are left out")


def read_source(source: Source, options: Options, findings: Findings) -> Iterator[Document]:
    """Yield the source's documents that have text, cleaned and named, and add to `findings`.

    A file that holds no text by its nature raises `NoText`, before any document.
    """
    if source.name == GIVEN_TEXTS:
        options = replace(options, input_format="jsonl", encoding=None)
    text = SourceText(source, options, findings)
    copies: Counter[str] = Counter()
    count = 0
    empty_count = 0
    with naming_read_errors(source.label):
        if source.is_incidental or not options.input_format:
            not_text.refuse(source)
        text.input_format = options.input_format or detect(text)
        reader = READERS[text.input_format]
        module = import_module(f"{__name__}.{reader.module}")
        for document in module.read(text):
            count += 1
            if document.is_running_text:
                document.body = clean(document.body)
            if not document.body or document.body.isspace():
                empty_count += 1
                continue
            identifier = clean_value(document.name or "")
            document.name = identifier or _default_name(source, document, count, reader, copies)
            document.has_id = bool(identifier) or is_stream(source.name)
            _complete(document, text)
            _note(document, findings)
            yield document
    findings.formats[text.input_format] += 1
    findings.files.append(FileOutcome(source.label, "read", count - empty_count, text.input_format))
    if text.is_encoding_guessed:
        text.remark(Remark(f"Files read as {text.encoding}, which is a guess", "--encoding names another."))
    if empty_count == count:
        text.remark(_EMPTY_FILE)
    elif empty_count:
        text.remark(_EMPTY_RECORDS, empty_count)


def _complete(document: Document, text: SourceText) -> None:
    """Clean a document's metadata, and give it its origin and any language that the user named."""
    document.meta = _clean_metadata(document.meta, text.label)
    document.language = text.options.language or document.language
    document.source = text.source.name
    document.label = text.label
    document.encoding = text.encoding


def _note(document: Document, findings: Findings) -> None:
    if document.is_running_text:
        for oddity in oddities(document.body):
            findings.remark(oddity, str(document.name))


def _default_name(source: Source, document: Document, number: int, reader: Reader, copies: Counter[str]) -> str:
    """Return a name for a document that brought none. `number` is its place in the source, from 1.

    `copies` counts the given texts of each content. Since a list may well repeat a short text, each copy gets a name.
    """
    if is_stream(source.name):
        # Standard input has no name by which one run could tell its documents from another's.
        content = ascii((document.body, document.meta))
        digest = sha256(content.encode()).hexdigest()[:_DIGITS_OF_STREAM_NAME]
        if source.name != GIVEN_TEXTS:
            return f"stdin-{digest}"
        copies[digest] += 1
        return f"text-{digest}" if copies[digest] == 1 else f"text-{digest}-{copies[digest]}"
    if number == 1 and not reader.has_records:
        return source.name
    return f"{source.name}#{number}"


def _clean_metadata(value: Any, label: str, depth: int = 0) -> Any:
    """Return a value as JSON can hold it, with its strings cleaned and without the fields that are empty."""
    if depth > limits.MAX_NESTING:
        raise bad_file(label, f"metadata is nested over {limits.MAX_NESTING} deep, the limit. Flatten it.")
    if isinstance(value, dict):
        return {
            clean_value(str(key)): _clean_metadata(item, label, depth + 1)
            for key, item in value.items()
            if item is not None and item != ""
        }
    if isinstance(value, list):
        return [_clean_metadata(item, label, depth + 1) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_FLOATS:
        return int(value)
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    if isinstance(value, int | float | None):
        return value
    return clean_value(str(value))
