"""What every reader is handed: a source's text in blocks, in lines, or whole."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import IO

from lexdb.errors import InputError, bad_file, excerpt
from lexdb.text import limits
from lexdb.text.document import Options
from lexdb.text.encodings import Decoder, marked_encoding
from lexdb.text.files import Source
from lexdb.text.findings import Findings, Remark

# Control-Z, with which DOS programs end a text file. It and NULs are padding, which the readers pass over.
END_OF_FILE = "\x1a"
PADDING = f"\0{END_OF_FILE}"


class SourceText:
    """A source that is decoded on demand, with the user's options for reading it.

    Look at `head` as often as you like, and then go through the text once, by `blocks`, `lines` or `whole`. Every line
    ends in a line feed, whatever the file has. Binary data, bytes that do not fit the encoding, and more text at once
    than a document may have are refused. A reader of a binary format takes `source.stream` and decodes nothing.
    """

    def __init__(self, source: Source, options: Options, findings: Findings) -> None:
        self.source = source
        self.options = options
        self.input_format = options.input_format or ""  # the name of its format, once that is known
        self._findings = findings
        self.label = source.label  # what messages call the source
        self._decoder = Decoder(source.stream, source.label, options.encoding)
        self._decoded = iter(self._decoder)
        self._head: str | None = None

    @property
    def head(self) -> str:
        """The first block that was decoded: about a megabyte, which may end inside a line."""
        if self._head is None:
            self.source.stream.seek(0)
            self._head = next(self._decoded)
        return self._head

    @property
    def encoding(self) -> str | None:
        """The encoding that the text is read in, or None if nothing has been decoded."""
        return None if self._head is None else self._decoder.encoding

    @property
    def is_encoding_guessed(self) -> bool:
        """Whether that encoding is a guess."""
        return self._decoder.guessed

    def remark(self, remark: Remark, count: int = 0, *, example: str | None = None) -> None:
        """Tell the user something of this file, such as what was left out. A `count` adds to earlier ones."""
        self._findings.remark(remark, f"{self.label} ({excerpt(example)})" if example else self.label, count)

    def part(self, content: bytes, encoding: str | None = None) -> "SourceText":
        """Return something that is packed inside this file, such as a chapter, for another reader to take."""
        source = Source(self.source.name, self.label, io.BytesIO(content))
        return SourceText(source, replace(self.options, encoding=encoding), self._findings)

    def as_bytes(self) -> IO[bytes]:
        """Return the file from its start, with ASCII as ASCII and without a byte-order mark, but not decoded."""
        if marked_encoding(self.source.head()):
            return io.BytesIO(self.whole().encode(errors="replace"))
        self.source.stream.seek(0)
        return self.source.stream

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole lines. Each ends in a line break, even where the file does not."""
        unfinished_line = Buffer(self.label)
        for block in chain([self.head], self._decoded):
            end_of_lines = block.rfind("\n") + 1
            if end_of_lines:
                yield unfinished_line.take() + block[:end_of_lines]
            unfinished_line.add(block[end_of_lines:])
        if last_line := unfinished_line.take():
            yield last_line + "\n"

    def lines(self) -> Iterator[str]:
        """Yield each line, without its line break."""
        for block in self.blocks():
            yield from block[:-1].split("\n")

    def whole(self) -> str:
        """Return all the text."""
        buffer = Buffer(self.label)
        for block in chain([self.head], self._decoded):
            buffer.add(block)
        return buffer.take()


class Buffer:
    """Text that is gathered part by part, up to the size that a document may have."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._parts: list[str] = []
        self._size = 0

    def add(self, text: str) -> None:
        """Append some text, and refuse the file if that makes too much."""
        self._parts.append(text)
        self._size += len(text)
        if self._size > limits.MAX_DOCUMENT_CHARACTERS:
            raise too_large(self._label)

    def take(self) -> str:
        """Return what has been gathered, and begin anew."""
        text = "".join(self._parts)
        self._parts = []
        self._size = 0
        return text


def too_large(label: str) -> InputError:
    """Return the error for a document beyond the limit."""
    return bad_file(label, f"a document is over {limits.MAX_DOCUMENT_CHARACTERS:,} characters, the limit. Split it.")
