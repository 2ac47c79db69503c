"""The reader of Word documents.

Takes: a .docx file, which is a zip archive of XML parts.

Yields: the file as one document with a paragraph to a line: the body with its tables, then the footnotes, then the
endnotes. Tracked changes are read as accepted, and words that a line break has broken are joined. Headers, footers and
comments are not read. Metadata: title and author.

Refuses: a file that is no Word document, and one whose XML is damaged.
"""

import zipfile
from collections.abc import Iterator

from lxml import etree

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.files import package_format
from lexdb.text.readers.hyphenation import rejoin
from lexdb.text.readers.markup import Element, among, first_text, local_name, running_text
from lexdb.text.readers.stream import SourceText

_TEXT_PARTS = ("word/document.xml", "word/footnotes.xml", "word/endnotes.xml")
_PROPERTIES_PART = "docProps/core.xml"

# Stand-ins that keep a line break inside a paragraph apart from the paragraph's end. The first must not be white space.
_LINE_BREAK = "\ue000"
_PARAGRAPH_END = "\x02"

_SIGN_OF_ELEMENT = {"noBreakHyphen": "-", "br": _LINE_BREAK, "tab": " "}
_is_paragraph = among("p")
# Deleted text, text that was moved away, the second copy of a text box, ruby, and a paragraph's settings.
_is_dropped = among("del moveFrom Fallback rt pPr")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    if package_format(text.source) != "docx":
        raise bad_file(text.label, "this is not a Word document. Save it as .docx, or give another --input-format.")
    parts = _parsed_parts(text)
    properties = parts.pop(_PROPERTIES_PART, None)
    meta = {}
    if properties is not None:
        meta = {"title": first_text(properties, "title"), "author": first_text(properties, "creator")}
    body = "\n".join(map(_paragraphs, parts.values()))
    yield Document(_without_line_breaks(body), "paragraphs", meta=meta)


def _parsed_parts(text: SourceText) -> dict[str, Element]:
    """Return, by its name, the root of each wanted part that the archive has."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_blank_text=True)
    with zipfile.ZipFile(text.source.stream) as archive:
        names = [name for name in (*_TEXT_PARTS, _PROPERTIES_PART) if name in archive.NameToInfo]
        try:
            return {name: etree.fromstring(archive.read(name), parser) for name in names}
        except etree.XMLSyntaxError as error:
            raise bad_file(text.label, f"this Word document is damaged ({error.msg}). Save it again.") from None


def _paragraphs(root: Element) -> str:
    """Return a part's text with a paragraph to a line, and with `_LINE_BREAK` for each break inside one."""
    for element in root.iter():
        name = local_name(element)
        # Only <t> holds the author's text. What other elements hold, such as the code of a field, is wiped.
        if name != "t":
            element.text = _SIGN_OF_ELEMENT.get(name)
    return running_text(root, _is_paragraph, _is_dropped)


def _without_line_breaks(body: str) -> str:
    """Return the body with a space for each `_LINE_BREAK`, or with the word joined that it broke."""
    # Only a line break inside a paragraph can have broken a word, so `rejoin` must not see the paragraphs' ends.
    body = body.replace("\n", _PARAGRAPH_END).replace(_LINE_BREAK, "\n")
    return rejoin(body).replace("\n", " ").replace(_PARAGRAPH_END, "\n")
