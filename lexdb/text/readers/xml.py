"""The reader of XML, which cuts a file into units and hands each to the module for its vocabulary.

Takes: well-formed XML, with one root or several.

Yields: a document for each unit, or for the whole file if it has none. --document-element names the units; else:

    The unit                                    Is read by
    <TEI>, <TEI.2>, <bncDoc>                    `tei`
    <PubmedArticle>, <PubmedBookArticle>        `pubmed`
    <article> with a <front>                    `jats`
    <FoLiA>                                     `folia`
    OpenDocument's <document>                   `odt`
    a record, as `xml_shape` finds them         `other_xml`

A translation memory in TMX has a document for each language (see `tmx`).

Refuses: XML that is not well-formed, or that goes beyond the parser's limits on nesting and on the growth of entities;
a unit that is larger than a document may be; and, unless the format was named, a file with no running text.
"""

from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.findings import no_text
from lexdb.text.readers import element_names, folia, jats, odt, other_xml, pubmed, tei, tmx, xml_shape
from lexdb.text.readers.markup import Element, ElementTest, folded_name, local_name, outermost, root_name
from lexdb.text.readers.records import text_fields
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.xml_units import Cutter, Unit

_VOCABULARY_OF_WORK = {
    "TEI": "tei",
    "TEI.2": "tei",
    "bncDoc": "tei",
    "PubmedArticle": "pubmed",
    "PubmedBookArticle": "pubmed",
    "FoLiA": "folia",
}
_FLAT_ODT = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}document"
_EVIDENT_RECORDS = element_names.RECORDS  # taking these for documents is no guess to report


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each unit."""
    named = text.options.document_element
    if root_name(text.head) == "tmx" and not named:
        yield from tmx.documents_of(text)
        return
    reading = _Reading(text)
    for unit in Cutter(text, keeps_prose=not named).units(reading.choose):
        yield reading.document_of(unit)


def _vocabulary_of_work(element: Element) -> str | None:
    name = local_name(element)
    if name == "article" and element.find("{*}front") is not None:
        return "jats"
    return "odt" if element.tag == _FLAT_ODT else _VOCABULARY_OF_WORK.get(name)


def _is_work(element: Element) -> bool:
    return _vocabulary_of_work(element) is not None


class _Reading:
    """What has been found out about one file."""

    def __init__(self, text: SourceText) -> None:
        self._text = text
        self._prose_names: frozenset[str] = frozenset()

    def choose(self, top: Element, is_complete: bool) -> ElementTest | None:
        """Return the test for the file's units, or None if its first part shows none."""
        named = self._text.options.document_element
        if not named and outermost(top, _is_work):
            return _is_work
        self._prose_names = xml_shape.prose_names(top)
        names = self._named_records(top, named, is_complete) if named else xml_shape.record_names(top)
        if not names and not is_complete:
            return None
        if not named:
            self._check_for_text(top)
            for name in sorted(names - _EVIDENT_RECORDS):
                self._text.remark(element_names.guessed_documents(name))
        return lambda element: folded_name(element) in names

    def _named_records(self, top: Element, named: str, is_complete: bool) -> frozenset[str]:
        wanted = element_names.as_compared(named)
        present = set(map(folded_name, top.iterdescendants()))
        if is_complete and wanted not in present:
            raise element_names.no_such_element(self._text.label, wanted, present)
        return frozenset({wanted} & present)

    def _check_for_text(self, top: Element) -> None:
        if not self._text.options.input_format and not xml_shape.shows_text(top, text_fields(self._text.options)):
            cure = "Name the element that has it with --text-column, or give --input-format xml to take what there is."
            raise no_text(self._text.label, "XML without running text", f"this XML shows no running text. {cure}")

    def document_of(self, unit: Unit) -> Document:
        """Return a unit as a document."""
        element = unit.element
        work = next(filter(_is_work, [element, *element.iterancestors()]), None)
        vocabulary = None if work is None else _vocabulary_of_work(work)
        if element is work:
            return self._work(element, vocabulary)
        if vocabulary == "tei":
            document = tei.part_of(element, self._text)
        elif vocabulary == "folia":
            document = folia.document_of(element)
        else:
            document = other_xml.document_of(element, self._prose_names, self._text)
        if not unit.is_whole_file and document.meta.get("id") is not None:
            document.name = str(document.meta["id"])
        document.meta = element_names.inherited(unit.outer_fields, document.meta)
        return document

    def _work(self, element: Element, vocabulary: str | None) -> Document:
        match vocabulary:
            case "tei":
                return tei.document_of(element, self._text)
            case "pubmed":
                return pubmed.document_of(element)
            case "jats":
                return jats.document_of(element, self._text)
            case "folia":
                return folia.document_of(element)
            case _:
                return odt.document_of(element, element, element, self._text)
