"""PubMed citations, for the reader of XML.

Takes: a <PubmedArticle> or a <PubmedBookArticle>.

Yields: a document named by its PMID, with the title and each section of the abstract as a paragraph. Metadata: title,
journal, year, and the MeSH headings as a list.

Refuses: nothing; what is missing is left out.
"""

from lexdb.text.document import Document
from lexdb.text.readers.markup import Element, first_text, text_line, year_of


def document_of(citation: Element) -> Document:
    """Return a citation as a document."""
    headings = [descriptor.text for descriptor in citation.iter("DescriptorName")]
    meta = {
        "title": first_text(citation, "ArticleTitle"),
        "journal": first_text(citation, "Journal/Title"),
        "year": year_of(first_text(citation, "PubDate")),
        "mesh": headings or None,
    }
    paragraphs = [*citation.iter("ArticleTitle"), *citation.iterfind(".//Abstract/AbstractText")]
    for paragraph in paragraphs:
        _close_up_scripts(paragraph)
    body = "\n".join(map(text_line, paragraphs))
    return Document(body, "paragraphs", name=first_text(citation, "PMID"), meta=meta)


def _close_up_scripts(paragraph: Element) -> None:
    """Remove the indentation before subscripts and superscripts. In an indented file, that is not the author's."""
    for script in paragraph.iter("sub", "sup"):
        previous = script.getprevious()
        if previous is None:
            parent = script.getparent()
            parent.text = _without_indent(parent.text or "")
        else:
            previous.tail = _without_indent(previous.tail or "")


def _without_indent(text: str) -> str:
    """Return text without the white space at its end, from the first line break in that."""
    content = text.rstrip()
    trailing_space = text[len(content) :]
    return content + trailing_space.partition("\n")[0]
