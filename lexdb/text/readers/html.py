"""The reader of HTML.

Takes: a page or a fragment, however badly formed.

Yields: the file as one document with a paragraph to a line. Scripts, navigation, controls, drawings, formulas, ruby
and hidden elements are left out. Metadata: the title, and the author and date of the <meta> tags.

Refuses: elements that are nested deeper than the parser goes, since the text below them would be lost.
"""

from collections.abc import Iterator

from lxml import etree

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers.markup import Element, among, first_text, running_text
from lexdb.text.readers.stream import SourceText

NOT_TEXT = "head script style noscript template nav svg math iframe button select rt rp"
_META_NAMES = ("author", "date")
_is_block = among(
    "p div h1 h2 h3 h4 h5 h6 li dt dd td th tr caption figcaption blockquote pre section article header footer main "
    "aside ul ol table hr address summary details form body nav"
)


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    yield document_of(text.whole(), text.label, dropped=NOT_TEXT)


def document_of(html: str, label: str, *, dropped: str) -> Document:
    """Return a page as a document, without its hidden elements and those that `dropped` names, with spaces between."""
    root = _parsed(html, label)
    if root is None:
        return Document("")
    has_dropped_name = among(dropped)

    def is_dropped(element: Element) -> bool:
        return has_dropped_name(element) or "hidden" in element.attrib

    body = running_text(root, _is_block, is_dropped, spaced=("br",))
    return Document(body, "paragraphs", meta=_metadata(root))


def _parsed(html: str, label: str) -> Element | None:
    """Return a page's root, or None if it has no element."""
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    encoded = html.replace("\0", "").encode("utf-8", "replace")
    root = etree.fromstring(encoded or b" ", parser)
    # This parser recovers from every error, so only its log shows that it gave up.
    for error in parser.error_log:
        if "depth" in error.message or "RESOURCE_LIMIT" in error.type_name:
            problem = "its elements are nested beyond the limit. Close them, or save it as text."
            raise bad_file(label, problem, error.line)
    return root


def _metadata(root: Element) -> dict[str, str | None]:
    meta = {"title": first_text(root, "title")}
    for tag in root.iter("meta"):
        name = tag.get("name", "").lower()
        if name in _META_NAMES:
            meta[name] = tag.get("content")
    return meta
