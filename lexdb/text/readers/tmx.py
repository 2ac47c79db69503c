"""Translation memories in TMX, for the reader of XML.

Takes: units that each have a segment in several languages.

    <tu><tuv xml:lang="en"><seg>It leaks.</seg></tuv><tuv xml:lang="de"><seg>Es leckt.</seg></tuv></tu>

Yields: a document for each language, with a segment to a line and without the codes of its formatting. With --language,
only those in that language. Metadata: `locale`, which is the language as the file writes it.

Refuses: what the reader of XML refuses.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.languages import base_code, declared_language
from lexdb.text.readers.markup import Element, among, language_tag, running_text
from lexdb.text.readers.stream import Buffer, SourceText
from lexdb.text.readers.xml_units import Cutter

_is_unit = among("tu")
_LINE_BREAK = re.compile(r"(?i)<br|\\(?:line|tab|n)\b")  # as a code
_is_code = among("bpt ept it ph ut")

_OTHER_LANGUAGES = Remark("Translation memories whose other languages are left out", "Leave out --language for all.")


def documents_of(text: SourceText) -> Iterator[Document]:
    """Yield a document for each language."""
    segments: dict[str, Buffer] = defaultdict(lambda: Buffer(text.label))
    for unit in Cutter(text, keeps_prose=False).units(lambda _top, _is_complete: _is_unit):
        for variant in unit.element.iterfind("{*}tuv"):
            locale = (variant.get("lang") or language_tag(variant) or "").lower()
            for segment in variant.iterfind("{*}seg"):
                segments[locale].add(_text_of(segment) + "\n")
    wanted = text.options.language
    for locale, lines in segments.items():
        if wanted and base_code(wanted) != base_code(locale):
            text.remark(_OTHER_LANGUAGES)
        else:
            yield Document(lines.take(), "paragraphs", meta={"locale": locale}, language=declared_language(locale))


def _text_of(segment: Element) -> str:
    for placeholder in segment.iter("{*}ph"):
        if _LINE_BREAK.search(placeholder.text or ""):
            placeholder.tag = "br"
            placeholder.text = None
    return running_text(segment, lambda _: False, _is_code, spaced=("br",))
