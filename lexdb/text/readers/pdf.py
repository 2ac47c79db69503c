"""The reader of PDF.

Takes: a PDF that holds its text as text. It needs pypdf, which comes with the `documents` extra.

Yields: the file as one document of raw text, without its page numbers, and with the words joined that were broken at
the end of a line. Metadata: title and author. Pages without text are warned of.

Refuses: a PDF that is damaged or has a password, one with no text at all, such as a scan, and any if pypdf is missing.
"""

import logging
import re
from collections.abc import Iterator

from lexdb.base.progress import log
from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers.hyphenation import rejoin
from lexdb.text.readers.stream import SourceText

_PAGE_NUMBER = re.compile(r"\A\d{1,4} *\n|\n *\d{1,4}\Z")  # alone on a page's first or last line


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    pages, meta = _pages_and_metadata(text)
    if not any(pages):
        raise bad_file(text.label, "this PDF has no text, only pictures. Run OCR on it first, or use --skip-bad.")
    if not all(pages):
        log.warning("%s: %d of its %d pages have no text, and may need OCR.", text.label, pages.count(""), len(pages))
    body = "\n".join(_PAGE_NUMBER.sub("", page) for page in pages)
    yield Document(rejoin(body), meta=meta)


def _pages_and_metadata(text: SourceText) -> tuple[list[str], dict[str, str | None]]:
    """Return the text of each page, and the file's title and author."""
    try:
        import pypdf
    except ImportError:
        problem = "reading PDF needs the documents extra. In lexdb's folder, run: pip install '.[documents]'"
        raise bad_file(text.label, problem) from None
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        pdf = pypdf.PdfReader(text.source.stream)
        pages = [page.extract_text().strip() for page in pdf.pages]
        meta = {"title": pdf.metadata.title, "author": pdf.metadata.author} if pdf.metadata else {}
    except Exception as error:  # pypdf lets through whatever its parsers raise
        problem = f"this PDF is damaged or has a password ({error}). Save it again without one."
        raise bad_file(text.label, problem) from None
    return pages, meta
