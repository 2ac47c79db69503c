"""A reader turns one source into documents. To add a format, add its reader to `READERS` and its signs below."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from lexdb.errors import bad_file
from lexdb.progress import log
from lexdb.text import limits
from lexdb.text.cleaning import clean, clean_value
from lexdb.text.document import Document, Options
from lexdb.text.files import STDIN, Source, reading
from lexdb.text.languages import guess_language
from lexdb.text.readers import conllu, records, vertical
from lexdb.text.readers.stream import Text


def _read_plain(text: Text) -> Iterator[Document]:
    yield Document(text.whole())


READERS: dict[str, Callable[[Text], Iterator[Document]]] = {
    "text": _read_plain,
    "jsonl": records.read_json,
    "json": records.read_json,
    "conllu": conllu.read,
    "vertical": vertical.read,
}
_SUFFIXES = {
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "json",
    ".conllu": "conllu",
    ".vrt": "vertical",
    ".vert": "vertical",
}
_SIGNS = {
    "conllu": re.compile(r"(?:#.*\n|[ \t]*\n)*+\d+(?:-\d+)?(?:\t[^\t\n]+){9}\s*\n"),
    "json": re.compile(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
    "vertical": re.compile(r"(?:<[^\n]*>[ \t]*\n)*?<s(?: [^\n]*)?>[ \t]*\n(?:(?:<[^<\n]*>|[^\s<]+(?:\t.*)?) *\n){2}"),
}


def _detect(text: Text) -> str:
    if name := _SUFFIXES.get(text.source.suffix):
        return name
    head = text.head[:100_000] + "\n"
    return next((name for name, sign in _SIGNS.items() if sign.match(head)), "text")


def _clean_metadata(value: Any, label: str, depth: int = 0) -> Any:
    if depth > limits.MAX_NESTING:
        raise bad_file(label, f"metadata is nested over {limits.MAX_NESTING} deep, the limit. Flatten it.")
    if isinstance(value, dict):
        return {
            clean_value(str(k)): _clean_metadata(v, label, depth + 1) for k, v in value.items() if v not in (None, "")
        }
    if isinstance(value, list):
        return [_clean_metadata(item, label, depth + 1) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, int | float | None) else clean_value(str(value))


def _sample(document: Document) -> str:
    if document.layout in ("text", "paragraphs"):
        return document.body[:1000]
    column = document.columns.index("word") if document.layout == "vertical" else 1
    rows = (line.split("\t") for line in document.body[:10_000].split("\n", 300)[:300] if line[:1] not in "<#")
    return " ".join(row[column] for row in rows if len(row) > column)


def read_source(source: Source, options: Options, *, quiet: bool = False) -> Iterator[Document]:
    """The source's documents that have text, cleaned and named. Those without are reported."""
    text = Text(source, options)
    count = empty = 0
    with reading(source.label):
        format_name = options.input_format or _detect(text)
        for count, document in enumerate(READERS[format_name](text), 1):
            if document.layout in ("text", "paragraphs"):
                document.body = clean(document.body)
            if not document.body or document.body.isspace():
                empty += 1
                continue
            document.name = clean_value(document.name or "") or _default_name(source, document, count, format_name)
            document.meta = _clean_metadata(document.meta, source.label)
            document.language = options.language or document.language or guess_language(_sample(document))
            document.source, document.label, document.encoding = source.name, source.label, text.encoding
            yield document
    if quiet:
        return
    if text.decoder.guessed:
        log.warning("%s: read as %s, which is a guess; --encoding names another.", source.label, text.encoding)
    if empty == count:
        log.warning("%s: there is no text in this file.", source.label)
    elif empty:
        log.warning("%s: %d of its %d records have no text.", source.label, empty, count)


def _default_name(source: Source, document: Document, number: int, format_name: str) -> str:
    if source.name.startswith(STDIN + "/") or source.name == STDIN:
        # Standard input has no name by which one run could tell its documents from another's.
        from hashlib import sha256

        return f"stdin-{sha256(repr((document.body, document.meta)).encode()).hexdigest()[:12]}"
    return source.name if number == 1 and format_name not in _RECORDS else f"{source.name}#{number}"


_RECORDS = ("json", "jsonl")
