"""The reader of OpenDocument text, as LibreOffice writes it.

Takes: an .odt file, which is a zip archive of XML parts. The reader of XML hands on the flat form, .fodt.

Yields: the file as one document with a paragraph to a line: the body with its tables, and then the notes and the text
boxes. Tracked changes are read as accepted. Headers, footers and comments are left out. Metadata: title, author, date.

Refuses: a file that is no such document, is damaged, or has a password.
"""

from collections.abc import Iterator

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers import zipped_xml
from lexdb.text.readers.markup import Element, among, first_text, has_words, running_text, take_out
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.word_processors import BESIDE_THE_TEXT, EMBEDDED

_CONTENT = "content.xml"
_METADATA = "meta.xml"
_STYLES = "styles.xml"  # which has the headers and footers
_MANIFEST = "META-INF/manifest.xml"

_SPACED = ("s", "tab", "line-break")
_is_paragraph = among("p h")
_is_aside = among("note frame custom-shape")
_is_dropped = among(
    "annotation tracked-changes note-citation ruby-text binary-data object forms title desc number "
    "table-of-content-source hidden-text script"
)


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    with zipped_xml.opened(text, "odt", "OpenDocument text") as package:
        if _MANIFEST in package.names and b"encryption-data" in package.content(_MANIFEST):
            raise bad_file(text.label, "this document has a password. Save it without one, or use --skip-bad.")
        content = package.root(_CONTENT)
        metadata = package.root(_METADATA) if _METADATA in package.names else content
        styles = package.root(_STYLES) if _STYLES in package.names else content
    yield document_of(content, metadata, styles, text)


def document_of(content: Element, metadata: Element, styles: Element, text: SourceText) -> Document:
    """Return a document from the roots of its three parts, which in the flat form are one."""
    beside = [*content.iterfind(".//{*}annotation"), *styles.iterfind(".//{*}master-page")]
    if any(has_words(piece) for element in beside for piece in element.itertext()):
        text.remark(BESIDE_THE_TEXT)
    if content.find(".//{*}object") is not None:
        text.remark(EMBEDDED)
    parts = content.findall("{*}body")
    for part in parts:  # which grows, since a text box may have notes
        parts += take_out(part, _is_aside, is_dropped=_is_dropped)
    body = "\n".join(running_text(part, _is_paragraph, _is_dropped, _SPACED) for part in parts)
    created = first_text(metadata, "meta/creation-date")
    meta = {
        "title": first_text(metadata, "meta/title"),
        "author": first_text(metadata, "meta/initial-creator") or first_text(metadata, "meta/creator"),
        "date": created and created.partition("T")[0],
    }
    return Document(body, "paragraphs", meta=meta)
