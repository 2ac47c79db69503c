"""Texts in TEI, and those of the British National Corpus, for the reader of XML.

Takes: a <TEI> element or a part of one, of running text or with its words marked as <w>.

Yields: a document without the header and the editors' matter, in which a correction is read in place of what it
corrects. Metadata: what `tei_header` finds. Its language is the element's xml:lang.

- Running text has a paragraph to a line, with the words joined that a line's end has broken. The notes come last.
- A text with <w> keeps its tokens (see `xml_words`), and has regions for its divisions, speeches and names.

Refuses: nothing; what is missing is left out.
"""

from itertools import islice

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers import other_xml, tei_header, xml_words
from lexdb.text.readers.markup import Element, among, language_tag, local_name, take_out, text_line, unbroken_text
from lexdb.text.readers.stream import SourceText

_MOST_OPTIONS = 20  # of a choice, that are looked at
_SPACED = ("l", "s")  # verses and sentences
_is_block_by_name = among(
    "p head ab lg item cell u speaker stage note trailer byline opener closer dateline salute signed "
    "titlePart docAuthor div text label"
)
_is_editorial = among("teiHeader fw del figDesc desc facsimile standOff")
_REPORTED = ("{*}fw", "{*}del", "{*}figDesc", "{*}rdg", "{*}incident", "{*}kinesic", "{*}vocal")
_is_edited_form = among("corr reg expan")
_is_note = among("note")
_is_region = among("p head div u sp seg l name rs persName placeName quote note mw")

_EDITORS_MATTER = Remark("TEI texts whose running heads, deletions, variants or descriptions are left out")


def document_of(tei: Element, text: SourceText) -> Document:
    """Return a <TEI> element as a document. `text` is its file."""
    meta = tei_header.metadata(tei)
    document = _text_of(tei, text)
    document.meta = meta
    return document


def part_of(element: Element, text: SourceText) -> Document:
    """Return an element inside a text, such as a speech, as a document with its attributes for metadata."""
    document = _text_of(element, text)
    document.meta = other_xml.attribute_fields(element)
    return document


def _text_of(element: Element, text: SourceText) -> Document:
    if any(map(text_line, element.iter(*_REPORTED))):
        text.remark(_EDITORS_MATTER)
    if element.find(".//{*}w") is not None:
        document = xml_words.document_of(element, _is_block, _is_dropped, _is_region)
    else:
        # A note stands inside its sentence, so it is read after the text, as a paragraph of its own.
        parts = [element, *take_out(element, _is_note, is_dropped=_is_dropped)]
        document = Document(unbroken_text(parts, _is_block, _is_dropped, _SPACED), "paragraphs")
    document.language = language_tag(element)
    return document


def _has_parent(element: Element, name: str) -> bool:
    parent = element.getparent()
    return parent is not None and local_name(parent) == name


def _is_block(element: Element) -> bool:
    """Tell whether an element is a paragraph. In a speech, <seg> is one."""
    return _is_block_by_name(element) or (local_name(element) == "seg" and _has_parent(element, "u"))


def _is_dropped(element: Element) -> bool:
    """Tell whether an element is editors' matter, or one of several readings and not the one that is taken."""
    if _has_parent(element, "choice"):
        choice = element.getparent()
        return element is not next(filter(_is_edited_form, islice(choice, _MOST_OPTIONS)), choice[0])
    if local_name(element) == "rdg":  # the lemma comes first; without one, the first witness stands for the text
        variants = next(element.iterancestors("{*}app"), element)
        return element is not next(variants.iter("{*}lem", "{*}rdg"))
    return _is_editorial(element)
