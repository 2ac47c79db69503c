"""The lines of a PDF's pages with their places, as the library PDFium finds them.

Places are in points, with the text upright: x grows to the right, and y down the page.
"""

import ctypes
import math
import re
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import IO, Any, NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from lexdb.base import budget
from lexdb.errors import bad_file

_TextPage = Any  # the library comes without types

_one_at_a_time = threading.Lock()  # PDFium is not safe for threads
_BREAKING_HYPHENS = "\x02\ufffe"  # PDFium puts one of these for a hyphen at the end of a line, and no line break
_WORD = re.compile(rf"[^ \t\r\n{_BREAKING_HYPHENS}]+[{_BREAKING_HYPHENS}]?")
_AS_HYPHENS = str.maketrans(dict.fromkeys(_BREAKING_HYPHENS, "-"))
_WIDEST_SPACE = 1.2  # in heights of the line: a wider gap parts two columns or cells
_NARROWEST_SPACE = 0.12
_QUARTER_TURN = math.pi / 2


@dataclass(eq=False)
class Line:
    """Words that stand side by side with no wide gap. A line equals only itself, even where it is drawn twice."""

    text: str
    left: float
    right: float
    top: float
    bottom: float
    turns: int = 0  # by how many right angles it is turned against the page

    @property
    def height(self) -> float:
        """Its height, which goes with the size of its type."""
        return self.bottom - self.top

    @property
    def width(self) -> float:
        """Its length along the writing."""
        return self.right - self.left

    def is_level_with(self, other: "Line") -> bool:
        """Tell whether two lines overlap by half the height of the smaller, as in one row."""
        overlap = min(self.bottom, other.bottom) - max(self.top, other.top)
        return self.turns == other.turns and overlap >= min(self.height, other.height) / 2


class _Word(NamedTuple):
    box: Line  # the word as a line of its own
    follows_break: bool  # PDFium breaks the line after a subscript or a superscript too


class Contents(NamedTuple):
    """What a PDF holds."""

    pages: list[list[Line]]  # the lines of each, in the order in which they are drawn
    has_pictures: list[bool]  # of each page
    title: str
    author: str


def contents_of(stream: IO[bytes], label: str) -> Contents:
    """Return a PDF's lines and metadata, or refuse it."""
    stream.seek(0)
    with _one_at_a_time:
        try:
            with pypdfium2.PdfDocument(stream.read()) as document:
                contents = Contents([], [], _field(document, "Title"), _field(document, "Author"))
                for page in document:
                    contents.has_pictures.append(any(page.get_objects(filter=[pdfium.FPDF_PAGEOBJ_IMAGE])))
                    contents.pages.append(_lines_of_page(page))
                return contents
        except pypdfium2.PdfiumError as error:
            if error.err_code == pdfium.FPDF_ERR_PASSWORD:
                raise bad_file(label, "this PDF has a password. Save it without one, or use --skip-bad.") from None
            raise bad_file(label, "this PDF is damaged or cut short. Save it again, or use --skip-bad.") from None


def _field(document: Any, key: str) -> str:
    try:
        return str(document.get_metadata_value(key))
    except UnicodeError:
        return ""


def _lines_of_page(page: Any) -> list[Line]:
    budget.check()
    text_page = page.get_textpage()
    try:
        return [_line_of(words) for words in _runs(_words(text_page.raw))]
    finally:
        page.close()


def _words(text_page: _TextPage) -> Iterator[_Word]:
    """Yield the words in the order in which they are drawn."""
    codes = (pdfium.FPDFText_GetUnicode(text_page, index) for index in range(pdfium.FPDFText_CountChars(text_page)))
    characters = "".join(chr(code) if 0 < code <= sys.maxunicode else "\N{REPLACEMENT CHARACTER}" for code in codes)
    for word in _WORD.finditer(characters):
        turns = round(pdfium.FPDFText_GetCharAngle(text_page, word.start()) / _QUARTER_TURN) % 4
        corners = [*_corners(text_page, word.start(), turns), *_corners(text_page, word.end() - 1, turns)]
        xs, ys = zip(*corners, strict=True)
        # A footnote's mark at the end of a word must not change its height, so that is its first letter's.
        box = Line(word[0].translate(_AS_HYPHENS), min(xs), max(xs), min(ys[:2]), max(ys[:2]), turns)
        yield _Word(box, follows_break=characters[word.start() - 1] == "\n")


def _corners(text_page: _TextPage, index: int, turns: int) -> list[tuple[float, float]]:
    """Return two opposite corners of a character's box, with the page turned so that the character is upright."""
    box = pdfium.FS_RECTF()
    pdfium.FPDFText_GetLooseCharBox(text_page, index, ctypes.byref(box))
    corners = [(box.left, -box.top), (box.right, -box.bottom)]
    for _ in range(turns):
        corners = [(y, -x) for x, y in corners]
    return corners


def _runs(words: Iterator[_Word]) -> Iterator[list[_Word]]:
    """Yield the words in runs that each make a line."""
    run: list[_Word] = []
    for word in words:
        if run and not _follows(word.box, run[-1].box):
            yield run
            run = []
        run.append(word)
    if run:
        yield run


def _gap(first: Line, second: Line) -> float:
    """Return the space between two words, in either direction of writing."""
    return max(second.left - first.right, first.left - second.right)


def _follows(word: Line, last: Line) -> bool:
    return word.is_level_with(last) and _gap(last, word) <= _WIDEST_SPACE * max(word.height, last.height)


def _line_of(words: list[_Word]) -> Line:
    """Return some words as one line, whose top and bottom are those that most of its letters have."""
    boxes = [word.box for word in words]
    extents: Counter[tuple[float, float]] = Counter()
    for box in boxes:
        extents[round(box.top, 1), round(box.bottom, 1)] += len(box.text)
    [((top, bottom), _)] = extents.most_common(1)
    parts = [boxes[0].text]
    for last, word in pairwise(words):
        is_attached = word.follows_break and _gap(last.box, word.box) < _NARROWEST_SPACE * (bottom - top)
        parts.append(word.box.text if is_attached else f" {word.box.text}")
    left = min(box.left for box in boxes)
    right = max(box.right for box in boxes)
    return Line("".join(parts), left, right, top, bottom, boxes[0].turns)
