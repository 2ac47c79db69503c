"""The reader of Markdown, which is turned into HTML and read as that.

Takes: CommonMark with tables and strikethrough, perhaps after front matter:

    ---
    title: Valves
    year: 1999
    ---

Yields: the file as one document with a paragraph to a line, without its blocks of code. Metadata: the fields of the
front matter that have their value on the same line.

Refuses: lists that are nested beyond all use.
"""

import re
import textwrap
from collections.abc import Iterator
from functools import cache
from typing import Any

from markdown_it import MarkdownIt

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers import pages
from lexdb.text.readers.markup import empty, first_text
from lexdb.text.readers.records import typed
from lexdb.text.readers.stream import SourceText

# Every line must look like YAML or TOML, so that text between two rules is not taken for front matter.
_FRONT_MATTER = re.compile(
    r"\s*(?:---|\+\+\+)[ \t]*\n"
    r"((?>[\w -]+[:=].*\n|\[.*\n|[ \t].*\n|- .*\n|\n)+?)"  # fields, indented lines, items of lists and blank lines
    r"(?:---|\.\.\.|\+\+\+)[ \t]*\n"
)
_FRONT_MATTER_CHARACTERS = 20_000  # it must end within these
_FIELD = re.compile(r"^(\w[\w -]*+)[:=][ \t]*(.+)", re.M)
# What the makers of sites and books add to Markdown.
_EXTENSION = re.compile(
    r"(?P<code>(?<!`)(?P<ticks>`{1,2})[^`\n]{1,500}(?P=ticks))"  # inside which none of the rest counts
    r"|\[\^[\w-]{1,40}\]:?"  # the mark of a footnote
    r"|\{\{[<%][^{}]{0,500}\}\}|\{%[^{}]{0,500}\}"  # a template's command
    r"|\{[#.][\w-][^{}\n]{0,200}\}"  # an id or a class
    r"|^ {0,3}:{3,9}.*|\[![A-Z]{3,10}\]",  # the frame of a box
    re.M,
)
# The groups: the title of a box in MkDocs, and its indented text.
_INDENTED_BOX = re.compile(r'(?m)^(?:!!!|\?\?\?\+?) \w++(?: "(.*)")?\n((?:(?: {4}.*)?\n)*+)')
_DEEPEST_LIST = 50
_MOST_LEVELS = 2 * _DEEPEST_LIST + 3  # as the parser counts: a list and its item are a level each, and then a paragraph

_CODE = Remark("Blocks of code in Markdown are left out", "Text that is indented by four spaces counts as code.")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    markdown = text.whole()
    fields = {}
    if front_matter := _FRONT_MATTER.match(markdown[:_FRONT_MATTER_CHARACTERS]):
        fields = _simple_fields(front_matter[1])
        markdown = markdown[front_matter.end() :]
    rendered = _rendered(_without_extensions(markdown))
    if rendered is None:
        problem = f"its lists or quotations are nested over {_DEEPEST_LIST} deep, the limit. Give --input-format text."
        raise bad_file(text.label, problem)
    page = pages.parsed(rendered, text.label)
    blocks_of_code = list(page.iter("pre"))
    if blocks_of_code:
        text.remark(_CODE, len(blocks_of_code))
    meta = {"title": first_text(page, "title")}
    empty(blocks_of_code)
    yield Document(pages.visible_text(page), "paragraphs", meta=meta | fields)


def plain_text(markdown: str) -> str:
    """Return what a post in Markdown shows, with an empty line between paragraphs. Tags in it are text."""
    rendered = _rendered(markdown, has_tags=False)
    if rendered is None:
        return markdown
    return pages.visible_text(pages.parsed(rendered, "a post")).replace("\n", "\n\n")


@cache
def _renderer(*, has_tags: bool) -> MarkdownIt:
    return MarkdownIt("commonmark", {"maxNesting": _MOST_LEVELS, "html": has_tags}).enable(["table", "strikethrough"])


def _rendered(markdown: str, *, has_tags: bool = True) -> str | None:
    """Return Markdown as HTML, or None if it is nested so deeply that the parser would pass over the rest."""
    renderer = _renderer(has_tags=has_tags)
    tokens = renderer.parse(markdown)
    if any(token.level >= _MOST_LEVELS - 1 for token in tokens):
        return None
    return str(renderer.renderer.render(tokens, renderer.options, {}))


def _without_extensions(markdown: str) -> str:
    unboxed = _INDENTED_BOX.sub(lambda box: f"{box[1] or ''}\n\n{textwrap.dedent(box[2])}\n", markdown)
    return _EXTENSION.sub(lambda found: found["code"] or "", unboxed)


def _simple_fields(front_matter: str) -> dict[str, Any]:
    return {key.strip(): _simple_value(value.strip()) for key, value in _FIELD.findall(front_matter)}


def _simple_value(written: str) -> Any:
    if written.startswith("[") and written.endswith("]"):
        return [item.strip(" \"'") for item in written[1:-1].split(",") if item.strip()] or None
    return typed(written.strip("\"'"))
