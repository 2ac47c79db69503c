"""XML of no known vocabulary, for the reader of XML.

Takes: any element, which is a record or the whole file.

    <doc id="a1"><year>1999</year><text>The valve leaks.</text></doc>

Yields: a document with a paragraph to a line. Metadata: the element's attributes and, if it has a child that is named
as a text field is (see `records`), its other short children. All else inside it is text, but for scripts and styles.
A record is named by its `id`.

Refuses: nothing.
"""

from typing import Any

from lexdb.text.document import Document
from lexdb.text.readers.markup import Element, among, local_key, local_name, running_text
from lexdb.text.readers.records import field_key, typed

_FIELD_CHARACTERS = 300  # a child with so much text is part of the document, and no field of its metadata
_is_paragraph = among("p title head")
_is_inline = among("i b u em strong hi span sub sup a ref name italic bold term")
_is_dropped = among("script style")


def document_of(unit: Element, text_fields: tuple[str, ...]) -> Document:
    """Return an element as a document. `text_fields` has the keys of the children that may hold a record's text."""
    meta: dict[str, Any] = {local_key(key): typed(value) for key, value in unit.attrib.items()}
    parts, fields = _parts_and_fields(unit, text_fields)
    meta |= {local_name(field): typed(field.text) for field in fields}
    body = "\n".join(running_text(part, _is_block, _is_dropped, spaced=("br", "lb")) for part in parts)
    is_record = unit.getparent() is not None
    name = str(meta["id"]) if is_record and meta.get("id") else None
    return Document(body, "paragraphs", name=name, meta=meta)


def _parts_and_fields(unit: Element, text_fields: tuple[str, ...]) -> tuple[list[Element], list[Element]]:
    """Return the elements that hold a unit's text, and those that hold its metadata."""
    children = [child for child in unit if local_name(child)]
    text_children = [child for child in children if field_key(local_name(child)) in text_fields]
    if not text_children or _has_words(unit.text):
        return [unit], []
    parts = []
    fields = []
    for child in children:
        is_short_leaf = len(child) == 0 and len(child.text or "") < _FIELD_CHARACTERS
        if is_short_leaf and child not in text_children:
            fields.append(child)
        else:
            parts.append(child)
    return parts, fields


def _is_block(element: Element) -> bool:
    """Tell whether an element is a paragraph of its own: by its name, or else because no text stands around it."""
    if _is_paragraph(element):
        return True
    parent = element.getparent()
    is_amid_text = parent is not None and (_has_words(parent.text) or _has_words(element.tail))
    return not is_amid_text and not _is_inline(element)


def _has_words(text: str | None) -> bool:
    return bool(text and text.strip())
