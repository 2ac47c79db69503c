"""TEI, JATS, PubMed and other XML, read as a stream. Nothing outside the file is ever loaded."""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from typing import Any

from lxml import etree

from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.readers import tei
from lexdb.text.readers.markup import Element, among, first_text, local, running_text
from lexdb.text.readers.records import TEXT_FIELDS, field_key, typed
from lexdb.text.readers.stream import Text, too_large

_UNITS = {"TEI", "TEI.2", "PubmedArticle", "PubmedBookArticle", "article"}
_RECORDS = {"doc", "document", "text", "record", "item", "entry", "page", "row", "post"}
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(\w{2,32};)")
_JATS_BLOCKS = among("p title article-title list-item caption td th disp-quote sec def term label")
_JATS_DROPPED = among("ref-list table-wrap math tex-math disp-formula object-id label graphic media")
_INLINE = among("i b u em strong hi span sub sup a ref name italic bold term")


def _year(date: str | None) -> int | None:
    found = re.search(r"\d{4}", date or "")
    return int(found[0]) if found else None


def _without_indent(text: str) -> str:
    """Return text without the white space at its end, from the first line break in that."""
    content = text.rstrip()
    return content + text[len(content) :].partition("\n")[0]


def _pubmed(unit: Element) -> Document:
    def line(element: Element) -> str:
        # Where a file has been indented, the space before a subscript is not the author's.
        for inner in element.iter("sub", "sup"):
            holder, field = (
                (inner.getparent(), "text") if inner.getprevious() is None else (inner.getprevious(), "tail")
            )
            setattr(holder, field, _without_indent(getattr(holder, field) or ""))
        return " ".join("".join(element.itertext()).split())

    parts = [*unit.iter("ArticleTitle"), *unit.iterfind(".//Abstract/AbstractText")]
    meta = {
        "title": first_text(unit, "ArticleTitle"),
        "journal": first_text(unit, "Journal/Title"),
        "year": _year(first_text(unit, "PubDate")),
    }
    headings = [element.text for element in unit.iter("DescriptorName")]
    return Document(
        "\n".join(map(line, parts)), "paragraphs", first_text(unit, "PMID"), meta | {"mesh": headings or None}
    )


def _jats(unit: Element) -> Document:
    parts = [
        *unit.iterfind("{*}front//{*}title-group/{*}article-title"),
        *unit.iterfind("{*}front//{*}abstract"),
        *unit.iterfind("{*}body"),
    ]
    body = "\n".join(
        running_text(part, _JATS_BLOCKS, _JATS_DROPPED, ("break",))
        for part in [*parts, *unit.iterfind("{*}floats-group")]
    )
    meta = {
        "title": first_text(unit, "article-title"),
        "journal": first_text(unit, "journal-title"),
        "year": _year(first_text(unit, "pub-date/year")),
    }
    ids = {element.get("pub-id-type"): element.text for element in unit.iterfind("{*}front//{*}article-id")}
    return Document(body, "paragraphs", meta=meta | {key: ids.get(key) for key in ("doi", "pmid")})


def _other(unit: Element, wanted: tuple[str, ...]) -> Document:
    """A record with a text element has its other simple elements for metadata. Elsewhere all text counts."""

    def is_block(element: Element) -> bool:
        parent = element.getparent()
        in_text = parent is not None and bool((parent.text or "").strip() or (element.tail or "").strip())
        return local(element) in ("p", "title", "head") or not (in_text or _INLINE(element))

    meta: dict[str, Any] = {key.rpartition("}")[2]: typed(value) for key, value in unit.attrib.items()}
    children = [child for child in unit if local(child)]
    holders = [child for child in children if field_key(local(child)) in wanted]
    if holders and not (unit.text or "").strip():
        fields = [
            child for child in children if child not in holders and not len(child) and len(child.text or "") < 300
        ]
        meta |= {local(child): typed(child.text) for child in fields}
        holders = [child for child in children if child not in fields]
    else:
        holders = [unit]
    body = "\n".join(running_text(part, is_block, among("script style"), ("br", "lb")) for part in holders)
    return Document(
        body, "paragraphs", str(meta["id"]) if meta.get("id") and unit.getparent() is not None else None, meta
    )


def _is_unit(element: Element) -> bool:
    name, parent = local(element), element.getparent()
    if name in _UNITS:
        return not any(local(above) in _UNITS for above in element.iterancestors())
    if name.lower() not in _RECORDS or parent is None or parent.getparent() is not None:
        return False
    # A lone <text> beside a title is a field of the root, not a record.
    return (
        local(parent) not in _UNITS
        and local(parent).lower() not in _RECORDS
        and (name.lower() != "text" or bool(element.attrib))
    )


def _document(unit: Element, text: Text) -> Document:
    name = local(unit)
    if name.startswith("TEI"):
        return tei.read(unit)
    if name.startswith("Pubmed"):
        return _pubmed(unit)
    if name == "article" and unit.find("{*}front") is not None:
        return _jats(unit)
    return _other(unit, (field_key(text.options.text_column),) if text.options.text_column else TEXT_FIELDS)


def _spelt_out(entity: re.Match[str]) -> str:
    """The DTDs that define &alpha; and its like are not loaded, so HTML's names stand in."""
    return html.escape(html5[entity[1]]) if entity[1] in html5 else entity[0]


def read(text: Text) -> Iterator[Document]:
    parser = etree.XMLPullParser(
        ("end",), encoding="utf-8", resolve_entities="internal", no_network=True, load_dtd=False
    )
    held, found, skipped = 0, False, 0
    try:
        for number, block in enumerate(text.blocks()):
            if not number:
                stripped = block.lstrip()
                skipped, block = block.count("\n", 0, len(block) - len(stripped)), stripped
            if (held := held + len(block)) > limits.MAX_DOCUMENT_CHARACTERS:
                raise too_large(text.label)
            data = _ENTITY.sub(_spelt_out, block.replace("\0", "").replace("\x1a", "")).encode("utf-8", "replace")
            for start in range(0, len(data), 1 << 20):
                parser.feed(data[start : start + (1 << 20)])
                for _, element in parser.read_events():
                    if _is_unit(element):
                        yield _document(element, text)
                        element.clear()
                        held, found = 0, True
        root = parser.close()
    except etree.XMLSyntaxError as error:
        cause = re.sub(
            r",? (use XML_PARSE_HUGE.*|try XML_PARSE_HUGE.*|line \d+, column \d+)", "", error.msg or "it is empty"
        )
        raise bad_file(
            text.label,
            f"this is not well-formed XML ({cause}). Mend it, or give --input-format html.",
            (error.lineno or 0) + skipped,
        ) from None
    if not found:
        yield _document(root, text)
