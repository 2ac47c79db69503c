"""The order in which the lines of a PDF's page are read, which need not be that in which they are drawn.

A page is cut at the gutter between its columns, and at the lines that cross it, such as a title. Each part is cut in
the same way, until one has no columns and is read from the top.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from lexdb.text.languages import UNSPACED_CHARACTER
from lexdb.text.readers.pdf_lines import Line

_Band = list[list[Line]]  # a strip across the page: its two columns, or all its lines as one part

_DEEPEST = 6  # cuts inside cuts
_NARROWEST_COLUMN = 7  # in heights of its lines. Narrower ones are those of a table or a list, and are read across.
_WIDEST_VERTICAL = 1.5  # in heights of a character
_MOST_GUTTERS_TRIED = 20
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def main_turns(lines: list[Line]) -> int:
    """Return by how many right angles most of a page's text is turned."""
    characters: Counter[int] = Counter()
    for line in lines:
        characters[line.turns] += len(line.text)
    return max(characters, key=characters.__getitem__, default=0)


def rows_of(lines: list[Line]) -> list[list[Line]]:
    """Return lines in rows, from the top, and each row from the left."""
    rows: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.top + line.bottom):
        if rows and line.is_level_with(rows[-1][0]):
            rows[-1].append(line)
        else:
            rows.append([line])
    return [sorted(row, key=lambda line: line.left) for row in rows]


def columns_of(lines: list[Line]) -> list[list[Line]]:
    """Return a page's columns in order, each with its lines in order. What is turned aside comes last."""
    if _is_set_vertically(lines):
        return [[line] for line in lines]
    turns = main_turns(lines)
    upright = [line for line in lines if line.turns == turns]
    text = "".join(line.text for line in upright)
    is_right_to_left = len(_RIGHT_TO_LEFT.findall(text)) > len(text) / 2
    columns = _columns(upright, is_right_to_left, depth=0)
    return list(filter(None, [*columns, [line for line in lines if line.turns != turns]]))


def _is_set_vertically(lines: list[Line]) -> bool:
    """Tell whether the lines run down the page with their characters upright, as Japanese may."""
    narrow = (
        line for line in lines if line.width < _WIDEST_VERTICAL * line.height and UNSPACED_CHARACTER.match(line.text)
    )
    return 2 * _size(narrow) > _size(lines)


def _columns(lines: list[Line], is_right_to_left: bool, depth: int) -> list[list[Line]]:
    rows = rows_of(lines)
    cuts = [_bands(rows, gutter) for gutter in _possible_gutters(lines)] if depth < _DEEPEST else []
    bands = max(cuts, key=_text_side_by_side, default=[])
    if not _text_side_by_side(bands):
        return [[_joined(row[::-1] if is_right_to_left else row) for row in rows]]
    parts = [part for band in bands for part in (band[::-1] if is_right_to_left else band)]
    return [column for part in parts for column in _columns(part, is_right_to_left, depth + 1)]


def _possible_gutters(lines: list[Line]) -> list[int]:
    """Return the places just before those at which many lines begin, and just after those at which many end."""
    edges = Counter(math.floor(line.left) - 1 for line in lines) + Counter(math.ceil(line.right) + 1 for line in lines)
    return [place for place, _ in edges.most_common(_MOST_GUTTERS_TRIED)]


def _bands(rows: list[list[Line]], gutter: float) -> list[_Band]:
    """Return a page's bands from the top: those with a column on each side of a gutter, and those between them."""
    bands: list[_Band] = []
    for is_crossed, group in groupby(rows, lambda row: any(line.left < gutter < line.right for line in row)):
        lines = [line for row in group for line in row]
        left_side = [line for line in lines if line.right <= gutter]
        right_side = [line for line in lines if line.right > gutter]
        if not is_crossed and _are_columns(left_side, right_side):
            bands.append([left_side, right_side])
        elif bands and len(bands[-1]) == 1:
            bands[-1][0] += lines
        else:
            bands.append([lines])
    return bands


def _size(lines: Iterable[Line]) -> int:
    return sum(len(line.text) for line in lines)


def _text_side_by_side(bands: list[_Band]) -> int:
    """Return how many characters stand in columns, counting the smaller of each two."""
    return sum(min(map(_size, band)) for band in bands if len(band) == 2)


def _are_columns(left_side: list[Line], right_side: list[Line]) -> bool:
    """Tell whether the two sides of a band are read one after the other, and not across as a table or a list is."""
    if len(left_side) < 2 or len(right_side) < 2:
        return False
    is_level = left_side[0].top < right_side[-1].bottom and right_side[0].top < left_side[-1].bottom
    return is_level and _is_running_text(left_side) and _is_running_text(right_side)


def _is_running_text(side: list[Line]) -> bool:
    """Tell whether most of some lines' text is in wide lines, or most lines are words that go on from the last."""
    wide = (line for line in side if line.width >= _NARROWEST_COLUMN * line.height)
    going_on = [line for line in side[1:] if line.text[0].islower() and " " in line.text]
    return 2 * _size(wide) >= _size(side) or 2 * len(going_on) >= len(side)


def _joined(row: list[Line]) -> Line:
    """Return the parts of a row as one line."""
    longest = max(row, key=lambda line: len(line.text))
    text = " ".join(line.text for line in row)
    return replace(longest, text=text, left=min(line.left for line in row), right=max(line.right for line in row))
