"""The reader of EPUB.

Takes: a book, which is a zip archive of web pages and of a list that gives their order.

Yields: the book as one document with a paragraph to a line: all that its pages show, but for their tables of contents,
page numbers and the marks that lead to notes. Metadata: title, author, date and publisher. Its language is as declared.

Refuses: a book that is damaged or locked.
"""

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.languages import declared_language
from lexdb.text.readers import gutenberg, pages, zipped_xml
from lexdb.text.readers.markup import Element, empty, first_text, one_or_all, outermost, text_line
from lexdb.text.readers.stream import Buffer, SourceText
from lexdb.text.readers.zipped_xml import Package

_CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_APPARATUS = frozenset(
    ["pagebreak", "noteref", "doc-pagebreak", "doc-noteref", "pagenum", "doc-backlink", "footnote-back"]
)

_CONTENTS = Remark("Books whose tables of contents are left out")
_NOT_PAGES = Remark("Pages of books that are pictures are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the book as one document."""
    body = Buffer(text.label)
    with zipped_xml.opened(text, "epub", "EPUB book") as book:
        rootfile = book.root(_CONTAINER).find(".//{*}rootfile")
        path = "" if rootfile is None else rootfile.get("full-path", "")
        description = book.root(path)
        locked = _locked_parts(book)
        for name in _pages_in_order(description, posixpath.dirname(path), text):
            if name in locked:
                raise bad_file(text.label, "this book is locked with DRM. Get a copy without, or use --skip-bad.")
            body.add(_shown_text(text.part(book.content(name)).whole(), text) + "\n")
    meta = {
        "title": first_text(description, "title"),
        "author": one_or_all(map(text_line, description.iterfind(".//{*}creator"))),
        "date": first_text(description, "date"),
        "publisher": first_text(description, "publisher"),
    }
    language = declared_language(first_text(description, "language"))
    document = Document(body.take(), "paragraphs", meta=meta, language=language)
    yield from gutenberg.books_in(document, text) if gutenberg.is_book(document.body) else [document]


def _locked_parts(book: Package) -> set[str]:
    if _ENCRYPTION not in book.names:
        return set()
    return {unquote(reference.get("URI", "")) for reference in book.root(_ENCRYPTION).iterfind(".//{*}CipherReference")}


def _pages_in_order(description: Element, folder: str, text: SourceText) -> Iterator[str]:
    """Yield the name of each page that the book's spine lists, once."""
    items = {item.get("id"): item for item in description.iterfind(".//{*}manifest/{*}item")}
    for reference in description.iterfind(".//{*}spine/{*}itemref"):
        item = items.pop(reference.get("idref"), None)
        if item is None:
            continue
        if item.get("media-type", "").startswith("image/"):
            text.remark(_NOT_PAGES, 1)
        elif "nav" in item.get("properties", "").split():
            text.remark(_CONTENTS)
        else:
            href = unquote(item.get("href", "").partition("#")[0])
            yield posixpath.normpath(posixpath.join(folder, href))


def _is_apparatus(element: Element) -> bool:
    kinds = " ".join(element.get(attribute, "") for attribute in ("epub:type", "role", "class"))
    return element.tag in ("a", "span", "sup") and not _APPARATUS.isdisjoint(kinds.split())


def _shown_text(html: str, text: SourceText) -> str:
    page = pages.parsed(html, text.label)
    if contents := list(page.iter("nav")):
        text.remark(_CONTENTS)
    empty([*contents, *outermost(page, _is_apparatus)])
    return pages.visible_text(page)
