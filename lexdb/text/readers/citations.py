"""What the readers of bibliographic records share: a document from a title, an abstract and some fields."""

import re
from typing import Any

from lexdb.text.cleaning import without_entities
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.stream import SourceText

# The tags with which databases mark italics, subscripts and the parts of an abstract. Any other < is a sign.
_INLINE_TAG = re.compile(r"(?i)</?(?:jats:)?(?:i|b|u|em|strong|italic|bold|sub|sup|inf|scp?|span)(?: [^<>]{0,200})?>")
_BLOCK_TAG = re.compile(r"(?i)</?(?:jats:)?(?:p|br|h\d|sec|title)(?: [^<>]{0,200})?/?>")
_NO_ABSTRACT = re.compile(r"(?i)\[?(?:no abstract(?: available)?|abstract not available|n/a)\.?\]?")

_ONLY_TITLES = Remark("References with no abstract, whose text is their title alone")


def _plain(field: str) -> str:
    untagged = _BLOCK_TAG.sub("\n", _INLINE_TAG.sub("", field))
    return without_entities(untagged).strip()


def document_of(
    title: str | None, abstracts: list[str], fields: dict[str, Any], name: str | None, text: SourceText
) -> Document:
    """Return a reference as a document, with its title and each abstract as a paragraph. `text` is its file."""
    title = _plain(title or "")
    paragraphs = [_plain(abstract) for abstract in abstracts if abstract and not _NO_ABSTRACT.fullmatch(abstract)]
    if title and not paragraphs:
        text.remark(_ONLY_TITLES, 1)
    return Document("\n".join([title, *paragraphs]), "paragraphs", name=name, meta={"title": title, **fields})
