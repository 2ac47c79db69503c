"""Parsing XML a part at a time, so that what has been dealt with can leave the tree.

Nothing outside the file is ever loaded, neither a DTD nor an entity; HTML's names of characters are understood in their
place. The whole file is put inside one more element, so that it may have several roots.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5

from lxml import etree

from lexdb.errors import InputError, bad_file
from lexdb.text.readers.markup import BEFORE_ROOT, Element
from lexdb.text.readers.stream import END_OF_FILE, SourceText

_TOP = "lexdb-file"
_DECLARATION = re.compile(r"<\?xml\s[^<>]*+>")  # of which files that were joined end to end have several
_NAMED_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(\w{2,32};)")  # any but XML's own five
_STRAY_SIGN = re.compile(r"&(?!#?\w{1,32};)|<(?![^\W\d]|[/!?])")
_BYTES_AT_ONCE = 1 << 20
# What the parser's messages add that is of no use: advice to programmers, and a place that ours gives itself.
_PARSER_ASIDE = re.compile(r",? (use XML_PARSE_HUGE.*|try XML_PARSE_HUGE.*|line \d+, column \d+)")


def growing_tree(text: SourceText) -> Iterator[tuple[Element, int]]:
    """Yield the element around the file each time that its tree has grown, with the number of bytes that were added.

    The last elements may still be open, and must be left as they are until the iteration has ended.
    """
    parser = etree.XMLPullParser(
        ("start",),
        tag=_TOP,
        encoding="utf-8",
        resolve_entities="internal",
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    top = None
    try:
        for chunk in _chunks(text):
            parser.feed(chunk)
            for _, element in parser.read_events():
                top = element if top is None else top
            if top is not None:
                yield top, len(chunk)
        parser.feed(f"</{_TOP}>".encode())
        yield parser.close(), 0
    except etree.XMLSyntaxError as error:
        raise _not_well_formed(text.label, error) from None


def _chunks(text: SourceText) -> Iterator[bytes]:
    """Yield the text as UTF-8, without padding and with its named characters spelt out. Every line keeps its number."""
    # Text between tags that does not claim to be XML seldom escapes its signs.
    is_loose = not _DECLARATION.search(text.head) and "<![CDATA[" not in text.head and "<!ENTITY" not in text.head
    for number, block in enumerate(text.blocks()):
        block = block.replace("\0", "").replace(END_OF_FILE, "")
        block = _DECLARATION.sub(lambda declaration: "\n" * declaration[0].count("\n"), block)
        if number == 0:
            root_start = BEFORE_ROOT.match(block).end()  # type: ignore[union-attr]
            block = f"{block[:root_start]}<{_TOP}>{block[root_start:]}"
        if is_loose:
            block = _STRAY_SIGN.sub(lambda sign: html.escape(sign[0]), block)
        encoded = _NAMED_ENTITY.sub(_spelt_out, block).encode("utf-8", "replace")
        for start in range(0, len(encoded), _BYTES_AT_ONCE):
            yield encoded[start : start + _BYTES_AT_ONCE]


def _spelt_out(entity: re.Match[str]) -> str:
    """Return the character for an entity such as &alpha;, by HTML's names. Leave any other entity to the parser."""
    name = entity[1]
    return html.escape(html5[name]) if name in html5 else entity[0]


def _not_well_formed(label: str, error: etree.XMLSyntaxError) -> InputError:
    cause = _PARSER_ASIDE.sub("", error.msg or "it is empty")
    if _TOP in cause:
        cause = "an element is never closed, or is closed without having been opened"
    cure = "Mend it, or give --input-format html or text."
    return bad_file(label, f"this is not well-formed XML ({cause}). {cure}", error.lineno)
