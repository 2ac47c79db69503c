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
    empty,
    first_text,
    has_words,
    local_name,
    outermost,
    running_text,
    take_out,
)
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.word_processors import BESIDE_THE_TEXT, EMBEDDED

_TEXT_PARTS = ("word/document.xml", "word/footnotes.xml", "word/endnotes.xml")
_PART_BESIDE_TEXT = re.compile(r"word/(?:header\d*|footer\d*|comments)\.xml")
_PROPERTIES_PART = "docProps/core.xml"

_SIGN_OF_ELEMENT = {"noBreakHyphen": "-", "br": LINE_BREAK, "cr": LINE_BREAK, "tab": " ", "ptab": " "}
_OFF = ("0", "false", "off", "none")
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


def _is_set(element: Element, path: str, attribute: str) -> bool:
    """Tell whether an element has a setting, at a path, that its attribute does not turn off."""
    setting = element.find(path)
    if setting is None:
        return False
    values = [value for key, value in setting.attrib.items() if key.endswith(f"}}{attribute}")]
    return values[0] not in _OFF if values else attribute == "val"


def _paragraphs(root: Element, text: SourceText) -> str:
    """Return a part's text with a paragraph to a line, and with `LINE_BREAK` for each break inside one."""
    hidden = outermost(root, lambda element: local_name(element) == "r" and _is_set(element, "{*}rPr/{*}vanish", "val"))
    if any(map(_has_text, hidden)):
        text.remark(_HIDDEN)
    empty(hidden)
    for element in root.iter():
        name = local_name(element)
        # Only <t> holds the author's text. What other elements hold, such as the code of a field, is wiped.
        element.tail = None
        if name != "t":
            element.text = _SIGN_OF_ELEMENT.get(name)
    _join_drop_caps(root)
    parts = [root, *take_out(root, _is_text_box, is_dropped=_is_dropped)]
    return "\n".join(running_text(part, _is_paragraph, _is_dropped) for part in parts)


def _join_drop_caps(root: Element) -> None:
    """Move each drop cap, which Word keeps in a paragraph of its own, to the start of the next paragraph."""
    for initial, paragraph in pairwise(list(root.iter("{*}p"))):
        if _is_set(initial, "{*}pPr/{*}framePr", "dropCap"):
            paragraph.text = "".join(initial.itertext())
            empty([initial])
