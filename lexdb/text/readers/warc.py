"""The reader of web archives: WARC, and the WET files of Common Crawl.

Takes: records, which the library warcio parses and unpacks.

Yields: a document for each web page, PDF or plain text that was fetched, as its own reader gives it, and for each text
of a WET file. It is named by its address. Metadata: the page's own, url, and the day on which it was `crawled`.

Refuses: a file that is no WARC, or is cut short.
"""

import logging
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from warcio.archiveiterator import WARCIterator
from warcio.bufferedreaders import BufferedReader
from warcio.exceptions import ArchiveLoadFailed

from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.encodings import decoded
from lexdb.text.findings import Remark
from lexdb.text.readers import html, pdf
from lexdb.text.readers.stream import SourceText, too_large

_Record = Any  # warcio comes without types

logging.getLogger("warcio").setLevel(logging.CRITICAL)  # it tells of what it then mends

_KINDS_WITH_CONTENT = ("response", "resource", "conversion")
_HTML_TYPES = ("text/html", "application/xhtml+xml")
_TEXT_TYPES = (*_HTML_TYPES, "text/plain", "application/pdf")
_CODECS = {"br": "brotli", "zstd": "zstd"}  # by their names in HTTP
_CHARSET = re.compile(r"""(?i)charset\s*+=\s*+["']?([\w-]+)""")
_NO_PAGE = re.compile(r"^(?:metadata|dns|urn):|/robots\.txt$")  # the crawler's own logs and look-ups
_LARGEST_PAGE_BYTES = limits.EXPANSION_ALLOWANCE

_NOT_TEXTS = Remark("Records of web archives that are no web page, PDF or text, or are errors, are left out")
_UNREADABLE = Remark("Pages in web archives that cannot be read are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each record that has a text."""
    for record, content in _records(text):
        url = record.rec_headers.get_header("WARC-Target-URI", "").strip("<>")
        if content is None or _NO_PAGE.search(url):
            text.remark(_NOT_TEXTS, 1)
            continue
        try:
            document = _document(record, content, text)
        except InputError:
            text.remark(_UNREADABLE, 1)
            continue
        document.name = url or None
        document.meta |= {"url": url, "crawled": record.rec_headers.get_header("WARC-Date", "").partition("T")[0]}
        yield document


def _records(text: SourceText) -> Iterator[tuple[_Record, bytes | None]]:
    """Yield each record that has content, with that content if it is a text."""
    text.source.stream.seek(0)
    records = WARCIterator(text.source.stream)
    records.INC_RECORD = ""  # which the library would print where a record's length is wrong
    try:
        for record in records:
            content = record.content_stream().read(_LARGEST_PAGE_BYTES) if _is_text(record) else None
            if content and len(content) == _LARGEST_PAGE_BYTES:
                raise too_large(text.label)
            records.read_to_end()
            if records.err_count or getattr(record.raw_stream, "limit", 0):
                raise ArchiveLoadFailed("a record has not the length that it states")
            if record.rec_type in _KINDS_WITH_CONTENT:
                yield record, content
    except InputError:
        raise
    except Exception as error:  # warcio lets through whatever its parsers raise
        cause = " ".join(str(error).split())[:100]
        raise bad_file(text.label, f"this web archive is damaged or cut short ({cause}). Fetch it again.") from None


def _content_type(record: _Record) -> str:
    headers = record.http_headers or record.rec_headers
    return str(headers.get_header("Content-Type", "text/html")).lower()


def _is_text(record: _Record) -> bool:
    has_failed = record.http_headers and record.http_headers.get_statuscode() != "200"
    return record.rec_type in _KINDS_WITH_CONTENT and not has_failed and _content_type(record).startswith(_TEXT_TYPES)


def _unpacked(record: _Record, content: bytes, text: SourceText) -> bytes:
    """Return a response's content without the packing that warcio may have left on it."""
    encoding = record.http_headers.get_header("Content-Encoding", "").lower() if record.http_headers else ""
    if encoding in _CODECS and encoding not in BufferedReader.get_supported_decompressors():
        try:
            return bytes(
                pa.input_stream(pa.py_buffer(content), compression=_CODECS[encoding]).read(_LARGEST_PAGE_BYTES)
            )
        except OSError:
            if not content.lstrip().startswith(b"<"):  # some crawlers unpack a page and keep its header
                raise bad_file(text.label, "a page cannot be unpacked.") from None
    return content


def _document(record: _Record, content: bytes, text: SourceText) -> Document:
    content = _unpacked(record, content, text)
    content_type = _content_type(record)
    if content_type.startswith("application/pdf"):
        return next(pdf.read(text.part(content)))
    charset = _CHARSET.search(content_type)
    page = decoded(content, charset[1] if charset else text.options.encoding)
    if content_type.startswith(_HTML_TYPES):
        return html.document_of(page, text)
    return Document(page, "paragraphs" if record.rec_type == "conversion" else "text")
