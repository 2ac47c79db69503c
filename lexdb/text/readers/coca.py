"""The reader of the full-text files of COCA, COHA, NOW and their kin.

Takes: a token to a line, with its word, lemma and tag, perhaps after the numbers of its text and of itself. Or the
running text, with a document to a line. A text begins at its mark.

    @@1001
    Valves  valve   nn2
    leak    leak    vv0

Yields: a document for each text, named by its number. <p> begins a paragraph. The runs of @ that stand for withheld
words are left out, and leave a region `gap`.

Refuses: what the reader of vertical files refuses.
"""

import re
from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers import vertical_columns
from lexdb.text.readers.stream import Buffer, SourceText

_COLUMNS = ("word", "lemma", "pos")
_MARK = re.compile(r"(?m)^(?:@@|##)(\d+)(?:\t.*)?")
_RUNNING_TEXT = re.compile(r"\s*+(?:textID\s+text\s*+)?(?:@@|##)\d+ ++\S")
_HEADER = re.compile(r"(?m)^(?:textID\b.*|-{3,}+(?:\t-++)++)$")
_NUMBERED = re.compile(r"(?m)^\d+\t(\d+\t)?(?:[^\t\n]*+\t){2}[^\t\n]++[ \t]*+$")
_TEXT_OF_NUMBERED_LINES = re.compile(r"(?m)^(\d++)\t.*\n(?:\1\t.*\n)*+")
_PARAGRAPH_LINE = re.compile(r"(?m)^<[ph]>(?:\t.*)?$")
_WITHHELD_LINES = re.compile(r"(?m)(?:^@\t.*\n){5,}+")
_PARAGRAPH = re.compile(r" <[ph]>(?= )")
_WITHHELD = re.compile(r"(?: @){5,}+(?!\S)")

_WITHHELD_WORDS = Remark("Files of COCA's kind, whose marks for withheld words are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each text."""
    is_running = bool(_RUNNING_TEXT.match(text.head))
    columns = vertical_columns.checked(text.options.columns or _COLUMNS, text.label)
    for number, body in _texts(text):
        if is_running:
            kept, gap_count = _WITHHELD.subn("\n", body)
            document = Document(_PARAGRAPH.sub("\n", kept), "paragraphs", name=number)
        else:
            kept, gap_count = _WITHHELD_LINES.subn("<gap/>\n", body)
            document = Document(_PARAGRAPH_LINE.sub("</p>\n<p>", kept), "vertical", name=number, columns=columns)
        if gap_count:
            text.remark(_WITHHELD_WORDS)
        if number or body.strip():
            yield document


def _texts(text: SourceText) -> Iterator[tuple[str | None, str]]:
    """Yield each text's number, if it has one, and what follows its mark."""
    buffer = Buffer(text.label)
    number = None
    for block in _marked_blocks(text):
        before, *marked = _MARK.split(block)
        buffer.add(before)
        for next_number, following in zip(marked[::2], marked[1::2], strict=True):
            if next_number != number:
                yield number, buffer.take()
                number = next_number
            buffer.add(following.removeprefix("\n"))
    yield number, buffer.take()


def _marked_blocks(text: SourceText) -> Iterator[str]:
    """Yield the blocks without a header. Where each line has its text's number, a mark takes the place of those."""
    numbered = _NUMBERED.search(text.head)
    first_line = _HEADER.sub("", text.head).lstrip().partition("\t")[0]
    numbers = re.compile(r"(?m)^\d++\t\d++\t" if numbered and numbered[1] else r"(?m)^\d++\t")
    for block in text.blocks():
        block = _HEADER.sub("", block)
        if numbered and first_line.isdecimal():
            block = _TEXT_OF_NUMBERED_LINES.sub(lambda lines: f"@@{lines[1]}\n{numbers.sub('', lines[0])}", block)
        yield block
