"""The reader of the text files of Aozora Bunko, the Japanese digital library.

Takes: a title and an author, a key to the signs between two rules of hyphens, the work, and a colophon. Any but the
work may be missing. In the work, 《...》 is the reading of the word before it, ｜ shows where that word begins, and
［＃...］ is a typist's note.

Yields: the file as one Japanese document with a paragraph to a line, without the key, the readings, the notes and the
colophon. A character that a note describes is put back. Metadata: title and author, where there is a key.

Refuses: only what `SourceText` refuses for every reader.
"""

import re
from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.stream import SourceText

_KEY = re.compile(r"^-{20,} *\n[\s\S]*?^-{20,} *\n", re.M)
_KEY_WITHIN_CHARACTERS = 5000  # rules further on are part of the work
_COLOPHON = "\n底本："
_ANNOTATION = re.compile(r"《[^》\n]{0,100}》|［＃[^］\n]{0,400}］|｜")

# A character that Shift JIS lacks is written ※, with a note that gives its place in JIS X 0213 or in Unicode.
_MISSING_CHARACTER = re.compile(r"※［＃[^］\n]{0,200}］")
_JIS_PLACE = re.compile(r"([12])-(\d{1,2})-(\d{1,2})")  # plane, row and cell
_CODE_POINT = re.compile(r"U\+([0-9A-F]{4,5})")
_UNKNOWN_CHARACTER = "〓"  # the printers' mark for a character that is not to hand

# EUC writes a row and a cell as a byte each, added to a base, and puts a prefix before those of the second plane.
_EUC_BASE = 0xA0
_EUC_SECOND_PLANE = b"\x8f"
_LAST_BYTE = 0xFF

_APPARATUS = Remark("Texts of Aozora Bunko, whose readings, notes and colophon are left out")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the work as one document."""
    body = text.whole().strip()
    meta = {}
    if key := _KEY.search(body[:_KEY_WITHIN_CHARACTERS]):
        meta = _title_and_author(body[: key.start()])
        body = body[key.end() :]
    body, colophon, _ = body.partition(_COLOPHON)
    if colophon or _ANNOTATION.search(body):
        text.remark(_APPARATUS)
    body = _MISSING_CHARACTER.sub(_described_character, body)
    body = _ANNOTATION.sub("", body)
    yield Document(body, "paragraphs", meta=meta, language="ja")


def _title_and_author(heading: str) -> dict[str, str]:
    lines = [line.strip() for line in heading.split("\n") if line.strip()]
    return dict(zip(("title", "author"), lines, strict=False))


def _described_character(note: re.Match[str]) -> str:
    """Return the character that a note describes, or a mark where it cannot be told."""
    if place := _JIS_PLACE.search(note[0]):
        plane, row, cell = map(int, place.groups())
        return _jis_character(plane, row, cell) or _UNKNOWN_CHARACTER
    if code_point := _CODE_POINT.search(note[0]):
        return chr(int(code_point[1], 16))
    return _UNKNOWN_CHARACTER


def _jis_character(plane: int, row: int, cell: int) -> str:
    """Return the character at a place in JIS X 0213, or nothing where there is none."""
    prefix = _EUC_SECOND_PLANE if plane == 2 else b""
    place = bytes(min(_EUC_BASE + number, _LAST_BYTE) for number in (row, cell))
    return (prefix + place).decode("euc_jis_2004", "ignore")
