"""Bytes to text, as a stream: by byte-order mark, by declaration, as UTF-8, or by a guess that is recorded."""

import codecs
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import IO

from lexdb.errors import InputError, UsageError, bad_file

_BLOCK = 1 << 20
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_DECLARED = re.compile(rb"""\s*<(?:\?xml[^>]*?encoding|[\s\S]*?<meta[^<>]*?charset)\s*=\s*["']?([\w-]+)""", re.I)
# In order of preference where they read equally well.
_LATIN = ["cp1252", "cp1250", "cp1254", "iso8859-2", "cp1257", "mac-roman", "cp850"]
_OTHERS = [
    *("cp932", "euc-jp", "gb18030", "big5", "cp949"),
    *("cp1251", "koi8-r", "cp866", "iso8859-7", "cp1253", "cp1255", "cp1256", "cp874"),
]
# The letters beyond ASCII of the alphabets that those code pages serve. A right reading keeps to one of them.
_ALPHABETS = [
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúüñªº", "áàâãçéêíóôõúªº", "àèéìíòóùú", "àçéèíïòóúü", "åäöéü", "æøåé"),
    *("áðéíóúýþæö", "éëïèöü", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    *("çğıİöşüâî", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
]
_TYPOGRAPHY = set("‘’“”„–—…«»•°±×§€£©®™µ·¿¡½¼²³\u00a0\u00ad")


def codec_name(encoding: str) -> str:
    try:
        b"x".decode(encoding, "ignore")
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise UsageError(f"{encoding!r} is not an encoding. Try utf-8, utf-16, cp1252 or shift_jis.") from None


def _marked(head: bytes) -> str | None:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    sample = head[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 16 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _oddness(text: str) -> float:
    """How unlike any one Latin alphabet the characters beyond ASCII are, from 0 up."""
    counts = Counter(re.findall(r"[^\x00-\x7f]", text))
    signs = sum(n for c, n in counts.items() if c in _TYPOGRAPHY)
    letters = max(sum(n for c, n in counts.items() if c in a or c.lower() in a) for a in _ALPHABETS)
    controls = sum(n for c, n in counts.items() if unicodedata.category(c) == "Cc")
    # A capital after a small letter, or a sign inside a word, or what cp1252 makes of a Mac's quotes and dashes.
    misplaced = sum(c.isupper() for c in re.findall(r"(?<=[a-z])[^\x00-\x7f]", text))
    misplaced += sum(
        c in _TYPOGRAPHY - set("’–—·\u00a0\u00ad") for c in re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])", text)
    )
    misplaced += len(re.findall(r"(?<!\w)[ÐÑÒÓÔÕ](?![a-zA-Z])|Ò(?=[A-Z][a-z])", text))
    return (counts.total() - signs - letters + controls + misplaced) / max(1, counts.total())


def _guess(sample: bytes) -> str | None:
    """Text that is mostly ASCII letters is judged by its alphabet, on which general detectors are weak."""
    high = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in high if len(run) > 2) < 0.4 * sum(map(len, high)):
        readings = {name: sample.decode(name, "replace") for name in _LATIN}
        scores = {name: _oddness(text) for name, text in readings.items() if "\ufffd" not in text}
        best = min(scores, key=lambda name: scores[name] + (0 if name == _LATIN[0] else 0.02))
        if scores[best] < 0.34:
            return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample, cp_isolation=_OTHERS + _LATIN).best()
    return match.encoding if match else None


class Decoder:
    """The text of a stream in blocks, with "\\n" for every line end and no byte-order marks."""

    def __init__(self, stream: IO[bytes], label: str, encoding: str | None = None) -> None:
        self._stream, self._label, self._given = stream, label, encoding
        self.encoding = "utf-8"
        self.guessed = False

    def __iter__(self) -> Iterator[str]:
        block = self._stream.read(_BLOCK)
        known = _marked(block) or self._given
        declared = _DECLARED.match(block[:2048])
        if not known and b"\x1b$B" in block and block.isascii():
            known = "iso2022_jp"
        self.encoding = codec_name(known or "utf-8")
        decoder = codecs.getincrementaldecoder(self.encoding)()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        line, undecided = 1, not known
        while True:
            pending = decoder.getstate()[0] if undecided else b""
            try:
                text = decoder.decode(block, not block)
            except UnicodeError as error:
                if not undecided or self._mostly_utf8(pending + block):
                    raise self._undecodable(block, error, line) from None
                block, undecided = pending + block, False
                self._choose(block, declared[1].decode() if declared else None, line)
                decoder = codecs.getincrementaldecoder(self.encoding)()
                continue
            undecided = undecided and text.isascii()
            text = newlines.decode(text, not block).replace("\ufeff", "")
            # Padding at the end is common in text files; NULs all through mean that this is no text.
            if text.strip("\0").count("\0") > len(text) / 500 + 2:
                raise bad_file(self._label, "this is binary data, not text. Leave it out, or use --skip-bad.")
            line += text.count("\n")
            yield text
            if not block:
                return
            block = self._stream.read(_BLOCK)

    @staticmethod
    def _mostly_utf8(block: bytes) -> bool:
        text = block.decode("utf-8", "replace")
        bad = text.count("\ufffd")
        return len(text) - len(text.encode("ascii", "ignore")) - bad >= 2 * bad

    def _choose(self, block: bytes, declared: str | None, line: int) -> None:
        if declared and not declared.lower().startswith("utf"):
            try:
                name = codec_name(declared)
                self.encoding = {"iso8859-1": "cp1252", "ascii": "cp1252", "shift_jis": "cp932"}.get(name, name)
                return
            except UsageError:
                pass
        if b"\0" in block.rstrip(b"\0") or not (guess := _guess(block)):
            problem = "this is not text in an encoding that lexdb can tell. Name it with --encoding, or use --skip-bad."
            raise bad_file(self._label, problem, line)
        self.encoding, self.guessed = codec_name(guess), True

    def _undecodable(self, block: bytes, error: UnicodeError, line: int) -> InputError:
        before = block[: getattr(error, "start", 0)].decode(self.encoding, "ignore")
        problem = f"some bytes here are not {self.encoding}. Mend them, or name the file's encoding with --encoding."
        return bad_file(self._label, problem, line + before.count("\n"))
