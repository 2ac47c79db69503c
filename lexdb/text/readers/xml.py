"""The reader of XML, which cuts a file into units and hands each to the module for its vocabulary.

Takes: well-formed XML. It is read as a stream, so only one unit must fit in memory. Nothing outside the file is ever
loaded, neither a DTD nor an entity; HTML's names of characters are understood in their place.

Yields: a document for each unit, or for the whole file if it has none.

    The unit                                    Is read by
    <TEI>, <TEI.2>                              `tei`
    <PubmedArticle>, <PubmedBookArticle>        `pubmed`
    <article> with a <front>                    `jats`
    another <article>                           `other_xml`
    a record, such as <doc>, under the root     `other_xml`

Refuses: XML that is not well-formed, or that goes beyond the parser's limits on nesting and on the growth of entities;
and a unit that is larger than a document may be.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5

from lxml import etree

from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.readers import jats, other_xml, pubmed, tei
from lexdb.text.readers.markup import Element, local_name
from lexdb.text.readers.records import text_fields
from lexdb.text.readers.stream import END_OF_FILE, SourceText, too_large

# A work is a unit at any depth, unless it is inside another. A record is one only directly under the root.
_WORKS = {"TEI", "TEI.2", "PubmedArticle", "PubmedBookArticle", "article"}
_RECORDS = {"doc", "document", "text", "record", "item", "entry", "page", "row", "post"}

_NAMED_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(\w{2,32};)")  # any but XML's own five
_BYTES_AT_ONCE = 1 << 20
# What the parser's messages add that is of no use: advice to programmers, and a place that ours gives itself.
_PARSER_ASIDE = re.compile(r",? (use XML_PARSE_HUGE.*|try XML_PARSE_HUGE.*|line \d+, column \d+)")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each unit."""
    for unit in _units(text):
        name = local_name(unit)
        if name.startswith("TEI"):
            yield tei.document_of(unit)
        elif name.startswith("Pubmed"):
            yield pubmed.document_of(unit)
        elif name == "article" and unit.find("{*}front") is not None:
            yield jats.document_of(unit)
        else:
            yield other_xml.document_of(unit, text_fields(text.options))


def _units(text: SourceText) -> Iterator[Element]:
    """Yield each unit as soon as it has ended, and empty it afterwards. Yield the root if there is no unit."""
    parser = etree.XMLPullParser(
        ("end",), encoding="utf-8", resolve_entities="internal", no_network=True, load_dtd=False
    )
    has_units = False
    characters_held = 0  # those that were read since the last unit ended
    skipped_lines = 0
    try:
        for number, block in enumerate(text.blocks()):
            if number == 0:
                block, skipped_lines = _without_leading_space(block)
            characters_held += len(block)
            if characters_held > limits.MAX_DOCUMENT_CHARACTERS:
                raise too_large(text.label)
            for chunk in _chunks_for_parser(block):
                parser.feed(chunk)
                for _, element in parser.read_events():
                    if _is_unit(element):
                        yield element
                        element.clear()
                        has_units = True
                        characters_held = 0
        root = parser.close()
    except etree.XMLSyntaxError as error:
        raise _not_well_formed(text.label, error, skipped_lines) from None
    if not has_units:
        yield root


def _is_unit(element: Element) -> bool:
    name = local_name(element)
    if name in _WORKS:
        return not any(local_name(ancestor) in _WORKS for ancestor in element.iterancestors())
    if name.lower() not in _RECORDS:
        return False
    parent = element.getparent()
    is_under_root = parent is not None and parent.getparent() is None
    if not is_under_root:
        return False
    # Under a root that is itself a work or a record, the element is one of its fields.
    if local_name(parent) in _WORKS or local_name(parent).lower() in _RECORDS:
        return False
    # So is a bare <text>, as beside a title.
    return name.lower() != "text" or bool(element.attrib)


def _without_leading_space(block: str) -> tuple[str, int]:
    """Return a block without the space that XML forbids before its declaration, and how many lines that took up."""
    stripped = block.lstrip()
    return stripped, block.count("\n", 0, len(block) - len(stripped))


def _chunks_for_parser(block: str) -> Iterator[bytes]:
    """Yield a block as UTF-8, without padding and with its named characters spelt out."""
    block = block.replace("\0", "").replace(END_OF_FILE, "")
    encoded = _NAMED_ENTITY.sub(_spelt_out, block).encode("utf-8", "replace")
    for start in range(0, len(encoded), _BYTES_AT_ONCE):
        yield encoded[start : start + _BYTES_AT_ONCE]


def _spelt_out(entity: re.Match[str]) -> str:
    """Return the character for an entity such as &alpha;, by HTML's names. Leave any other entity to the parser."""
    name = entity[1]
    return html.escape(html5[name]) if name in html5 else entity[0]


def _not_well_formed(label: str, error: etree.XMLSyntaxError, skipped_lines: int) -> InputError:
    cause = _PARSER_ASIDE.sub("", error.msg or "it is empty")
    line = (error.lineno or 0) + skipped_lines
    return bad_file(label, f"this is not well-formed XML ({cause}). Mend it, or give --input-format html.", line)
