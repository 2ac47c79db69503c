"""What the readers of text formats share: a source's text in blocks, in lines, or whole."""

from collections.abc import Iterator
from itertools import chain

from lexdb.base.progress import log
from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.document import Document, Options
from lexdb.text.encodings import Decoder
from lexdb.text.files import Source


class Text:
    """A source that is decoded on demand. Its text can be gone through once."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options, self.label = source, options, source.label
        self.decoder = Decoder(source.stream, source.label, options.encoding)
        self._blocks = iter(self.decoder)
        self._first: str | None = None

    @property
    def head(self) -> str:
        if self._first is None:
            self.source.stream.seek(0)
            self._first = next(self._blocks)
        return self._first

    @property
    def encoding(self) -> str | None:
        return None if self._first is None else self.decoder.encoding

    def report_guess(self, cure: str) -> None:
        if self.decoder.guessed:
            log.warning("%s: read as %s, which is a guess; %s.", self.label, self.encoding, cure)

    def blocks(self) -> Iterator[str]:
        """Blocks of whole lines."""
        rest = Buffer(self.label)
        for block in chain([self.head], self._blocks):
            if cut := block.rfind("\n") + 1:
                yield rest.take() + block[:cut]
            rest.add(block[cut:])
        if last := rest.take():
            yield last + "\n"

    def lines(self) -> Iterator[str]:
        for block in self.blocks():
            yield from block[:-1].split("\n")

    def whole(self) -> str:
        buffer = Buffer(self.label)
        for block in chain([self.head], self._blocks):
            buffer.add(block)
        return buffer.take()


def too_large(label: str) -> InputError:
    return bad_file(label, f"a document is over {limits.MAX_DOCUMENT_CHARACTERS:,} characters, the limit. Split it.")


class Buffer:
    """Text that is gathered up to the size of a document."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._parts: list[str] = []
        self._size = 0

    def add(self, text: str) -> None:
        self._parts.append(text)
        self._size += len(text)
        if self._size > limits.MAX_DOCUMENT_CHARACTERS:
            raise too_large(self._label)

    def take(self) -> str:
        text = "".join(self._parts)
        self._parts, self._size = [], 0
        return text


def read_plain(text: Text) -> Iterator[Document]:
    yield Document(text.whole())
