"""The shapes that text takes on its way in: documents from the readers, and batches of tokens from the parsers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.text import limits

Layout = Literal["text", "paragraphs", "vertical", "conllu"]

_CUTS: dict[Layout, list[str]] = {
    "text": ["\n\n", "\n", ". ", "。", " ", ""],
    "paragraphs": ["\n", ". ", "。", " ", ""],
    "vertical": ["</s>\n", "\n\n", "\n"],
    "conllu": ["\n\n"],
}


@dataclass(frozen=True)
class Options:
    """How the user wants files read."""

    language: str | None = None
    input_format: str | None = None
    encoding: str | None = None
    columns: tuple[str, ...] = ()
    tokenizer: str = "auto"
    sentences: str = "auto"
    text_column: str | None = None


@dataclass
class Document:
    """A body is raw text, clean text with a paragraph to a line, or one of the two layouts with a token to a line."""

    body: str
    layout: Layout = "text"
    name: str | None = None  # its own identifier, where it has one
    meta: dict[str, Any] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    line: int = 1  # where the body begins in its file
    language: str | None = None
    # Filled in for every format by `read_source`.
    source: str = ""
    label: str = ""
    encoding: str | None = None
    has_id: bool = False  # whether its name is its own, and not made of its file's
    # Filled in at ingestion.
    digest: bytes = b""
    text_digest: bytes = b""
    given_meta: dict[str, Any] = field(default_factory=dict)

    def running_text(self, part: str | None = None) -> str:
        """Return the words without their annotation, of the body or of some lines of it."""
        body = self.body if part is None else part
        if self.layout in ("text", "paragraphs"):
            return body
        column = self.columns.index("word") if self.layout == "vertical" else 1
        rows = (line.split("\t") for line in body.split("\n") if line[:1] not in "<#")
        return " ".join(row[column] for row in rows if len(row) > column)

    def pieces(self) -> Iterator["Piece"]:
        """Cut a long body at the best boundaries that it has."""
        body, start, line = self.body, 0, self.line
        while start < len(body):
            stop = start + limits.PIECE_CHARACTERS
            if stop < len(body):
                cuts = _CUTS[self.layout]
                stop = next((at + len(cut) for cut in cuts if (at := body.rfind(cut, start + 1, stop)) > 0), 0)
                stop = stop or body.find(cuts[-1], start + 1) + 1 or len(body)
            yield Piece(self, body[start:stop], line)
            line += body.count("\n", start, stop) if stop < len(body) else 0
            start = stop


class Piece(NamedTuple):
    document: Document
    text: str
    line: int


class Mark(NamedTuple):
    """The start of a region, or its end where there are no attributes."""

    piece: int
    position: int
    name: str
    attributes: dict[str, str] | None


@dataclass
class Batch:
    """The tokens of some pieces, column by column. Positions count from the batch's first token."""

    owners: Array  # for each sentence, its piece
    lengths: Array  # for each sentence, its tokens
    texts: pa.Array  # for each sentence
    columns: dict[str, pa.DictionaryArray]
    spaces: Array  # for each token, whether a space follows it
    marks: list[Mark]
    heads: pa.Array | None = None  # the distance to each token's head; 0 at a root
