"""HTML and Markdown."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers.markup import among, first_text, running_text
from lexdb.text.readers.records import typed
from lexdb.text.readers.stream import Text

_BLOCKS = among(
    "p div h1 h2 h3 h4 h5 h6 li dt dd td th tr caption figcaption blockquote pre section article header "
    "footer main aside "
    "ul ol table hr address summary details form body nav"
)
_NOT_TEXT = "head script style noscript template nav svg math iframe button select rt rp"
_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n((?>[\w -]+:.*\n|[ \t].*\n|- .*\n|\n)+?)(?:---|\.\.\.)[ \t]*\n")


def _from_html(html: str, label: str, dropped: str) -> Document:
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    root = etree.fromstring(html.replace("\0", "").encode("utf-8", "replace") or b" ", parser)
    for error in parser.error_log:
        if "depth" in error.message or "RESOURCE_LIMIT" in error.type_name:
            raise bad_file(
                label, "its elements are nested beyond the limit. Close them, or save it as text.", error.line
            )
    if root is None:
        return Document("")
    is_dropped = among(dropped)
    body = running_text(root, _BLOCKS, lambda element: is_dropped(element) or "hidden" in element.attrib, ("br",))
    meta: dict[str, Any] = {"title": first_text(root, "title")}
    meta |= {
        name: tag.get("content")
        for tag in root.iter("meta")
        if (name := tag.get("name", "").lower()) in ("author", "date")
    }
    return Document(body, "paragraphs", meta=meta)


def read_html(text: Text) -> Iterator[Document]:
    yield _from_html(text.whole(), text.label, _NOT_TEXT)


def read_markdown(text: Text) -> Iterator[Document]:
    """Blocks of code are no part of the text. Simple fields of the front matter become metadata."""
    from markdown_it import MarkdownIt

    source = text.whole()
    front = _FRONT_MATTER.match(source[:20_000])
    html = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(source[front.end() if front else 0 :])
    document = _from_html(html, text.label, f"{_NOT_TEXT} pre")
    fields = re.findall(r"^(\w[\w -]*):[ \t]*(.+)", front[1] if front else "", re.M)
    document.meta |= {key: typed(value.strip().strip("\"'")) for key, value in fields}
    yield document
