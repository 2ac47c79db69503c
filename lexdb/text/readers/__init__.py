"""A reader turns one source into documents. To add a format, list it here and give `detection` its signs."""

import math
from collections.abc import Iterator
from hashlib import sha256
from importlib import import_module
from typing import Any

from lexdb.base.progress import log
from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.cleaning import clean, clean_value
from lexdb.text.disk import is_stream
from lexdb.text.document import Document, Options
from lexdb.text.files import Source, reading
from lexdb.text.languages import guess_language
from lexdb.text.readers.detection import detect
from lexdb.text.readers.stream import Text

# The module and the function of each reader. Most are loaded only when a file needs them.
READERS = {
    "text": ("stream", "read_plain"),
    **dict.fromkeys(("jsonl", "json"), ("records", "read_json")),
    "conllu": ("conllu", "read"),
    "vertical": ("vertical", "read"),
    **dict.fromkeys(("csv", "tsv", "xlsx", "parquet"), ("tabular", "read")),
    "html": ("web", "read_html"),
    "markdown": ("web", "read_markdown"),
    "docx": ("office", "read_docx"),
    "pdf": ("office", "read_pdf"),
    "xml": ("xml", "read"),
    "tagged": ("inline", "read_tagged"),
    "aozora": ("inline", "read_aozora"),
}


def _clean_metadata(value: Any, label: str, depth: int = 0) -> Any:
    if depth > limits.MAX_NESTING:
        raise bad_file(label, f"metadata is nested over {limits.MAX_NESTING} deep, the limit. Flatten it.")
    if isinstance(value, dict):
        return {
            clean_value(str(k)): _clean_metadata(v, label, depth + 1)
            for k, v in value.items()
            if v is not None and v != ""
        }
    if isinstance(value, list):
        return [_clean_metadata(item, label, depth + 1) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, int | float | None) else clean_value(str(value))


def _sample(document: Document) -> str:
    if document.layout in ("text", "paragraphs"):
        return document.body[:1000]
    return document.running_text("\n".join(document.body[:10_000].split("\n")[:300]))


def read_source(source: Source, options: Options, *, quiet: bool = False) -> Iterator[Document]:
    """The source's documents that have text, cleaned and named. Those without are reported."""
    text = Text(source, options)
    count = empty = 0
    with reading(source.label):
        module, function = READERS[options.input_format or detect(text)]
        for count, document in enumerate(getattr(import_module(f"{__name__}.{module}"), function)(text), 1):
            if document.layout in ("text", "paragraphs"):
                document.body = clean(document.body)
            if not document.body or document.body.isspace():
                empty += 1
                continue
            own_id = clean_value(document.name or "")
            document.name = own_id or _default_name(source, document, count, module)
            document.has_id = bool(own_id) or is_stream(source.name)
            document.meta = _clean_metadata(document.meta, source.label)
            document.language = options.language or document.language or guess_language(_sample(document))
            document.source, document.label, document.encoding = source.name, source.label, text.encoding
            yield document
    if quiet:
        return
    text.report_guess("--encoding names another")
    if empty == count:
        log.warning("%s: there is no text in this file.", source.label)
    elif empty:
        log.warning("%s: %d of its %d records have no text.", source.label, empty, count)


def _default_name(source: Source, document: Document, number: int, module: str) -> str:
    if is_stream(source.name):
        # Standard input has no name by which one run could tell its documents from another's.
        return f"stdin-{sha256(ascii((document.body, document.meta)).encode()).hexdigest()[:12]}"
    return source.name if number == 1 and module not in ("records", "tabular") else f"{source.name}#{number}"
