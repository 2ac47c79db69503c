"""The reader of the shared tasks CoNLL-2000, 2002 and 2003, and of the many files for named entities that follow them.

Takes: a token to a line with spaces or tabs between its columns, and an empty line after each sentence.

    -DOCSTART- -X- -X- O

    Valves NNS B-NP O
    leak VBP B-VP O

Yields: a document for each -DOCSTART-, or for the file. Columns of B- and I- labels are called `chunk` and `ner`, and
the others are guessed as in a vertical file.

Refuses: what the reader of vertical files refuses.
"""

import html
import re
from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.readers import vertical_columns
from lexdb.text.readers.stream import Buffer, SourceText

_DOCUMENT_START = re.compile(r"(?m)^-DOCSTART-.*")
_GAP = re.compile(r"[ \t]+")
_LABEL = re.compile(r"O|[BIESLU]-[A-Za-z]\S*")
_MOST_LABEL_COLUMNS = 2  # chunks and names
_PHRASES = ("B-NP", "I-NP")
_SAMPLE_CHARACTERS = 20_000
_FEWEST_LINES = 4
_MOST_COLUMNS = 6


def read(text: SourceText) -> Iterator[Document]:
    """Yield the documents, with their lines still unparsed."""
    columns = vertical_columns.checked(text.options.columns or _guessed_columns(text), text.label)
    buffer = Buffer(text.label)
    line = 1
    for block in text.blocks():
        first, *others = _DOCUMENT_START.split(_GAP.sub("\t", html.escape(block, quote=False)))
        buffer.add(first)
        for following in others:
            body = buffer.take()
            if body.strip():
                yield Document(body, "vertical", columns=columns, line=line)
            line += body.count("\n")
            buffer.add(following)
    yield Document(buffer.take(), "vertical", columns=columns, line=line)


def _sample_rows(head: str) -> list[list[str]]:
    whole_lines = _DOCUMENT_START.sub("", head[:_SAMPLE_CHARACTERS]).split("\n")
    if len(head) > _SAMPLE_CHARACTERS:
        whole_lines.pop()
    return [line.split() for line in whole_lines if line.strip()]


def has_columns(head: str) -> bool:
    """Tell whether a text has the same few columns in each line, between spaces, and tags or labels in the last."""
    first_line = head.lstrip().partition("\n")[0]
    if first_line.startswith("-DOCSTART-"):
        return True
    if "\t" in first_line or not 0 < first_line.count(" ") < _MOST_COLUMNS:
        return False
    rows = _sample_rows(head)
    is_even = len(rows) >= _FEWEST_LINES and all(len(row) == len(rows[0]) > 1 for row in rows)
    if not is_even or all(row[0].isupper() for row in rows):
        return False
    last_cells = [row[-1] for row in rows]
    are_tags = all(_LABEL.fullmatch(cell) or vertical_columns.PENN_OR_UD_TAG.fullmatch(cell) for cell in last_cells)
    return are_tags and any(map(str.isupper, last_cells))


def _guessed_columns(text: SourceText) -> tuple[str, ...]:
    rows = _sample_rows(text.head)
    width = max(map(len, rows), default=1)
    labels: list[str] = []
    while len(labels) < min(_MOST_LABEL_COLUMNS, width - 1):
        cells = [row[width - 1 - len(labels)] for row in rows if len(row) == width]
        if not all(map(_LABEL.fullmatch, cells)):
            break
        labels.insert(0, "chunk" if labels or any(cell in _PHRASES for cell in cells) else "ner")
    columns = (*vertical_columns.guessed_columns([row[: width - len(labels)] for row in rows]), *labels)
    vertical_columns.report(columns, text)
    return columns
