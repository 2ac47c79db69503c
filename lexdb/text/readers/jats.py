"""Journal articles in JATS, as PubMed Central has them, for the reader of XML.

Takes: an <article> with a <front>.

Yields: a document with a paragraph to a line: the title, the abstracts, the body, and the captions of the figures that
are kept apart from it. References, tables, formulas and labels are left out. Metadata: title, journal, year, DOI, PMID.

Refuses: nothing; what is missing is left out.
"""

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.markup import Element, among, first_text, running_text, year_of
from lexdb.text.readers.stream import SourceText

# The parts that are read, in this order. {*} stands for any namespace.
_PARTS = ("{*}front//{*}title-group/{*}article-title", "{*}front//{*}abstract", "{*}body", "{*}floats-group")
_is_block = among("p title article-title list-item caption td th disp-quote sec def term label")
_is_dropped = among("ref-list table-wrap math tex-math disp-formula object-id label graphic media")

_APPARATUS = Remark("Articles in JATS whose references, tables, formulas or back matter are left out")


def document_of(article: Element, text: SourceText) -> Document:
    """Return an article as a document. `text` is its file."""
    if next(article.iter("{*}back", "{*}table-wrap", "{*}disp-formula", "{*}sub-article"), None) is not None:
        text.remark(_APPARATUS)
    parts = [part for path in _PARTS for part in article.iterfind(path)]
    body = "\n".join(running_text(part, _is_block, _is_dropped, spaced=("break",)) for part in parts)
    ids = {element.get("pub-id-type"): element.text for element in article.iterfind("{*}front//{*}article-id")}
    meta = {
        "title": first_text(article, "article-title"),
        "journal": first_text(article, "journal-title"),
        "year": year_of(first_text(article, "pub-date/year")),
        "doi": ids.get("doi"),
        "pmid": ids.get("pmid"),
    }
    return Document(body, "paragraphs", meta=meta)
