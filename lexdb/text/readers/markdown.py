"""The reader of Markdown, which is turned into HTML and read as that.

Takes: CommonMark with tables and strikethrough, perhaps after front matter:

    ---
    title: Valves
    year: 1999
    ---

Yields: the file as one document with a paragraph to a line, without its blocks of code. Metadata: the fields of the
front matter that have their value on the same line.

Refuses: what the reader of HTML refuses.
"""

import re
from collections.abc import Iterator
from typing import Any

from lexdb.text.document import Document
from lexdb.text.readers import html
from lexdb.text.readers.records import typed
from lexdb.text.readers.stream import SourceText

# Every line must look like YAML, so that text between two rules is not taken for front matter.
_FRONT_MATTER = re.compile(
    r"\s*---[ \t]*\n"
    r"((?>[\w -]+:.*\n|[ \t].*\n|- .*\n|\n)+?)"  # fields, indented lines, items of lists and blank lines
    r"(?:---|\.\.\.)[ \t]*\n"
)
_FRONT_MATTER_CHARACTERS = 20_000  # it must end within these
_FIELD = re.compile(r"^(\w[\w -]*):[ \t]*(.+)", re.M)


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    from markdown_it import MarkdownIt

    markdown = text.whole()
    fields = {}
    if front_matter := _FRONT_MATTER.match(markdown[:_FRONT_MATTER_CHARACTERS]):
        fields = _simple_fields(front_matter[1])
        markdown = markdown[front_matter.end() :]
    renderer = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    document = html.document_of(renderer.render(markdown), text.label, dropped=f"{html.NOT_TEXT} pre")
    document.meta |= fields
    yield document


def _simple_fields(yaml: str) -> dict[str, Any]:
    return {key: typed(value.strip().strip("\"'")) for key, value in _FIELD.findall(yaml)}
