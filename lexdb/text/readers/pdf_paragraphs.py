"""From the columns of a PDF to paragraphs, by the spacing, the lengths and the type sizes of their lines.

A paragraph goes on from one column or page into the next, past any footnotes and captions that stand between.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from lexdb.text.punctuation import is_finished
from lexdb.text.readers.hyphenation import LINE_BREAK
from lexdb.text.readers.pdf_lines import Line

# Lengths are in heights of a line.
_SAME_SIZE = 0.08  # the most by which the heights of two lines in one type differ
_USUAL_PITCH = 1.2  # from one line to the next, where a document has too few to tell
_PARAGRAPH_PITCH = 1.35  # times the usual one
_INDENT = 0.6
_SLACK = 2  # the room that a full line may leave, besides that for the next word
_NARROWEST_FULL = 0.6  # of its column's width
_FEWEST_WORDS_GOING_ON = 4  # in a column's last line. Fewer are rather a heading or a label.
_MOST_BETWEEN = 25  # paragraphs between the two parts of another
_CAPTION = re.compile(r"[A-Z]\w{2,12}\.? \d{1,3}(?:\.\d{1,3})?[.:] ")  # as in "Figure 2: "
_BULLET = re.compile(r"[•◦▪■●‣\uf0b7\uf0a7]|\[\d{1,3}\] ")


@dataclass
class _Paragraph:
    lines: list[Line]
    column: int  # the number of the one that its last line is in
    is_cut: bool = False  # whether that line is full, and ends no sentence


def paragraphs_of(columns: list[list[Line]]) -> list[str]:
    """Return the paragraphs of all of a document's columns, with `LINE_BREAK` between their lines."""
    pitch = _usual_pitch(columns)
    paragraphs: list[_Paragraph] = []
    for number, column in enumerate(columns):
        for paragraph in _split(column, number, pitch):
            if beginning := _beginning_of(paragraph, paragraphs[-_MOST_BETWEEN:]):
                beginning.lines += paragraph.lines
                beginning.column = paragraph.column
                beginning.is_cut = paragraph.is_cut
            else:
                paragraphs.append(paragraph)
    return [LINE_BREAK.join(line.text for line in paragraph.lines) for paragraph in paragraphs]


def _usual_pitch(columns: list[list[Line]]) -> float:
    pairs = (pair for column in columns for pair in pairwise(column))
    pitches = [(below.top - above.top) / above.height for above, below in pairs if above.height and _goes_on(below)]
    return median(pitches) if pitches else _USUAL_PITCH


def _goes_on(line: Line) -> bool:
    """Tell whether a line begins with a letter that is no capital, as in the middle of a sentence."""
    return line.text[0].isalpha() and not line.text[0].isupper()


def _is_same_type(first: Line, second: Line) -> bool:
    return first.turns == second.turns and abs(first.height - second.height) <= _SAME_SIZE * first.height


def _split(column: list[Line], number: int, pitch: float) -> list[_Paragraph]:
    """Return the paragraphs of one column."""
    narrowest_full = _NARROWEST_FULL * max(line.width for line in column)
    paragraphs = [_Paragraph([column[0]], number)]
    for line, following in zip(column, [*column[1:], None], strict=True):
        paragraph = paragraphs[-1]
        neighbours = [*paragraph.lines[-2:], following or line]
        full_width = max(narrowest_full, *(neighbour.width for neighbour in neighbours))
        is_full = _is_full(line, following or line, full_width)
        paragraph.is_cut = is_full and not is_finished(line.text)
        if following and _runs_on(line, following, pitch, is_full=is_full):
            paragraph.lines.append(following)
        elif following:
            paragraphs.append(_Paragraph([following], number))
    return paragraphs


def _is_full(line: Line, following: Line, full_width: float) -> bool:
    """Tell whether a line had no room for the first word of the next."""
    first_word, space, _ = following.text.partition(" ")
    word_width = following.width * len(first_word) / len(following.text) if space else 0
    return line.width + word_width + _SLACK * line.height >= full_width


def _runs_on(line: Line, following: Line, pitch: float, *, is_full: bool) -> bool:
    """Tell whether two lines of a column are of one paragraph."""
    if following.top - line.top > _PARAGRAPH_PITCH * pitch * line.height or _BULLET.match(following.text):
        return False
    if is_finished(line.text):
        is_indented = following.left - line.left > _INDENT * line.height
        return is_full and _is_same_type(line, following) and not is_indented
    return following.text[0].islower() or (is_full and _is_same_type(line, following))


def _beginning_of(paragraph: _Paragraph, earlier: list[_Paragraph]) -> _Paragraph | None:
    """Return the earlier paragraph that one carries on, if there is one."""
    first_line = paragraph.lines[0]
    alike = [candidate for candidate in earlier if _is_same_type(candidate.lines[-1], first_line)]
    if not alike or _CAPTION.match(first_line.text):
        return None
    last = alike[-1]
    if first_line.text[0].islower():
        cut = [candidate for candidate in alike if candidate.is_cut and len(candidate.lines) > 1]
        goes_straight_on = last is earlier[-1] and not is_finished(last.lines[-1].text)
        return last if goes_straight_on and (last.is_cut or not cut) else next(reversed(cut), None)
    # Where the first letter tells nothing, only the first such paragraph of a later column can carry one on.
    is_heading = len(paragraph.lines) == 1 and not is_finished(first_line.text)
    is_running = len(last.lines[-1].text.split()) >= _FEWEST_WORDS_GOING_ON or _goes_on(first_line)
    return last if last.is_cut and last.column < paragraph.column and is_running and not is_heading else None
