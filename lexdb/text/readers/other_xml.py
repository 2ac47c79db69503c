"""XML of no known vocabulary, for the reader of XML.

Takes: any element, which is a record or the whole file.

    <doc id="a1"><year>1999</year><text>The valve leaks.</text></doc>

Yields: a document with a paragraph to a line, or with the file's own tokens if it has elements for words (see
`xml_words`). Metadata: the element's attributes, and its fields. Those are its headers and its short elements that are
no part of running text: beside an element that is named as a text field is (see `records`), all of them, and else those
that do not tend to hold prose. All else inside it is text, but for scripts and styles. HTML that is escaped is read as
HTML. Where the element has no text, an attribute that is named as a text field has it.

Refuses: nothing.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.languages import declared_language
from lexdb.text.prose import is_prose
from lexdb.text.readers import element_names as names
from lexdb.text.readers import pages, records, xml_words
from lexdb.text.readers.markup import (
    Element,
    ElementTest,
    among,
    empty,
    folded_name,
    has_loose_text,
    has_words,
    language_tag,
    local_key,
    local_name,
    one_or_all,
    paragraphs_of,
    text_line,
)
from lexdb.text.readers.records import field_key, typed
from lexdb.text.readers.stream import SourceText

_FIELD_CHARACTERS = 300  # an element with so much text is part of the document, and no field of its metadata
_TITLES = ("title", "subtitle")
_PARTS_OF_TEXT = names.STRUCTURE - {*_TITLES, "name"}  # those three may be fields too
_PEOPLE = ("author", "creator", "editor", "user", "speaker", "reviewer")
_EXCERPTS = ("description", "summary")
_NAMED_BY_ATTRIBUTE = ("field", "column", "property", "str", "int", "date")
_ELEMENT_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]{0,99}")
_INLINE_OR_FIELD = ("q", "a", "term")
_ASIDES = ("note", "footnote", "fn")
_is_dropped = among("script style")
_NO_REGIONS = frozenset(["doc", "text", "body", "tokens", "words", "sentences", "paragraphs"])

_PROSE_IN_FIELDS = Remark(
    "XML records with sentences in short elements beside their text",
    "Those are kept as metadata; --text-column names another element for the text.",
)


def document_of(unit: Element, prose_names: frozenset[str], text: SourceText) -> Document:
    """Return an element as a document. `prose_names` are those of the elements that tend to hold prose in its file."""
    text_fields = records.text_fields(text.options)
    _name_fields(unit)
    has_tokens = xml_words.has_tokens(unit)
    fields = list(_fields(unit, _test_for_text(unit, text_fields, prose_names, has_tokens=has_tokens)))
    if any(_is_prose_field(field) for field in fields):
        text.remark(_PROSE_IN_FIELDS, 1)
    title = unit.find("{*}title")
    meta = _attributes_from_outside_in(unit) | fields_in(fields if title is None else [title, *fields])
    empty(fields)
    if has_tokens:
        document = xml_words.document_of(unit, _is_paragraph, _is_dropped, _is_region)
    else:
        paragraphs = [paragraph.text for paragraph in paragraphs_of(unit, _is_block, _is_dropped, spaced=("br", "lb"))]
        paragraphs = paragraphs or [_text_attribute(meta, text_fields)]
        document = Document("\n".join(pages.without_tags(line, text.label) for line in paragraphs), "paragraphs")
    document.meta = meta
    document.language = declared_language(language_tag(unit))
    return document


def _attributes_from_outside_in(unit: Element) -> dict[str, Any]:
    """Return a unit's attributes, and those of a record that is all that it holds."""
    meta = attribute_fields(unit)
    while len(unit) == 1 and not has_loose_text(unit) and folded_name(unit[0]) not in names.STRUCTURE:
        unit = unit[0]
        meta = attribute_fields(unit) | meta
    return meta


def _name_fields(unit: Element) -> None:
    """Give each <field name="author"> of a record that name, as if it were <author>."""
    for child in unit:
        name = child.get("name", "")
        if folded_name(child) in _NAMED_BY_ATTRIBUTE and _ELEMENT_NAME.fullmatch(name):
            child.tag = name
            del child.attrib["name"]


def _test_for_text(
    unit: Element, text_fields: tuple[str, ...], prose_names: frozenset[str], *, has_tokens: bool
) -> ElementTest:
    """Return a test of whether an element of a unit is text as a whole, and neither is nor holds a field."""
    has_text_field = any(field_key(local_name(element)) in text_fields for element in unit.iterdescendants())
    has_whole_post = unit.find("{*}encoded") is not None or unit.find("{*}content") is not None

    def is_text(element: Element) -> bool:
        name = folded_name(element)
        if field_key(name) in text_fields or name in _PARTS_OF_TEXT:
            return True
        if name in _EXCERPTS and has_whole_post and not len(element):  # a feed has the start of a post once more
            return False
        if has_loose_text(element) and (len(element) or len(element.text or "") >= _FIELD_CHARACTERS):
            return True
        if len(element) or has_tokens:
            return False
        is_prose_element = name in prose_names or is_prose(element.text or "")
        if has_text_field:  # beside which a record's own short elements are fields, but not its comments, say
            return is_prose_element and element.getparent() is not unit and name not in _TITLES
        return is_prose_element or name in _TITLES or not prose_names

    return is_text


def _is_prose_field(field: Element) -> bool:
    name = folded_name(field)
    return name not in _TITLES and not len(field) and is_prose(field.text or "")


def _fields(container: Element, is_text: ElementTest) -> Iterator[Element]:
    """Yield the outermost elements in a container that are metadata."""
    if has_loose_text(container):
        return
    for child in container:
        if folded_name(child) in names.HEADERS:
            yield child
        elif is_text(child):
            continue
        elif len(child):
            yield from _fields(child, is_text)
        else:
            yield child


def attribute_fields(element: Element) -> dict[str, Any]:
    """Return an element's attributes as metadata."""
    return {local_key(key): typed(value) for key, value in element.attrib.items()}


def fields_in(elements: Iterable[Element]) -> dict[str, Any]:
    """Return as metadata the text and the attributes in some elements. A field that is repeated becomes a list."""
    values: dict[str, list[str]] = defaultdict(list)
    for element in elements:
        for key, value in _keys_and_values(element):
            values[key].append(value)
    return {key: typed(one_or_all(found)) for key, found in values.items()}


def _keys_and_values(element: Element) -> Iterator[tuple[str, str]]:
    name = local_name(element)
    if name == "meta" and (key := element.get("name") or element.get("id")):  # as in HTML and FoLiA
        yield key, element.get("content") or text_line(element)
    elif has_loose_text(element):
        parent = element.getparent()
        # In <author><name>, the name is the author's.
        is_of_parent = name == "name" and parent is not None and folded_name(parent) in _PEOPLE
        yield local_name(parent) if is_of_parent else name, text_line(element)
    else:
        for key, value in element.attrib.items():
            yield local_key(key) if name.lower() in names.HEADERS else f"{name}_{local_key(key)}", value
        for child in element:
            yield from _keys_and_values(child)


def _text_attribute(meta: dict[str, Any], text_fields: tuple[str, ...]) -> str:
    """Take out of an element's metadata the attribute that has its text, and return that."""
    key_of_field = {field_key(key): key for key in meta}
    return next((str(meta.pop(key_of_field[field])) for field in text_fields if field in key_of_field), "")


def _is_paragraph(element: Element) -> bool:
    return folded_name(element) in names.PARAGRAPHS


def _is_block(element: Element) -> bool:
    """Tell whether an element is a paragraph of its own: by its name, or else because no text stands around it."""
    name = folded_name(element)
    if (_is_paragraph(element) and name not in _TITLES) or name in _ASIDES or name in names.RECORDS:
        return True
    parent = element.getparent()
    if parent is None or has_words(parent.text) or has_words(element.tail):
        return parent is None
    # Outside any paragraph, <q> and <a> are rather a question and its answer.
    return name not in names.INLINE or (name in _INLINE_OR_FIELD and folded_name(parent) not in names.STRUCTURE)


def _is_region(element: Element) -> bool:
    return folded_name(element) not in _NO_REGIONS and len(element) > 0
