"""Word documents and PDF."""

import logging
import re
import zipfile
from collections import Counter
from collections.abc import Iterator

from lxml import etree

from lexdb.base.progress import log
from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.files import office_format
from lexdb.text.readers.markup import among, first_text, local, running_text
from lexdb.text.readers.stream import Text

_WORD_PARTS = ("word/document.xml", "word/footnotes.xml", "word/endnotes.xml")
_BROKEN_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]{1,40})[-\u00ad\u2010] *\n\s*([^\W\d_]+)")


def rejoin(text: str) -> str:
    """Words that were hyphenated at a line's end.

    The hyphen stays where the document mostly writes the word with one.
    """
    words = Counter(re.findall(r"[\w-]+", text.lower()))

    def mend(found: re.Match[str]) -> str:
        first, second = found.groups()
        keeps = (
            words[f"{first}-{second}".lower()] > words[(first + second).lower()]
            or second[0].isupper() != first[-1].isupper()
        )
        return f"{first}{'-' * keeps}{second}"

    return _BROKEN_WORD.sub(mend, text)


def read_docx(text: Text) -> Iterator[Document]:
    if office_format(text.source) != "docx":
        raise bad_file(text.label, "this is not a Word document. Save it as .docx, or give another --input-format.")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_blank_text=True)
    with zipfile.ZipFile(text.source.stream) as archive:
        try:
            parts = {
                name: etree.fromstring(archive.read(name), parser)
                for name in (*_WORD_PARTS, "docProps/core.xml")
                if name in archive.NameToInfo
            }
        except etree.XMLSyntaxError as error:
            raise bad_file(text.label, f"this Word document is damaged ({error.msg}). Save it again.") from None
    properties = parts.pop("docProps/core.xml", None)
    for element in (element for root in parts.values() for element in root.iter()):
        element.text = {"t": element.text, "noBreakHyphen": "-", "br": "\ue000", "tab": " "}.get(local(element))
    body = "\n".join(running_text(root, among("p"), among("del moveFrom Fallback rt pPr")) for root in parts.values())
    meta = (
        {}
        if properties is None
        else {"title": first_text(properties, "title"), "author": first_text(properties, "creator")}
    )
    # Only a line break inside a paragraph can have broken a word.
    yield Document(
        rejoin(body.replace("\n", "\x02").replace("\ue000", "\n")).replace("\n", " ").replace("\x02", "\n"),
        "paragraphs",
        meta=meta,
    )


def read_pdf(text: Text) -> Iterator[Document]:
    try:
        import pypdf
    except ImportError:
        raise bad_file(
            text.label, "reading PDF needs the documents extra. In lexdb's folder, run: pip install '.[documents]'"
        ) from None
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        reader = pypdf.PdfReader(text.source.stream)
        pages = [page.extract_text().strip() for page in reader.pages]
        meta = {"title": reader.metadata.title, "author": reader.metadata.author} if reader.metadata else {}
    except Exception as error:  # pypdf lets through whatever its parsers raise
        raise bad_file(
            text.label, f"this PDF is damaged or has a password ({error}). Save it again without one."
        ) from None
    if not any(pages):
        raise bad_file(text.label, "this PDF has no text, only pictures. Run OCR on it first, or use --skip-bad.")
    if not all(pages):
        log.warning("%s: %d of its %d pages have no text, and may need OCR.", text.label, pages.count(""), len(pages))
    without_numbers = (re.sub(r"\A\d{1,4} *\n|\n *\d{1,4}\Z", "", page) for page in pages)
    yield Document(rejoin("\n".join(without_numbers)), meta=meta)
