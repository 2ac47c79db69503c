"""Bytes to text, as a stream.

The encoding is the first of these that applies: what a byte-order mark shows, what the user names, UTF-8 if that
fits, what an XML or HTML file declares, and a guess, which is recorded.
"""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import numpy as np

from lexdb.errors import InputError, UsageError, bad_file
from lexdb.text.encoding_guess import guess_encoding

_BLOCK_BYTES = 1 << 20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_JIS_ESCAPE = b"\x1b$B"  # switches to kanji in ISO-2022-JP, whose bytes are all ASCII and so would pass for UTF-8

# UTF-16 without a mark shows in the NUL that each ASCII character has, always on the same side.
_UTF16_SAMPLE_BYTES = 4096
_UTF16_NUL_SHARE = 1 / 16  # of the sample: one side has more NULs than this
_UTF16_STRAY_SHARE = 1 / 8  # of those NULs: the other side has fewer than this

_DECLARATION_BYTES = 2048  # how far into a file a declaration is sought
_XML_DECLARATION = rb"\?xml[^>]*?encoding"
_HTML_DECLARATION = rb"[\s\S]*?<meta[^<>]*?charset"
_DECLARED_NAME = rb"""\s*=\s*["']?([\w-]+)"""
_DECLARATION = re.compile(rb"\s*<(?:%b|%b)%b" % (_XML_DECLARATION, _HTML_DECLARATION, _DECLARED_NAME), re.IGNORECASE)
# Files that declare one of these often have characters that only Windows' larger version of it has.
_WINDOWS_VERSIONS = {"iso8859-1": "cp1252", "ascii": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030"}

# With this many sound characters beyond ASCII for each bad one, a file is damaged UTF-8 and not in another encoding.
_SOUND_PER_BAD = 2
# A block of text may have one NUL in so many characters, and a few besides. With more it is binary data.
_CHARACTERS_PER_NUL = 500
_STRAY_NULS = 2


def codec_name(encoding: str) -> str:
    """Return Python's own name for an encoding, or raise a `UsageError` if there is no such encoding of text."""
    try:
        b"x".decode(encoding, "ignore")  # refuses such codecs as base64, which `lookup` knows too
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise UsageError(f"{encoding!r} is not an encoding. Try utf-8, utf-16, cp1252 or shift_jis.") from None


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, by a byte-order mark or by the NULs of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:_UTF16_SAMPLE_BYTES]
    even_nuls = sample[::2].count(0)
    odd_nuls = sample[1::2].count(0)
    fewer, more = sorted((even_nuls, odd_nuls))
    if more > _UTF16_NUL_SHARE * len(sample) and fewer < _UTF16_STRAY_SHARE * more:
        return "utf-16-le" if odd_nuls > even_nuls else "utf-16-be"
    return None


def _declared_encoding(head: bytes) -> str | None:
    """Return the name that an XML or HTML file gives its encoding, as it is written there."""
    declaration = _DECLARATION.match(head[:_DECLARATION_BYTES])
    return declaration[1].decode() if declaration else None


def _is_damaged_utf8(block: bytes) -> bool:
    """Tell whether bytes that are not all UTF-8 are so for the most part."""
    text = block.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    bad = text.count("\ufffd")
    return beyond_ascii - bad >= _SOUND_PER_BAD * bad


def line_feeds(block: bytes) -> int:
    """Count the line feeds in some bytes, many times quicker than Python would."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _is_binary(text: str) -> bool:
    """Tell whether there are NULs all through a text. Padding at its end is common in text files."""
    return text.strip("\0").count("\0") > len(text) / _CHARACTERS_PER_NUL + _STRAY_NULS


def decoded(content: bytes, declared: str | None = None) -> str:
    """Return a part of a message or a web archive as text, which never fails, since one part must not stop the rest.

    The encoding is the first that fits of the declared one, UTF-8, the text's own declaration and a guess.
    """
    is_plain_western = _known_codec(declared) == "cp1252"  # which is often declared of UTF-8, and fits any bytes
    candidates = ["utf-8", declared] if is_plain_western else [declared, "utf-8"]
    for encoding in map(_known_codec, [marked_encoding(content), *candidates, _declared_encoding(content)]):
        with suppress(UnicodeError):
            if encoding:
                return content.decode(encoding).removeprefix("\ufeff")
    guess = "utf-8" if _is_damaged_utf8(content) else guess_encoding(content[:_BLOCK_BYTES])
    return content.decode(guess or "utf-8", "replace")


def _known_codec(declared: str | None) -> str | None:
    """Return the codec for a declared encoding, or None if Python does not know that name."""
    with suppress(UsageError):
        name = codec_name(declared or "")
        return _WINDOWS_VERSIONS.get(name, name)
    return None


class Decoder:
    """The text of a stream in blocks, with "\\n" for every line end and no byte-order marks.

    A stream of no known encoding is read as UTF-8. While all its text has been ASCII, which the other encodings read
    alike, the decoder can still change to one of them. So `encoding` and `guessed` are final only at the end.
    """

    def __init__(self, stream: IO[bytes], label: str, encoding: str | None = None) -> None:
        self._stream = stream
        self._label = label
        self._given_encoding = encoding
        self.encoding = "utf-8"
        self.guessed = False

    def __iter__(self) -> Iterator[str]:
        """Yield the text block by block. There is always at least one block, which may be empty."""
        block = self._stream.read(_BLOCK_BYTES)
        known = self._known_encoding(block)
        declared = _declared_encoding(block)
        self.encoding = codec_name(known or "utf-8")
        decoder = codecs.getincrementaldecoder(self.encoding)()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        may_change = not known
        line = 1
        while True:
            is_last = not block
            # The start of a character that the previous block cut short, which another decoder would have to read.
            pending = decoder.getstate()[0] if may_change else b""
            try:
                text = decoder.decode(block, is_last)
            except UnicodeError as error:
                if not may_change or _is_damaged_utf8(pending + block):
                    raise self._undecodable(block, error, line) from None
                block = pending + block
                self._change_encoding(block, declared, line)
                decoder = codecs.getincrementaldecoder(self.encoding)()
                may_change = False
                continue
            may_change = may_change and text.isascii()
            has_returns = "\r" in text or bool(newlines.getstate()[1])  # one may be held back from the last block
            text = (newlines.decode(text, is_last) if has_returns else text).replace("\ufeff", "")
            if b"\0" in block and _is_binary(text):
                raise bad_file(self._label, "this is binary data, not text. Leave it out, or use --skip-bad.")
            line += text.count("\n") if has_returns or self.encoding != "utf-8" else line_feeds(block)
            yield text
            if is_last:
                return
            block = self._stream.read(_BLOCK_BYTES)

    def _known_encoding(self, head: bytes) -> str | None:
        """Return the encoding where the first block or the user settles it."""
        if encoding := marked_encoding(head) or self._given_encoding:
            return encoding
        if _JIS_ESCAPE in head and head.isascii():
            return "iso2022_jp"
        return None

    def _change_encoding(self, block: bytes, declared: str | None, line: int) -> None:
        """Take the declared encoding, or else a guess, for a block that has proved not to be UTF-8."""
        if (known := _known_codec(declared)) and not known.startswith("utf"):
            self.encoding = known
            return
        has_inner_nuls = b"\0" in block.rstrip(b"\0")
        guess = None if has_inner_nuls else guess_encoding(block)
        if not guess:
            problem = "this is not text in an encoding that lexdb can tell. Name it with --encoding, or use --skip-bad."
            raise bad_file(self._label, problem, line)
        self.encoding = codec_name(guess)
        self.guessed = True

    def _undecodable(self, block: bytes, error: UnicodeError, first_line: int) -> InputError:
        """Return the error for a block that begins in `first_line`, which names the line of its first bad byte."""
        sound_text = block[: getattr(error, "start", 0)].decode(self.encoding, "ignore")
        problem = f"some bytes here are not {self.encoding}. Mend them, or name the file's encoding with --encoding."
        return bad_file(self._label, problem, first_line + sound_text.count("\n"))
