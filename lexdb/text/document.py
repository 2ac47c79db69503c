"""The shapes that text takes on its way in: documents from the readers, and batches of tokens from the parsers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.text import limits

# What a document's body is: raw text, whose lines may be hard-wrapped; text with a paragraph to a line; or one of the
# two formats with a token to a line.
Layout = Literal["text", "paragraphs", "vertical", "conllu"]

_CONLLU_WORD_COLUMN = 1
# The opening of a text that has a token to a line ends at whichever of these comes first.
_OPENING_LINES = 400
_OPENING_CHARACTERS = 20_000
# The boundaries at which a long body is cut, the best first. The empty one is found anywhere.
_CUTS: dict[Layout, list[str]] = {
    "text": ["\n\n", "\n", ". ", "。", " ", ""],
    "paragraphs": ["\n", ". ", "。", " ", ""],
    "vertical": ["</s>\n", "\n\n", "\n"],
    "conllu": ["\n\n"],
}

TOLD_FROM_TEXT = "auto"  # as `Options.language`: the user takes back any language that was given before


@dataclass(frozen=True)
class Options:
    """How the user wants files read. A reader has these as `text.options`.

    An option that takes effect only when a document is parsed must join `store.ingestion.arrivals.digest`.
    """

    language: str | None = None  # this and the next two are told from each file where they are None
    input_format: str | None = None
    encoding: str | None = None
    columns: tuple[str, ...] = ()  # the names of a vertical file's columns
    tokenizer: str = "auto"  # or "whitespace" or "character"
    sentences: str = "auto"  # or "lines"
    text_column: str | None = None  # the field of a record that holds its text
    html: str = "main"  # or "all": how much of a web page is taken
    document_element: str | None = None  # the element of an XML or a vertical file that is a document


@dataclass
class Document:
    """One document, as a reader gives it."""

    body: str
    layout: Layout = "text"
    name: str | None = None  # its own identifier, where it has one
    meta: dict[str, Any] = field(default_factory=dict)
    columns: tuple[str, ...] = ()  # of a vertical body
    line: int = 1  # where the body begins in its file
    language: str | None = None
    # Filled in for every format by `read_source`.
    source: str = ""  # what the corpus calls its file
    label: str = ""  # what messages call its file
    encoding: str | None = None
    has_id: bool = False  # whether its name is its own, and not made of its file's
    # Filled in at ingestion, as `language` is where neither the file nor the user names it.
    is_language_guessed: bool = False
    is_language_borrowed: bool = False  # whether that guess rests on other documents, since this one is too short
    cut_by: str = ""  # the rules that make its tokens
    digest: bytes = b""  # of its body, its file's metadata and the options that it is read with
    text_digest: bytes = b""  # of its body alone, without white space
    given_meta: dict[str, Any] = field(default_factory=dict)  # the part of `meta` that the user gave
    covered_meta: dict[str, Any] = field(default_factory=dict)  # its file's fields that those stand in place of

    @property
    def is_running_text(self) -> bool:
        """Whether its body is still to be cut into tokens."""
        return self.layout in ("text", "paragraphs")

    def running_text(self, part: str | None = None) -> str:
        """Return the words without their annotation, of the body or of some lines of it."""
        body = self.body if part is None else part
        if self.is_running_text:
            return body
        word_column = self.columns.index("word") if self.layout == "vertical" else _CONLLU_WORD_COLUMN
        # Tags, comments and empty lines hold no token.
        cell_of_word = rf"\n(?![<#\n]|\Z)(?:[^\t\n]*+\t){{{word_column}}}([^\t\n]*+)"
        return " ".join(re.findall(cell_of_word, f"\n{body}"))

    def opening_words(self) -> str:
        """Return all of a running text, and the first words of one that has a token to a line."""
        if self.is_running_text:
            return self.body
        *whole_lines, rest = self.body[:_OPENING_CHARACTERS].split("\n", _OPENING_LINES)
        return self.running_text("\n".join(whole_lines) or rest)

    def pieces(self) -> Iterator["Piece"]:
        """Yield the body in pieces. A long one is cut at the best boundaries that it has."""
        start = 0
        line = self.line
        while len(self.body) - start > limits.PIECE_CHARACTERS:
            stop = self._end_of_piece(start)
            yield Piece(self, self.body[start:stop], line)
            line += self.body.count("\n", start, stop)
            start = stop
        if start < len(self.body):
            yield Piece(self, self.body[start:], line)

    def _end_of_piece(self, start: int) -> int:
        """Return where to cut: after the last boundary of the best kind that is within a piece's size of `start`."""
        cuts = _CUTS[self.layout]
        for cut in cuts:
            cut_at = self.body.rfind(cut, start + 1, start + limits.PIECE_CHARACTERS)
            if cut_at >= 0:
                return cut_at + len(cut)
        # A token's line, or a sentence of CoNLL-U, must stay whole, so the piece runs on to its end.
        cut_at = self.body.find(cuts[-1], start + 1)
        return cut_at + 1 if cut_at >= 0 else len(self.body)


class Piece(NamedTuple):
    """A part of a document's body that is small enough to parse at once. Most documents are one piece."""

    document: Document
    text: str
    line: int  # where the text begins in its file


class Mark(NamedTuple):
    """The start or the end of a region, such as a paragraph."""

    piece: int  # its number in the batch
    position: int  # of the token that the mark stands before
    name: str
    attributes: dict[str, str] | None  # None at the end of a region


@dataclass
class Batch:
    """The tokens of some pieces, column by column. Positions count from the batch's first token."""

    piece_numbers: Array  # (sentences,): the number of the piece that the sentence is in
    lengths: Array  # (sentences,): the number of tokens
    texts: pa.Array  # (sentences,): the sentence as it is written
    columns: dict[str, pa.DictionaryArray]  # (tokens,) each: the values of an attribute, such as `word`
    spaces: Array  # (tokens,): whether a space follows the token
    marks: list[Mark]
    heads: pa.Array | None = None  # (tokens,): the distance to the token's head; 0 at a root
    # For the tokens of CoNLL-U that have more than those say: their `position`, and the columns of `_conllu_details`.
    details: pa.Table | None = None
