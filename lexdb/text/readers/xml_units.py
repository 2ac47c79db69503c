"""Cutting an XML file into the elements that are documents, as a stream: only one of them must fit in memory."""

from collections.abc import Callable, Iterator
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from lxml import etree

from lexdb.text import limits
from lexdb.text.findings import Remark
from lexdb.text.prose import is_prose
from lexdb.text.readers import other_xml, tei_header
from lexdb.text.readers.element_names import HEADERS, STRUCTURE, WORDS
from lexdb.text.readers.markup import (
    Element,
    ElementTest,
    folded_name,
    has_loose_text,
    has_words,
    local_name,
    outermost,
    text_line,
)
from lexdb.text.readers.stream import SourceText, too_large
from lexdb.text.readers.xml_parser import growing_tree

# Given the first part of a file, and whether that is all of it, this gives the test for units, or None for not yet.
Chooser = Callable[[Element, bool], ElementTest | None]

_SAMPLE_BYTES = 1 << 19  # the least by which a file is judged
_SPENT = "lexdb-spent"  # the name of a unit that has been read
_ABOUT_THE_FILE = ("version", "schemaLocation", "noNamespaceSchemaLocation")  # among the attributes of a root
# Beside records, these describe the collection, even where they are sentences.
_DESCRIPTIONS = frozenset(
    ["title", "subtitle", "description", "summary", "copyright", "rights", "licence", "license", "publisher", "source"]
)

_OUTSIDE = Remark("XML files with text outside their documents, which is left out")


class Unit(NamedTuple):
    """An element that is a document."""

    element: Element
    outer_fields: list[tuple[str, dict[str, Any]]]  # the name and the fields of each element around it, outermost first
    is_whole_file: bool = False


class Cutter:
    """Cuts one file. What stands between the units describes those that follow it, unless it is prose.

    With `keeps_prose`, that is a unit too. Without, it is left out and reported.
    """

    def __init__(self, text: SourceText, *, keeps_prose: bool) -> None:
        self._text = text
        self._keeps_prose = keeps_prose
        self._fields: dict[Element, dict[str, Any]] = {}  # of the elements around the latest unit

    def units(self, choose: Chooser) -> Iterator[Unit]:
        """Yield the units in order, or the whole file if it has none. Each is emptied when the next is asked for."""
        is_unit = None
        has_units = False
        held_bytes = 0  # those that were read since a unit last left the tree
        next_look = 0  # a tree in which no unit has ended is looked at again only when it has doubled
        for top, added_bytes in growing_tree(self._text):
            is_complete = not added_bytes
            held_bytes += added_bytes
            if held_bytes > limits.MAX_DOCUMENT_CHARACTERS:
                raise too_large(self._text.label)
            if held_bytes < max(next_look, _SAMPLE_BYTES) and not is_complete:
                continue
            next_look = 2 * held_bytes
            is_unit = is_unit or choose(top, is_complete)
            found = outermost(top, is_unit) if is_unit else []
            for element in found if is_complete else found[:-1]:  # the last may still be open
                is_whole_file = not has_units and len(top) == 1 and element is top[0]
                yield from self._before(element)
                yield Unit(element, self._outer_fields(element), is_whole_file)
                element.clear(keep_tail=True)  # it stays in the tree for the text after it
                element.tag = _SPENT
                has_units = True
                held_bytes = next_look = 0
        if has_units:
            yield from self._between(top, stop=None)
        else:
            yield Unit(top[0] if len(top) == 1 and not has_loose_text(top) else top, [], is_whole_file=True)

    def _outer_fields(self, element: Element) -> list[tuple[str, dict[str, Any]]]:
        ancestors = reversed(list(element.iterancestors()))
        return [(local_name(ancestor), self._fields_of(ancestor)) for ancestor in ancestors]

    def _fields_of(self, container: Element) -> dict[str, Any]:
        if container not in self._fields:
            is_root = container.getparent() is None or container.getparent().getparent() is None
            attributes = other_xml.attribute_fields(container)
            self._fields[container] = {
                key: value for key, value in attributes.items() if not (is_root and key in _ABOUT_THE_FILE)
            }
        return self._fields[container]

    def _before(self, unit: Element) -> Iterator[Unit]:
        """Deal with all that has ended before a unit, from the outside in."""
        path = [*reversed(list(unit.iterancestors())), unit]
        for container, child in pairwise(path):
            yield from self._between(container, stop=child)

    def _between(self, container: Element, stop: Element | None) -> Iterator[Unit]:
        """Deal with a container's text and children up to `stop`, and remove them."""
        yield from self._loose(container, container.text)
        container.text = None
        for child in list(takewhile(lambda child: child is not stop, container)):
            if child in self._fields:  # it has had units
                yield from self._between(child, stop=None)
                del self._fields[child]
            elif len(child) or child.text or child.attrib:
                yield from self._stray(child)
            yield from self._loose(container, child.tail)
            container.remove(child)

    def _loose(self, container: Element, text: str | None) -> Iterator[Unit]:
        if not has_words(text):
            return
        if not self._keeps_prose:
            self._text.remark(_OUTSIDE)
            return
        paragraph = etree.Element("p")
        paragraph.text = text
        yield Unit(paragraph, [*self._outer_fields(container), (local_name(container), self._fields_of(container))])

    def _stray(self, element: Element) -> Iterator[Unit]:
        """Deal with an element that is no unit."""
        name = folded_name(element)
        fields = self._fields_of(element.getparent())
        content = " ".join(element.itertext())
        has_id = "id" in element.attrib and has_words(content)
        is_part_of_text = not self._keeps_prose and (name in STRUCTURE or name == "speaker") and has_words(content)
        if name == "teiheader":
            fields |= tei_header.metadata(element.getparent())
        elif name in _DESCRIPTIONS and not len(element):  # of the collection, and not of each document
            fields[f"{local_name(element.getparent())}_{local_name(element)}"] = text_line(element)
        elif name in HEADERS or not (has_id or is_part_of_text or _has_prose(element)):
            fields |= other_xml.fields_in([element])
        elif self._keeps_prose:
            yield Unit(element, self._outer_fields(element))
        else:
            self._text.remark(_OUTSIDE)


def _has_prose(element: Element) -> bool:
    """Tell whether an element has a sentence in any one place, or has elements for words."""
    holders = (inner for inner in element.iter() if has_loose_text(inner))
    return any(folded_name(holder) in WORDS or is_prose(text_line(holder)) for holder in holders)
