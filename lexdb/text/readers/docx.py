"""The reader of Word documents.

Takes: a .docx file, which is a zip archive of XML parts.

Yields: the file as one document with a paragraph to a line: the body with its tables, then the text boxes, the
footnotes and the endnotes. Tracked changes are read as accepted, a drop cap joins its word, and so do the halves of a
word that a line break has broken. Headers, footers, comments and hidden text are left out. Metadata: title and author.

Refuses: a file that is no Word document, and one whose XML is damaged.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers import zipped_xml
from lexdb.text.readers.hyphenation import LINE_BREAK, unbroken
from lexdb.text.readers.markup import (
    Element,
    among,
    as_exponent,
    empty,
    first_text,
    has_words,
    local_key,
    local_name,
    outermost,
    running_text,
    take_out,
)
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.word_processors import BESIDE_THE_TEXT, EMBEDDED, in_symbol_font

_TEXT_PARTS = ("word/document.xml", "word/footnotes.xml", "word/endnotes.xml")
_PART_BESIDE_TEXT = re.compile(r"word/(?:header\d*|footer\d*|comments)\.xml")
_PROPERTIES_PART = "docProps/core.xml"

_SIGN_OF_ELEMENT = {"noBreakHyphen": "-", "br": LINE_BREAK, "cr": LINE_BREAK, "tab": " ", "ptab": " "}
_OFF = ("0", "false", "off")
_SYMBOL_FONT = "Symbol"
_SYMBOL_CODE = re.compile(r"(?i)[0-9a-f]{0,2}[2-9a-f][0-9a-f]")
_is_paragraph = among("p")
_is_text_box = among("txbxContent")
# Deleted text, text that was moved away, the second copy of a text box, ruby, and a paragraph's settings.
_is_dropped = among("del moveFrom Fallback rt pPr")

_HIDDEN = Remark("Documents whose hidden text is left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    meta = {}
    with zipped_xml.opened(text, "docx", "Word document") as package:
        parts = [package.root(name) for name in _TEXT_PARTS if name in package.names]
        if any(_has_text(package.root(name)) for name in package.names if _PART_BESIDE_TEXT.fullmatch(name)):
            text.remark(BESIDE_THE_TEXT)
        if _PROPERTIES_PART in package.names:
            properties = package.root(_PROPERTIES_PART)
            meta = {"title": first_text(properties, "title"), "author": first_text(properties, "creator")}
    if parts[0].find(".//{*}altChunk") is not None:
        text.remark(EMBEDDED)
    body = "\n".join(_paragraphs(part, text) for part in parts)
    yield Document(unbroken(body), "paragraphs", meta=meta)


def _has_text(element: Element) -> bool:
    return any(has_words(piece.text) for piece in element.iter("{*}t"))


def _is_hidden(element: Element) -> bool:
    vanish = element.find("{*}rPr/{*}vanish") if local_name(element) == "r" else None
    return vanish is not None and _setting(vanish, "val") not in _OFF


def _paragraphs(root: Element, text: SourceText) -> str:
    """Return a part's text with a paragraph to a line, and with `LINE_BREAK` for each break inside one."""
    hidden = outermost(root, _is_hidden)
    if any(map(_has_text, hidden)):
        text.remark(_HIDDEN)
    empty(hidden)
    for element in root.iter():
        name = local_name(element)
        # Only <t> holds the author's text. What other elements hold, such as the code of a field, is wiped.
        element.tail = None
        if name != "t":
            element.text = _SIGN_OF_ELEMENT.get(name)
    _show_runs(root)
    _join_drop_caps(root)
    parts = [root, *take_out(root, _is_text_box, is_dropped=_is_dropped)]
    return "\n".join(running_text(part, _is_paragraph, _is_dropped) for part in parts)


def _setting(element: Element | None, attribute: str) -> str | None:
    """Return an attribute, in whichever of Word's namespaces, of an element that may be missing."""
    attributes = {} if element is None else element.attrib
    return next((value for key, value in attributes.items() if local_key(key) == attribute), None)


def _show_runs(root: Element) -> None:
    """Write the text of each run as it is shown, where that is in the font Symbol or is an exponent."""
    before = ""
    for run in root.iter("{*}r"):
        is_symbol = _setting(run.find("{*}rPr/{*}rFonts"), "ascii") == _SYMBOL_FONT
        is_raised = _setting(run.find("{*}rPr/{*}vertAlign"), "val") == "superscript"
        for symbol in run.iterfind("{*}sym"):
            code = _setting(symbol, "char") or ""
            if _setting(symbol, "font") == _SYMBOL_FONT and _SYMBOL_CODE.fullmatch(code):
                symbol.text = in_symbol_font(chr(int(code[-2:], 16)))
        for piece in run.iterfind("{*}t"):
            if is_symbol or is_raised:
                written = piece.text or ""
                piece.text = in_symbol_font(written) if is_symbol else as_exponent(written, before)
            before = piece.text or before


def _join_drop_caps(root: Element) -> None:
    """Move each drop cap, which Word keeps in a paragraph of its own, to the start of the next paragraph."""
    for initial, paragraph in pairwise(list(root.iter("{*}p"))):
        if _setting(initial.find("{*}pPr/{*}framePr"), "dropCap") in ("drop", "margin"):
            paragraph.text = "".join(initial.itertext())
            empty([initial])
