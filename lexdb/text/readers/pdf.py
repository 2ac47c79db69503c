"""The reader of PDF.

Takes: a PDF that holds its text as text. `pdf_lines` finds the lines of each page, `pdf_margins` what the pages repeat,
`pdf_order` the columns, and `pdf_paragraphs` the paragraphs.

Yields: the file as one document with a paragraph to a line, and with the words joined that were broken at the end of a
line. Metadata: title and author. Pages without text, glyphs without characters and gibberish are reported.

Refuses: a PDF that is damaged or has a password, and one with no text at all, such as a scan.
"""

import re
from collections.abc import Iterator
from itertools import chain

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.gibberish import is_gibberish
from lexdb.text.readers.hyphenation import unbroken
from lexdb.text.readers.pdf_lines import Contents, Line, contents_of
from lexdb.text.readers.pdf_margins import without_outer_rows, without_repeats
from lexdb.text.readers.pdf_order import columns_of
from lexdb.text.readers.pdf_paragraphs import paragraphs_of
from lexdb.text.readers.stream import SourceText

# What PDFium gives for a glyph that its font does not tie to a character: a control or one for private use.
_UNKNOWN_GLYPH = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]")
_MOST_UNKNOWN = 0.2  # of the characters, in a text layer that is of any use
# TeX's older fonts draw an accent as a glyph of its own, before its letter.
_ACCENTS = {"´": "\u0301", "`": "\u0300", "¨": "\u0308", "ˆ": "\u0302", "˜": "\u0303", "ˇ": "\u030c", "¸": "\u0327"}
_LOOSE_ACCENT = re.compile(r"(?:([¨ˆ˜ˇ¸])|(?<=[a-z])([´`])(?=[aeiouı]))([A-Za-zı])")

_PLACEHOLDERS = ("untitled", "anonymous", "unknown", "unspecified")  # which programs write for no title or author

_OCR = "Run OCR on them."
_PAGES_WITHOUT_TEXT = Remark("Pages of PDFs that have no text of their own", f"They may be scans. {_OCR}")
_REPEATS = Remark("PDFs whose running heads and page numbers are left out")
_UNKNOWN_GLYPHS = Remark("Glyphs in PDFs for which the font gives no character are left out")
_GIBBERISH = Remark("PDFs whose text layer looks like gibberish", f"Their fonts may have codes of their own. {_OCR}")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    contents = contents_of(text.source.stream, text.label)
    if not any(contents.pages):
        raise bad_file(text.label, "this PDF has no text, only pictures. Run OCR on it first, or use --skip-bad.")
    pages = without_repeats(contents.pages)
    _report_scans(contents, pages, text)
    if not any(pages):  # the pages of a leaflet or a form may all be the same
        pages = list(map(without_outer_rows, contents.pages))
    _report_repeats(contents, pages, text)
    fields = {"title": contents.title, "author": contents.author}
    meta = {key: value for key, value in fields.items() if value.strip("() ").lower() not in _PLACEHOLDERS}
    yield Document(_body_of(pages, text), "paragraphs", meta=meta)


def _report_scans(contents: Contents, kept_pages: list[list[Line]], text: SourceText) -> None:
    """Tell of the pages that have no text, or a picture and only what the pages repeat, such as a scan's stamp."""
    pages = zip(contents.pages, kept_pages, contents.has_pictures, strict=True)
    scan_count = sum(1 for drawn, kept, has_picture in pages if not drawn or (has_picture and not kept))
    if scan_count:
        text.remark(_PAGES_WITHOUT_TEXT, scan_count)


def _report_repeats(contents: Contents, kept_pages: list[list[Line]], text: SourceText) -> None:
    kept = set(chain(*kept_pages))
    left_out = [line.text for line in chain(*contents.pages) if line not in kept]
    if left_out:
        text.remark(_REPEATS, example=max(left_out, key=len))


def _body_of(pages: list[list[Line]], text: SourceText) -> str:
    """Return the text of some pages with a paragraph to a line, and tell of what is illegible in it."""
    columns = [column for lines in pages for column in columns_of(lines)]
    written = "\n".join(paragraphs_of(columns))
    body, unknown_count = _UNKNOWN_GLYPH.subn("", written)
    body = unbroken(_LOOSE_ACCENT.sub(_accented, body))
    if unknown_count > _MOST_UNKNOWN * len(written) or is_gibberish(body):
        text.remark(_GIBBERISH)
    elif unknown_count:
        text.remark(_UNKNOWN_GLYPHS, unknown_count)
    return body


def _accented(loose: re.Match[str]) -> str:
    letter = loose[3].replace("ı", "i")
    return letter + _ACCENTS[loose[1] or loose[2]]
