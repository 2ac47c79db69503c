"""The reader of the books of Project Gutenberg, which the readers of HTML and EPUB call on too.

Takes: a text with the project's header before it and its licence after it, in today's form or that of the 1990s.

    Title: Rivers
    *** START OF THE PROJECT GUTENBERG EBOOK RIVERS ***

Yields: the file as one document, without those, the transcribers' credit, the marks for pictures, and the underscores
that stand for italics. Metadata: title, author and translator. The date of release is not the book's, and is left out.

Refuses: only what `SourceText` refuses for every reader.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.stream import SourceText

_HEADER_CHARACTERS = 30_000  # it ends within these
_START = re.compile(
    r"(?im)^ {0,9}\*{3} ?START OF (?:THE|THIS) (?:COPYRIGHTED )?PROJECT GUTENBERG[^*]{0,400}\*{3}"
    r"|^ {0,9}\*END[* ]THE SMALL PRINT.*"
)
_END = re.compile(r"(?im)^ {0,9}(?:\*{3} ?)?END OF (?:THE |THIS )?(?:COPYRIGHTED )?PROJECT GUTENBERG")
_FIELD = re.compile(r"\b(Title|Author|Translator): (.+(?:\n {2,}\S.*)*)")
_CREDIT = re.compile(
    r"\s*+(?:Produced|E-?text prepared|Transcribed|This e?-?(?:text|book) was (?:produced|prepared)) by "
)
_LONGEST_CREDIT = 600
_ITALICS = re.compile(r"(?<!\w)_([^_\s][^_]{0,400})_(?!\w)")
_PICTURE = re.compile(r"\[Illustration(?::([^\]]{0,600}))?\]")

_LICENCE = Remark("Books of Project Gutenberg, whose header and licence are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the book as one document."""
    book = without_licence(Document(text.whole()), text)
    book.body = _PICTURE.sub(r"\1", _ITALICS.sub(r"\1", book.body))
    yield book


def is_book(text: str) -> bool:
    """Tell whether a text has the project's header."""
    header = text[:_HEADER_CHARACTERS]
    return ("GUTENBERG" in header or "Gutenberg" in header) and bool(_START.search(header))


def without_licence(book: Document, text: SourceText) -> Document:
    """Return a book with its own text alone, and with the metadata of the header. `text` is its file."""
    start = _START.search(book.body, 0, _HEADER_CHARACTERS)
    body_start = start.end() if start else 0
    end = _END.search(book.body, body_start)
    body = book.body[body_start : end.start() if end else None]
    if credit := _CREDIT.match(body):
        paragraph_end = "\n\n" if book.layout == "text" else "\n"
        credit_end = body.find(paragraph_end, credit.end(), credit.end() + _LONGEST_CREDIT)
        body = body[max(credit_end, 0) :]
    fields = {name.lower(): value for name, value in _FIELD.findall(book.body[:body_start])}
    if start or end:
        text.remark(_LICENCE)
    return replace(book, body=body, meta=book.meta | fields)
