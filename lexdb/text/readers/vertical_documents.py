"""Cutting a vertical file at the tags of its documents."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lexdb.text import limits
from lexdb.text.readers import element_names
from lexdb.text.readers.stream import Buffer, SourceText
from lexdb.text.readers.vertical_lines import tag_attributes

_USUAL = ("doc", "text")
_RECORDS = element_names.WORKS | {"speech", "message", "comment"}
_NEVER_DOCUMENTS = element_names.STRUCTURE | element_names.COLLECTIONS


def _tag_pattern(names: str) -> re.Pattern[str]:
    """Return the pattern for a line with a tag. Its groups are an end tag's slash, the name, and all that follows."""
    return re.compile(rf"\n[ \t]*+<(/?)({names})(?=[\s>])([^\n]*)>[ \t]*(?=\n)", re.I)


_ANY_TAG = _tag_pattern(r"[^\W\d][\w:.-]*+")
_USUAL_NAMES = "|".join(_USUAL)
_USUAL_TAG = _tag_pattern(_USUAL_NAMES)


class Section(NamedTuple):
    """A document, or what stands between two. The line break after each of its tags stays in the text."""

    attributes: dict[str, str] | None  # None outside any document
    text: str


def sections(text: SourceText) -> Iterator[Section]:
    """Yield a file's parts. A document's attributes are its own, and those of the elements around it."""
    name = _document_element(text)
    outer: list[tuple[str, dict[str, str]]] = []  # the open elements, with their attributes
    between = ""
    has_documents = False
    for attributes, body in _cut(text, re.escape(name) if name else _USUAL_NAMES):
        if attributes is None:
            between = body
            yield Section(None, body)
        else:
            _follow_tags(between, outer)
            between = ""
            has_documents = True
            yield Section(element_names.inherited(outer, attributes), body)
    if text.options.document_element and not has_documents:
        present = {tag[2].lower() for tag in _ANY_TAG.finditer("\n" + text.head)}
        raise element_names.no_such_element(text.label, str(name), present)


def _document_element(text: SourceText) -> str | None:
    """Return the name of the documents' element, or None for the usual ones."""
    if text.options.document_element:
        return element_names.as_compared(text.options.document_element)
    head = "\n" + text.head
    if _USUAL_TAG.search(head):
        return None
    outer_names = []  # of the elements that begin outside any part of a text
    open_parts: set[str] = set()
    for is_end, written_name, rest in (tag.groups() for tag in _ANY_TAG.finditer(head)):
        name = written_name.lower()
        if is_end or rest.endswith("/"):
            open_parts.discard(name)
        elif name in element_names.SENTENCES or name in element_names.PARAGRAPHS:
            open_parts.add(name)
        elif not open_parts and (name in _RECORDS or ("=" in rest and name not in _NEVER_DOCUMENTS)):
            outer_names.append(name)
    guess = next((name for name in outer_names if name in _RECORDS), next(iter(outer_names), None))
    if guess:
        text.remark(element_names.guessed_documents(guess))
    return guess


def _follow_tags(between: str, outer: list[tuple[str, dict[str, str]]]) -> None:
    """Bring the list of open elements up to date with the tags that stand between two documents."""
    for is_end, name, rest in (tag.groups() for tag in _ANY_TAG.finditer("\n" + between)):
        if not rest.endswith("/") and name.lower() not in element_names.COLLECTIONS:
            outer[:] = [element for element in outer if element[0] != name][-limits.MAX_NESTING :]
            if not is_end:
                outer.append((name, tag_attributes(rest)))


def _tags_in(lines: str, names: str) -> Iterator[re.Match[str]]:
    """Yield the matches of `_tag_pattern(names)`. Only the lines that have such a name are tried, which is quicker."""
    whole_line = _tag_pattern(names)
    opening = re.compile(f"</?(?i:{names})")
    place = 0
    while place >= 0 and (found := opening.search(lines, place)):
        if tag := whole_line.match(lines, lines.rfind("\n", 0, found.start())):
            yield tag
        place = lines.find("\n", found.end())


def _cut(text: SourceText, names: str) -> Iterator[Section]:
    """Cut a file at some tags. One that is not <doc> or <text> stays in its document, to be a region too."""
    buffer = Buffer(text.label)
    attributes = None
    open_name = None  # of the element, inside a document
    depth = 0  # how many elements of that name are open; the inner ones are regions
    for block in text.blocks():
        start = 0
        # With a line break put in front, the first line can match too, and a match starts where its line does in block.
        for tag in _tags_in("\n" + block, names):
            is_end, name, rest = tag.groups()
            name = name.lower()
            if (open_name and name != open_name) or rest.endswith("/"):
                continue
            if is_end and depth > 1:
                depth -= 1
                continue
            # A start tag with an id begins a document even where the last one was never closed.
            if not is_end and depth > 0 and "id" not in tag_attributes(rest):
                depth += 1
                continue
            buffer.add(block[start : tag.start()])
            yield Section(attributes, buffer.take())
            start = tag.end() - 1 if is_end or name in _USUAL else tag.start()
            attributes = None if is_end else tag_attributes(rest)
            open_name = None if is_end else name
            depth = 0 if is_end else 1
        buffer.add(block[start:])
    yield Section(attributes, buffer.take())
