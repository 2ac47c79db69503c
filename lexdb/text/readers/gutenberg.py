"""The reader of the books of Project Gutenberg, which the readers of HTML and EPUB call on too.

Takes: a text with the project's header before it and its licence after it, in today's form or that of the 1990s.

    Title: Rivers
    *** START OF THE PROJECT GUTENBERG EBOOK RIVERS ***

Yields: a document for each book, without those, the transcribers' credit, the marks for pictures, and the underscores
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
    """Yield a document for each book."""
    for book in books_in(Document(text.whole()), text):
        book.body = _PICTURE.sub(r"\1", _ITALICS.sub(r"\1", book.body))
        yield book


def is_book(text: str) -> bool:
    """Tell whether a text has the project's header."""
    header = text[:_HEADER_CHARACTERS]
    return ("GUTENBERG" in header or "Gutenberg" in header) and bool(_START.search(header))


def books_in(document: Document, text: SourceText) -> Iterator[Document]:
    """Yield each book with its own text alone, and with the metadata of its header. `text` is their file."""
    whole = document.body
    starts = list(_START.finditer(whole))
    if not starts:
        yield document
        return
    text.remark(_LICENCE)
    header_start = 0
    for start, following in zip(starts, [*starts[1:], None], strict=True):
        limit = following.start() if following else len(whole)
        end = _END.search(whole, start.end(), limit)
        stop = end.start() if end else limit
        fields = {name.lower(): value for name, value in _FIELD.findall(whole, header_start, start.start())}
        body = _without_credit(whole[start.end() : stop], "\n\n" if document.layout == "text" else "\n")
        # Books of the 1990s have more small print after their end.
        if end or start is starts[0] or not start[0].lstrip().startswith("*END"):
            yield replace(document, body=body, meta=document.meta | fields)
        header_start = stop


def _without_credit(body: str, paragraph_end: str) -> str:
    credit = _CREDIT.match(body)
    credit_end = body.find(paragraph_end, credit.end(), credit.end() + _LONGEST_CREDIT) if credit else 0
    return body[max(credit_end, 0) :]
