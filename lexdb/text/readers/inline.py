"""Text with its annotation in the line: word_TAG, word/TAG, and the ruby of Aozora Bunko."""

import html
import re
from collections.abc import Iterator

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers.stream import Buffer, Text

_TAG = r"[A-Z][A-Z0-9$+|*:-]{0,15}|-[A-Z]{3}-|[^\w\s]{1,3}|\$[,.(]"
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}


def tag_separator(head: str) -> str | None:
    tokens = head[:20_000].split()[:300]
    for separator in "_/":
        tagged = re.compile(rf"\S+{separator}(?:{_TAG})")
        if len(tokens) > 1 and sum(bool(tagged.fullmatch(token[-200:])) for token in tokens) >= 0.9 * len(tokens):
            return separator
    return None


def read_tagged(text: Text) -> Iterator[Document]:
    """A line is a sentence, and stays on its line number in messages."""
    head, buffer = text.head[:20_000], Buffer(text.label)
    separator = tag_separator(head) or max("_/", key=head.count)
    for number, line in enumerate(text.lines(), 1):
        pairs = [token.rpartition(separator) for token in line.replace("\x1a", "").split()]
        if bare := next((tag for word, _, tag in pairs if not word), None):
            raise bad_file(
                text.label, f"{bare[:40]!r} has no {separator}TAG. Mend it, or give --input-format text.", number
            )
        cells = (
            html.escape(_BRACKETS.get(word, word.replace("\\/", "/")) + "\t" + tag, quote=False)
            for word, _, tag in pairs
        )
        buffer.add("".join(f"{cell}\n" for cell in cells) + "\n")
    yield Document(buffer.take(), "vertical", columns=("word", "pos"))


def _outside_character(note: re.Match[str]) -> str:
    """A character that Shift JIS lacks is described by its place in JIS X 0213, or in Unicode."""
    if place := re.search(r"([12])-(\d{1,2})-(\d{1,2})", note[0]):
        plane, row, cell = map(int, place.groups())
        return (b"\x8f" * (plane - 1) + bytes([0xA0 + min(row, 95), 0xA0 + min(cell, 95)])).decode(
            "euc_jis_2004", "ignore"
        ) or "〓"
    code = re.search(r"U\+([0-9A-F]{4,5})", note[0])
    return chr(int(code[1], 16)) if code else "〓"


def read_aozora(text: Text) -> Iterator[Document]:
    """Without the key to its signs, the readings, the typist's notes and the colophon."""
    body, meta = text.whole().strip(), {}
    if key := re.search(r"^-{20,} *\n[\s\S]*?^-{20,} *\n", body[:5000], re.M):
        meta = dict(
            zip(("title", "author"), filter(None, map(str.strip, body[: key.start()].split("\n"))), strict=False)
        )
        body = body[key.end() :]
    body = re.sub(r"※［＃[^］\n]{0,200}］", _outside_character, body.partition("\n底本：")[0])
    yield Document(
        re.sub(r"《[^》\n]{0,100}》|［＃[^］\n]{0,400}］|｜", "", body), "paragraphs", meta=meta, language="ja"
    )
