"""Raw text to paragraphs and sentences."""

import re
from collections.abc import Iterator

from lexdb.text.languages import Language, unspaced

_CLOSERS = "\"'”’»)\\]}"
_OPENERS = "\"'“‘„«([{¿¡"
# A stop, its closing quotes, and perhaps a citation such as "[3]" or ".12,13".
_CITATION = r"\[[\d,–\- ]{1,30}\]|(?<=[a-z]{3}\.)\d{1,3}(?:[,–-]\d{1,3})*"
_END = re.compile(rf"([.!?…؟।۔](?<![.!?…].)[.!?…]*+)([{_CLOSERS}]*)({_CITATION})? ")
_WIDE_END = re.compile(r"[。！？｡]+[」』）”’]*|[「『（]|[」』）]")
_NEXT = re.compile(rf"[{re.escape(_OPENERS)}]{{0,4}}([^ ]{{0,40}})")
_DOTTED = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")
_NUMBERING = re.compile(r"\(?(?:\d{1,3}(?:\.\d{1,2})*|[IVX]{1,5}|[ivx]{1,4}|[A-Za-z])")
_BULLET = re.compile(r"(?:[-*•·–]|\(?\d{1,2}[.)]|\(?[a-z]\)) ")
_TERMINAL = re.compile(rf"[.!?:…。！？][{_CLOSERS}」』]*$")
_WIDEST_WRAP = 140
_LONGEST_ASIDE = 120


def _wrap_width(lines: list[str]) -> int | None:
    """The width at which the text was hard-wrapped; 0 if it shows no sign either way; None if it was not."""
    widths = sorted(len(line) for line in lines if line)
    if not widths or sum(w for w in widths if w > _WIDEST_WRAP) > 0.5 * sum(widths):
        return None
    width = widths[int(0.9 * len(widths))]
    full = [line for line in lines[:-1] if len(line) > 0.8 * width]
    unfinished = sum(not _TERMINAL.search(line[-6:]) for line in full)
    narrowest = 15 if unspaced.search("".join(full[:3])) else 35
    return width if width >= narrowest and unfinished > 0.5 * len(full) else 0


def _runs_on(line: str, following: str, width: int | None, language: Language) -> bool:
    if width is None:
        return following[0].islower() and len(line) > 60 and not _TERMINAL.search(line[-6:]) and line[-1] != ")"
    if _BULLET.match(following) and (len(line) < 0.8 * width or _TERMINAL.search(line[-6:])):
        return False
    # A wrapped line is one that the next word would not have fitted on.
    if width and len(line) + len(following.partition(" ")[0][:12]) >= 0.85 * width:
        return True
    if _TERMINAL.search(line[-6:]):
        return following[0].islower() and _is_abbreviation(line.rpartition(" ")[2][:-1], language)
    last = line.rpartition(" ")[2]
    return following[0].islower() or line[-1] in ",;、" or (len(last) > 1 and last in language.starters)


def paragraphs(text: str, language: Language, *, unwrap: bool = True) -> Iterator[str]:
    """Paragraphs with single spaces. A line is one, unless it was only broken to fit a page."""
    # Space is the one printable blank, so most lines show at a glance that they need no more than trimming.
    lines = [
        line.strip() if "  " not in line and line.isprintable() else " ".join(line.split()) for line in text.split("\n")
    ]
    if not unwrap:
        yield from filter(None, lines)
        return
    width = _wrap_width(lines)
    parts: list[str] = []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if not line:
            continue
        parts.append(line)
        if not following or not _runs_on(line, following, width, language):
            yield "".join(parts)
            parts.clear()
        elif not (unspaced.match(line[-1]) and unspaced.match(following)) and not re.search(r"\w-$", line[-2:]):
            parts.append(" ")


def _is_abbreviation(word: str, language: Language) -> bool:
    lower = word.lower()
    return (
        lower in language.titles
        or lower in language.abbreviations
        or (len(word) == 1 and word.isalpha())
        or bool(_DOTTED.fullmatch(word))
    )


def _ends_sentence(text: str, start: int, end: re.Match[str], language: Language) -> bool:
    following = _NEXT.match(text, end.end())
    after = following[1] if following else ""
    if not after or after[0] in ",;:.)]":
        return False
    # Such words as "mRNA", "p53" and "β-actin" keep their small letter at the start of a sentence.
    lower = after[0].islower() and after.isascii() and not any(c.isupper() or c.isdigit() for c in after)
    stop, at = end[1], end.start()
    if stop != ".":
        return not after[0].islower() and (stop[-1] not in ".…" or after.lower() in language.starters)
    begin = max(start, text.rfind(" ", max(start, at - 60), at) + 1, at - 60)
    word = text[begin:at].lstrip(_OPENERS)
    folded = word.lower()
    if begin == start and _NUMBERING.fullmatch(word) and not end[2]:
        return False
    if folded in language.titles and not (len(word) > 1 and word.isupper()) and word != "ms":
        return False
    if language.ordinal_period and word.isdigit() and len(word) < 3:
        return after.lower() in language.starters and not lower
    if folded in language.before_numbers and not end[2] and any(c.isdigit() for c in after[:3]):
        return False
    if _is_abbreviation(word, language) and not (len(word) > 1 and word.isalpha() and word.isupper()):
        if lower or after[0].isdigit():
            return False
        if after.lower().rstrip(",") in language.starters:
            return True
        if end[2]:
            return after[0].isupper() and not _in_aside(text, start, end.end())
        return len(word) == 1 and not _is_initial(text, begin, word, after)
    if lower:
        return len(word) > 4 and not end[2] and not _in_aside(text, start, at)
    return not _in_aside(text, start, end.end())


def _is_initial(text: str, begin: int, letter: str, after: str) -> bool:
    """Tell "John F. Kennedy" and "by J. Smith" from "vitamin D. Patients" and "for 2 h. Cells"."""
    before = text[max(0, begin - 25) : begin].split()
    previous = before[-1] if before else ""
    if not letter.isupper():
        return not previous[-1:].isdigit()
    if after.endswith(".") or not previous.isalpha() or not previous.islower():
        return True
    return len(previous) < 5 or previous.endswith(("er", "or", "ist", "ent", "ing", "ed", "ian"))


def _in_aside(text: str, start: int, at: int) -> bool:
    """Whether `at` lies in a short bracket that opened inside this sentence."""
    opened = text.rfind("(", max(start + 1, at - _LONGEST_ASIDE), at)
    if opened < 0 or text.find(")", opened, at) >= 0 or text[opened - 2] in ".!?":
        return False
    closed = text.find(")", at, at + _LONGEST_ASIDE)
    return closed >= 0 and text.find("(", at, closed) < 0


def _split_wide(text: str) -> Iterator[str]:
    """End at 。！？, but not inside brackets that close again soon."""
    start = shelter = 0
    for mark in _WIDE_END.finditer(text):
        if (kind := "「『（".find(mark[0])) >= 0:
            shelter = max(shelter, text.find("」』）"[kind], mark.end(), mark.end() + _LONGEST_ASIDE) + 1)
        elif (
            mark[0] not in "」』）" and mark.end() >= shelter and not (mark.end() == shelter and _quoted(text, shelter))
        ):
            yield text[start : mark.end()].strip()
            start = mark.end()
    if rest := text[start:].strip():
        yield rest


def _quoted(text: str, at: int) -> bool:
    """After a closing bracket, a particle or a comma carries the sentence on."""
    return "ぁ" <= text[at : at + 1] <= "ゟ" or text[at : at + 1] in ("、", "。")


def sentences(paragraph: str, language: Language) -> list[str]:
    found, start = [], 0
    for end in _END.finditer(paragraph):
        if _ends_sentence(paragraph, start, end, language):
            found.append(paragraph[start : end.end() - 1])
            start = end.end()
    found.append(paragraph[start:])
    if not paragraph.isascii() and any(stop in paragraph for stop in "。！？｡"):
        return [part for sentence in found for part in _split_wide(sentence)]
    return found
