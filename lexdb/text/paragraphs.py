"""Raw text to paragraphs: a line is one, unless it was only broken to fit a page."""

import re
from collections.abc import Iterator

from lexdb.text.languages import UNSPACED_CHARACTER, Language
from lexdb.text.punctuation import CLOSERS, STOPS
from lexdb.text.sentences import is_abbreviation

# Whether a text was hard-wrapped, and at what width. Widths are in characters.
_WIDEST_WRAP = 140  # a text that lies mostly in longer lines was not wrapped
_NARROWEST_WRAP = 35  # shorter lines are rather a list or verse
_NARROWEST_UNSPACED_WRAP = 15  # the same for Chinese or Japanese, whose lines need fewer characters
_LINES_FOR_SCRIPT = 3  # how many full lines are looked at to choose between those two
_WIDTH_QUANTILE = 0.9  # of the lines' lengths; not the greatest, which one stray line would decide
_FULL_SHARE = 0.8  # of the width: a longer line is full
_UNKNOWN_WIDTH = 0

# Whether one line runs on into the next.
# A line that reaches this share of the width with the next word was broken for want of room. A lower share joins more.
_NO_ROOM_SHARE = 0.85
_LONGEST_NEXT_WORD = 12  # a longer one counts as this long, so that a URL does not join itself to a short line
_LONGEST_HEADING = 60  # in text that was not wrapped, only a longer line can run on

_TAIL = 6  # how many of a line's last characters are searched for `_FINISHED`
_FINISHED = re.compile(rf"[:{STOPS}](?: ?[{re.escape(CLOSERS)}])*$")
_BULLET = re.compile(r"(?:[-*•·–]|\(?\d{1,2}[.)]|\(?[a-z]\)) ")  # a dash or a dot, "1." or "(1)", or "a)"
_BROKEN_AT_HYPHEN = re.compile(r"\w-$")


def paragraphs(text: str, language: Language, *, unwrap: bool = True) -> Iterator[str]:
    """Yield the paragraphs of a text, with single spaces. Without `unwrap`, each line that has text is one."""
    lines = _single_spaced_lines(text)
    if not unwrap:
        yield from filter(None, lines)
        return
    width = _wrap_width(lines)
    parts: list[str] = []
    for line, next_line in zip(lines, [*lines[1:], ""], strict=True):
        if not line:
            continue
        parts.append(line)
        if not next_line or not _runs_on(line, next_line, width, language):
            yield "".join(parts)
            parts.clear()
            continue
        is_unspaced = UNSPACED_CHARACTER.match(line[-1]) and UNSPACED_CHARACTER.match(next_line)
        if not is_unspaced and not _BROKEN_AT_HYPHEN.search(line[-2:]):
            parts.append(" ")


def _single_spaced_lines(text: str) -> list[str]:
    # Space is the one printable blank, so most lines show at a glance that they need no more than trimming.
    return [
        line.strip() if "  " not in line and line.isprintable() else " ".join(line.split()) for line in text.split("\n")
    ]


def _wrap_width(lines: list[str]) -> int | None:
    """Return the width at which a text was hard-wrapped, which shows in full lines that mostly stop in mid-sentence.

    That is None if it was not wrapped, and `_UNKNOWN_WIDTH` if it shows no sign either way.
    """
    lengths = sorted(len(line) for line in lines if line)
    in_long_lines = sum(length for length in lengths if length > _WIDEST_WRAP)
    if not lengths or in_long_lines > sum(lengths) / 2:
        return None
    width = lengths[int(_WIDTH_QUANTILE * len(lengths))]
    full_lines = [line for line in lines[:-1] if len(line) > _FULL_SHARE * width]
    unfinished_count = sum(1 for line in full_lines if not _FINISHED.search(line[-_TAIL:]))
    is_unspaced = UNSPACED_CHARACTER.search("".join(full_lines[:_LINES_FOR_SCRIPT]))
    narrowest = _NARROWEST_UNSPACED_WRAP if is_unspaced else _NARROWEST_WRAP
    if width >= narrowest and unfinished_count > len(full_lines) / 2:
        return width
    return _UNKNOWN_WIDTH


def _runs_on(line: str, next_line: str, width: int | None, language: Language) -> bool:
    """Tell whether two lines are of one paragraph. `width` is as `_wrap_width` gives it."""
    if width is None:
        if not next_line[0].islower() or len(line) <= _LONGEST_HEADING:
            return False
        return not _FINISHED.search(line[-_TAIL:]) and line[-1] != ")"

    if _BULLET.match(next_line) and (len(line) < _FULL_SHARE * width or _FINISHED.search(line[-_TAIL:])):
        return False
    if width != _UNKNOWN_WIDTH:
        next_word = next_line.partition(" ")[0][:_LONGEST_NEXT_WORD]
        if len(line) + len(next_word) >= _NO_ROOM_SHARE * width:
            return True

    # The line's length tells nothing, so its wording decides.
    last_word = line.rpartition(" ")[2]
    if _FINISHED.search(line[-_TAIL:]):
        return next_line[0].islower() and is_abbreviation(last_word[:-1], language)
    if next_line[0].islower() or line[-1] in ",;、":
        return True
    # Starters are function words such as "the" and "of", with which no paragraph ends.
    return len(last_word) > 1 and last_word in language.starters
