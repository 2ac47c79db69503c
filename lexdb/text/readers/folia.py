"""Texts in FoLiA, for the reader of XML.

Takes: a <FoLiA> element or a part of one. Any level of it may have the text, in a <t>, and so may several.

Yields: a document with the text of the lowest level that has it, as corrected. Words keep their tags, lemmas and
dependencies (see `xml_words`). Metadata: the <meta> fields.

Refuses: nothing; what is missing is left out.
"""

from lxml import etree

from lexdb.text.document import Document
from lexdb.text.readers import other_xml, xml_words
from lexdb.text.readers.markup import Element, among, local_name, outermost, running_text

_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_is_block = among("p head div item cell caption note event utt entry def ex term label")
_is_region = among("p head div event utt quote note")
_has_text = among("p head div item cell caption note event utt entry def ex term label s w part quote list table")
# Earlier and other readings, and the layers of annotation, some of which repeat the words.
_is_apparatus = among(
    "metadata original suggestion alt altlayers hiddenw morphology phonology ph str desc comment content foreign-data "
    "entities chunking syntax dependencies timing semroles coreferences statements sentiments observations modalities "
    "spanrelations complexalignments relation alignment"
)


def document_of(unit: Element) -> Document:
    """Return an element as a document."""
    meta = other_xml.fields_in(unit.iterfind("{*}metadata//{*}meta"))
    if local_name(unit) != "FoLiA":
        meta |= other_xml.attribute_fields(unit)
    _give_words_their_dependencies(unit)
    _keep_lowest_text(unit)
    if unit.find(".//{*}w") is None:
        document = Document(
            running_text(unit, _is_block, _is_apparatus, spaced=("br", "s", "t-hspace", "t-whitespace")), "paragraphs"
        )
    else:
        document = xml_words.document_of(unit, _is_block, _is_apparatus, _is_region)
    document.meta = meta
    return document


def _give_words_their_dependencies(unit: Element) -> None:
    words = {word.get(_XML_ID): word for word in unit.iter("{*}w")}
    heads = set()
    for dependency in unit.iter("{*}dependency"):
        head = dependency.find("{*}hd/{*}wref")
        dependant = dependency.find("{*}dep/{*}wref")
        if head is not None and dependant is not None and dependant.get("id") in words:
            heads.add(head.get("id"))
            words[dependant.get("id")].attrib.update(
                {"head": head.get("id", ""), "deprel": dependency.get("class", "")}
            )
    for identifier in heads & words.keys():
        words[identifier].set("head", words[identifier].get("head", xml_words.ROOT))


def _keep_lowest_text(unit: Element) -> None:
    """Remove all but one text of each stretch, and write each word as TEI does."""
    for element in outermost(unit, _is_apparatus):
        element.getparent().remove(element)
    etree.strip_tags(unit, "{*}correction", "{*}new", "{*}current")
    for element in list(unit.iter()):
        texts = element.findall("{*}t")
        current = [text for text in texts if text.get("class", "current") == "current"] or texts
        has_lower_text = any(_has_text(child) and child.find(".//{*}t") is not None for child in element)
        for text in texts:
            if has_lower_text or text is not current[0]:
                element.remove(text)
    for word in list(unit.iter("{*}w")):
        _as_in_tei(word)


def _as_in_tei(word: Element) -> None:
    """Make a word's text its own, and its annotation attributes."""
    kept = {key: word.get(key) for key in (_XML_ID, "head", "deprel") if key in word.attrib}
    for name in "pos", "lemma":
        if (annotation := word.find(f"{{*}}{name}")) is not None:
            kept[name] = annotation.get("class", "")
    if word.get("space") == "no":
        kept["join"] = "right"
    text = "".join(piece for element in word.findall("{*}t") for piece in element.itertext())
    word.clear()
    word.attrib.update(kept)
    word.text = text.strip()
