"""The reader of e-mail.

Takes: one message, as in an .eml or .emlx file, or many in the mbox format. A web page in MHTML is one too.

Yields: a document for each message: its plain text, or else its HTML. Quoted lines, signatures and attachments are left
out. One of an mbox file is named by its Message-ID. Metadata: subject, from, to, cc, newsgroups and date.

Refuses: a message that is larger than a document may be, or whose parts are nested beyond all use.
"""

import email
import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import MessageError
from email.header import decode_header
from email.message import Message
from email.utils import parsedate_to_datetime

from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.encodings import decoded
from lexdb.text.findings import Remark
from lexdb.text.readers import html, pages
from lexdb.text.readers.markup import Element, empty, outermost
from lexdb.text.readers.stream import SourceText, too_large

_HEADERS = ("subject", "from", "to", "cc", "newsgroups")
_LONGEST_HEADER = 10_000  # characters; decoding takes quadratic time
# The line before each message of an mbox file, with the sender and the time. A line of text may begin with From too.
_SEPARATOR = re.compile(rb"From \S.{0,200}?(?:\d\d:\d\d|\d{4})|From -?\s*$")
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \r\n"  # the bytes of byte-order marks, and space
_LENGTH = re.compile(rb"(\d{1,10}) *\n")
_ESCAPED_FROM = re.compile(rb">+From ")

_LONGEST_STUB = 300  # characters
_STUB_RATIO = 1.5  # the HTML beside a stub has over so many times its text

_QUOTED_LINES = re.compile(r"(?m)(?:^[ ]{0,3}>.*\n)+")
# The line that introduces a quotation has an address or a year, perhaps on the line before, and ends in a colon.
_INTRODUCTION = re.compile(r"(?m)^(?:(?:On|Am|Le|El|Il|Op|Em) .{0,200}\n)?.{0,300}: ?\s{0,4}\Z")
_SIGN_OF_INTRODUCTION = re.compile(r"@|\d{4}|wrote|writes")
_LONGEST_INTRODUCTION = 510
# After these comes a signature, or the whole message that is answered.
_END_OF_OWN_TEXT = re.compile(r"(?m)^(?:-- $|-{3,9} ?Original Message ?-{3}|(?:_{20,80}\n)?From: .*\nSent: )")
_QUOTING_NAMES = frozenset(["gmail_quote", "gmail_signature", "moz-cite-prefix", "moz-signature", "yahoo_quoted"])

_QUOTES = Remark("Messages whose quoted lines or signatures are left out")
_ATTACHMENTS = Remark("Attachments of messages are left out", "Save them as files.")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each message."""
    is_mbox = text.source.head().replace(b"\0", b"").lstrip(_BEFORE_TEXT).startswith(b"From ")
    for content in _messages(text, is_mbox=is_mbox):
        try:
            message = email.message_from_bytes(content)
            document = _document(message, text)
        except RecursionError:
            raise bad_file(text.label, "a message's parts are nested too deeply. Remove it.") from None
        if is_mbox:
            document.name = _header(message, "message-id").strip("<> ") or None
        yield document


def _messages(text: SourceText, *, is_mbox: bool) -> Iterator[bytes]:
    """Yield the bytes of each message, since each part of each may have an encoding of its own."""
    stream = text.as_bytes()
    lines: list[bytes] = []
    size = 0
    while line := stream.readline(limits.MAX_DOCUMENT_CHARACTERS):
        if is_mbox and _SEPARATOR.match(line):
            if any(map(bytes.strip, lines)):
                yield b"".join(lines).lstrip()
            lines = []
            size = 0
            continue
        lines.append(line[1:] if is_mbox and _ESCAPED_FROM.match(line) else line)
        size += len(line)
        if size > limits.MAX_DOCUMENT_CHARACTERS:
            raise too_large(text.label)
    yield _without_envelope(b"".join(lines).lstrip())


def _without_envelope(content: bytes) -> bytes:
    """Return a message without what Apple's Mail puts around it: its length before, and its flags after."""
    length = _LENGTH.match(content)
    return content[length.end() : length.end() + int(length[1])] if length else content


def _document(message: Message, text: SourceText) -> Document:
    meta = {name: _header(message, name) for name in _HEADERS}
    with suppress(ValueError, OverflowError):
        meta["date"] = parsedate_to_datetime(_header(message, "date")).date().isoformat()
    parts = list(_text_parts(message, text))
    is_saved_page = message.get_content_type() == "multipart/related" and "@" not in meta["from"] + meta["to"]
    if is_saved_page and parts and parts[0].get_content_subtype() == "html":
        return html.document_of(_content(parts[0], text), text)
    return Document("\n\n".join(_own_text(part, text) for part in parts), meta=meta)


def _header(message: Message, name: str) -> str:
    """Return a header as text, or nothing. Its words may be encoded, and in careless mail they are raw bytes."""
    written = next((value for key, value in message.raw_items() if key.lower() == name), "")
    unfolded = " ".join(decoded(written[:_LONGEST_HEADER].encode("ascii", "surrogateescape")).split())
    if "=?" not in unfolded:
        return unfolded
    try:
        pieces = decode_header(unfolded)
    except (MessageError, ValueError):
        return unfolded
    return "".join(piece if isinstance(piece, str) else decoded(piece, charset) for piece, charset in pieces)


def _text_parts(part: Message, text: SourceText) -> Iterator[Message]:
    """Yield the parts that make a message's own text."""
    content_type = part.get_content_type()
    children = [child for child in part.get_payload() if isinstance(child, Message)] if part.is_multipart() else []
    if part.get_content_disposition() == "attachment":
        text.remark(_ATTACHMENTS, 1)
    elif content_type == "multipart/alternative" and children:
        yield from _text_parts(_best_alternative(children, text), text)
    elif content_type == "multipart/related" and children:  # whose other parts are the pictures of the first
        yield from _text_parts(children[0], text)
    elif children:
        for child in children:
            yield from _text_parts(child, text)
    elif content_type in ("text/plain", "text/html"):
        yield part
    else:
        text.remark(_ATTACHMENTS, 1)


def _best_alternative(parts: list[Message], text: SourceText) -> Message:
    """Return the plain text of some alternatives, unless that is a stub such as "Your program cannot show HTML"."""
    plain = next((part for part in parts if part.get_content_type() == "text/plain"), None)
    rich = next((part for part in parts if part.get_content_type() == "text/html" or part.is_multipart()), None)
    if plain is None or rich is None:
        return next(part for part in (plain, rich, parts[0]) if part is not None)
    plain_size = len(_content(plain, text).strip())
    if plain_size > _LONGEST_STUB:
        return plain
    html_parts = (part for part in rich.walk() if part.get_content_type() == "text/html")
    rich_size = sum(len(pages.visible_text(pages.parsed(_content(part, text), text.label))) for part in html_parts)
    return rich if rich_size > _STUB_RATIO * plain_size else plain


def _content(part: Message, text: SourceText) -> str:
    payload = part.get_payload(decode=True)
    content = decoded(
        payload if isinstance(payload, bytes) else b"", part.get_content_charset() or text.options.encoding
    )
    return content.replace("\r\n", "\n")


def _own_text(part: Message, text: SourceText) -> str:
    """Return what the sender wrote in a part, as raw text."""
    content = _content(part, text)
    if part.get_content_subtype() == "html":
        page = pages.parsed(content, text.label)
        quotations = outermost(page, _is_quotation)
        if quotations:
            text.remark(_QUOTES)
        empty(quotations)
        content = pages.visible_text(page).replace("\n", "\n\n")
    own = _without_quotations(_END_OF_OWN_TEXT.split(content + "\n", maxsplit=1)[0])
    if own.strip() != content.strip():
        text.remark(_QUOTES)
    if str(part.get_param("format")).lower() == "flowed":  # where a space at the end of a line joins it to the next
        return own.replace(" \n", "" if str(part.get_param("delsp")).lower() == "yes" else " ")
    return own


def _is_quotation(element: Element) -> bool:
    return element.get("type") == "cite" or not _QUOTING_NAMES.isdisjoint(element.get("class", "").split())


def _without_quotations(content: str) -> str:
    *before_quotations, last = _QUOTED_LINES.split(content)
    return "\n".join([*map(_without_introduction, before_quotations), last])


def _without_introduction(stretch: str) -> str:
    introduction = _INTRODUCTION.search(stretch, max(0, len(stretch) - _LONGEST_INTRODUCTION))
    if introduction and _SIGN_OF_INTRODUCTION.search(introduction[0]):
        return stretch[: introduction.start()]
    return stretch
