"""The reader of HTML.

Takes: a page or a fragment, however badly formed.

Yields: the file as one document with a paragraph to a line: its `main_text`, or with --html all, whatever it shows.
A book of Project Gutenberg is without its licence. Metadata: title, author, date and url.

Refuses: elements that are nested deeper than the parser goes, since the text below them would be lost.
"""

from collections.abc import Iterator
from typing import Any

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers import gutenberg, pages, web_library
from lexdb.text.readers.main_text import main_paragraphs
from lexdb.text.readers.markup import Element, first_text, one_or_all
from lexdb.text.readers.stream import SourceText

# The names of <meta> tags, in order of preference. What these say is taken as it is written.
_TITLE_TAGS = ("citation_title", "dc.title", "og:title")
_AUTHOR_TAGS = ("citation_author", "author", "dc.creator")
_DATE_TAGS = ("date", "citation_publication_date", "citation_date", "dc.date")

_HIDDEN = Remark("Web pages whose hidden text is left out")
_ONLY_MAIN_TEXT = Remark("Web pages of which only the main text is taken", "--html all keeps everything visible.")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    page = pages.parsed(text.whole(), text.label)
    meta = _metadata(page)
    body = pages.visible_text(page)
    if pages.has_hidden_prose(page):
        text.remark(_HIDDEN)
    if text.options.html == "all":
        yield Document(body, "paragraphs", meta=meta)
    elif gutenberg.is_book(body):
        yield from gutenberg.books_in(Document(body, "paragraphs", meta=meta), text)
    else:
        main_text = "\n".join(paragraph.text for paragraph in main_paragraphs(page)) or body
        if main_text != body:
            text.remark(_ONLY_MAIN_TEXT)
        yield Document(main_text, "paragraphs", meta=meta)


def document_of(page: str, text: SourceText) -> Document:
    """Return a page that is packed inside another file, `text`, and has been decoded."""
    return next(read(text.part(page.encode(errors="replace"), "utf-8")))


def _metadata(page: Element) -> dict[str, Any]:
    found = web_library.description_of(page)
    title = first_text(page, "head/title") or first_text(page, "title")
    # The library's title is without the site's name, but on a plain page it is merely the first heading.
    if not title or (found.get("title") or title) in title:
        title = found.get("title") or title
    return {
        "title": next(iter(_contents(page, _TITLE_TAGS)), title),
        "author": one_or_all(_contents(page, _AUTHOR_TAGS)) or found.get("author"),
        "date": next(iter(_contents(page, _DATE_TAGS)), found.get("date")),
        "url": found.get("url"),
    }


def _contents(page: Element, names: tuple[str, ...]) -> list[str]:
    """Return what the <meta> tags hold that have the first of some names that any has."""
    by_name: dict[str, list[str]] = {name: [] for name in names}
    for tag in page.iter("meta"):
        name = (tag.get("name") or tag.get("property") or "").lower()
        content = tag.get("content", "").strip()
        if content and name in by_name:
            by_name[name].append(content)
    return next(filter(None, by_name.values()), [])
