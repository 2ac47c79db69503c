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

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from lexdb.text.document import Document
from lexdb.text.languages import declared_language
from lexdb.text.readers import element_names as names
from lexdb.text.readers import pages, xml_words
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
    running_text,
    text_line,
)
from lexdb.text.readers.records import field_key, typed

_FIELD_CHARACTERS = 300  # an element with so much text is part of the document, and no field of its metadata
_TITLES = ("title", "subtitle")
_PARTS_OF_TEXT = names.STRUCTURE - {*_TITLES, "name"}  # those three may be fields too
_PEOPLE = ("author", "creator", "editor", "user", "speaker", "reviewer")
_is_dropped = among("script style")
_NO_REGIONS = frozenset(["doc", "text", "body", "tokens", "words", "sentences", "paragraphs"])


def document_of(unit: Element, text_fields: tuple[str, ...], prose_names: frozenset[str], label: str) -> Document:
    """Return an element as a document.

    `text_fields` has the keys of the elements that are meant for a record's text, and `prose_names` the names of those
    that tend to hold prose in this file.
    """
    has_text_field = any(field_key(local_name(element)) in text_fields for element in unit.iterdescendants())
    has_tokens = xml_words.has_tokens(unit)

    def is_text(element: Element) -> bool:
        name = folded_name(element)
        if field_key(name) in text_fields or name in _PARTS_OF_TEXT:
            return True
        if has_loose_text(element) and (len(element) or len(element.text or "") >= _FIELD_CHARACTERS):
            return True
        may_be_text = not len(element) and not has_text_field and not has_tokens
        return may_be_text and (name in prose_names or name in _TITLES or not prose_names)

    meta = attribute_fields(unit)
    fields = list(_fields(unit, is_text))
    title = unit.find("{*}title")
    meta |= fields_in(fields if title is None else [title, *fields])
    empty(fields)
    if has_tokens:
        document = xml_words.document_of(unit, _is_paragraph, _is_dropped, _is_region)
    else:
        body = running_text(unit, _is_block, _is_dropped, spaced=("br", "lb")) or _text_attribute(meta, text_fields)
        document = Document(pages.without_tags(body, label), "paragraphs")
    document.meta = meta
    document.language = declared_language(language_tag(unit))
    return document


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
    if _is_paragraph(element):
        return True
    parent = element.getparent()
    is_amid_text = parent is not None and (has_words(parent.text) or has_words(element.tail))
    return not is_amid_text and folded_name(element) not in names.INLINE


def _is_region(element: Element) -> bool:
    return folded_name(element) not in _NO_REGIONS and len(element) > 0
