"""Finding what a PDF repeats from page to page: running heads and feet, page numbers, stamps and watermarks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from lexdb.text.punctuation import is_finished
from lexdb.text.readers.pdf_lines import Line
from lexdb.text.readers.pdf_order import main_turns, rows_of

_Key = tuple[str, int | None]  # a line's text; or its text around a number, with that number less the page's index

_ROWS_IN_MARGIN = 3  # at the top and at the bottom
_SAME_PLACE_POINTS = 6
_SET_OFF = 0.7  # in heights of a line: the least gap between a head and the text
# On how many pages a line must stand. One that is set off from the text may be a chapter's head, on a few pages only.
_SHARE_IN_MARGIN = 0.4  # left and right pages may differ
_FEWEST_PAGES_IN_MARGIN = 2
_PAGES_IF_SET_OFF = 3
_SHARE_ANYWHERE = 0.9
_FEWEST_PAGES_ANYWHERE = 4
# Sizes of type, against that of the text. A heading is no running head, and the text may repeat a sentence of its own.
_HEADING_SIZE = 1.2
_WATERMARK_SIZE = 2.5
_FEWEST_NUMBERED_LINES = 5
_NUMBERED_SHARE = 0.7  # of a page's rows
_MOST_DIGITS = 5
_NUMBERS_AT_EACH_END = 2  # of a line, any of which may be the page's
_NUMBER = re.compile(r"(?<!\d)\d{1,5}(?!\d)")
_PAGE_NUMBER = re.compile(
    r"(?i)[-–—\[(|]? ?(?:(?:page|p\.|seite|página|pagina) ?)?"
    r"(\d{1,4}|[ivx]{1,6})"
    r"(?: ?(?:of|/|von|de|sur|di|van) ?\d{1,4})? ?[-–—\])|]?"
)
_SIGN_OF_IMPRINT = re.compile(r"(?i)\d|©|rights|licen|permi|et al")
_YEARS = range(1000, 2200)


def without_repeats(pages: list[list[Line]]) -> list[list[Line]]:
    """Return the lines of each page but for its number and for what the pages repeat."""
    repeats = _Repeats(pages)
    return [_text_of_page(lines, number, repeats) for number, lines in enumerate(pages)]


def without_outer_rows(lines: list[Line]) -> list[Line]:
    """Return a page's lines without its number and its head, where no other page can show what those are."""
    rows = rows_of(lines)
    if len(rows) > 1 and _PAGE_NUMBER.fullmatch(rows[-1][0].text) and len(rows[-1]) == 1:
        rows.pop()
    if len(rows) > 1 and _is_set_off(rows[0], rows[1]) and not is_finished(rows[0][-1].text):
        rows.pop(0)
    return [line for row in rows for line in row]


def _is_set_off(row: list[Line], inner_row: list[Line]) -> bool:
    gap = max(inner_row[0].top - row[0].bottom, row[0].top - inner_row[0].bottom)
    return gap >= _SET_OFF * row[0].height


def _unspaced(line: Line) -> str:
    return "".join(line.text.split())


def _keys(line: Line, page_number: int) -> Iterator[_Key]:
    """Yield what a line has in common with its repeats, in which one number may go up with the pages."""
    text = _unspaced(line)
    yield text, None
    numbers = list(_NUMBER.finditer(text))
    del numbers[_NUMBERS_AT_EACH_END:-_NUMBERS_AT_EACH_END]
    for number in numbers:
        yield text[: number.start()] + "#" + text[number.end() :], int(number[0]) - page_number


class _Repeats:
    """Where the pages have each line."""

    def __init__(self, pages: list[list[Line]]) -> None:
        self.page_count = sum(map(bool, pages))
        heights = [line.height for lines in pages for line in lines for _ in line.text.split()]
        self.usual_height = max(median(heights or [0]), 1)  # that of the text's type
        self._pages: dict[tuple[_Key, int], set[int]] = defaultdict(set)  # by a key and a band of the page
        for number, lines in enumerate(pages):
            for line in lines:
                band = _band(line)
                for key in _keys(line, number):
                    for near_band in band - 1, band, band + 1:
                        self._pages[key, near_band].add(number)

    def pages_with(self, line: Line, page_number: int) -> int:
        """Return how many pages have a line at its height, its own among them."""
        return max(len(self._pages[key, _band(line)]) for key in _keys(line, page_number))

    def pages_with_same(self, line: Line) -> int:
        """Return how many pages have a line at its height, with no number changed."""
        key = (_unspaced(line), None)
        return len(self._pages[key, _band(line)])


def _band(line: Line) -> int:
    return int(line.top // _SAME_PLACE_POINTS)


def _text_of_page(lines: list[Line], number: int, repeats: _Repeats) -> list[Line]:
    turns = main_turns(lines)
    rows = rows_of([line for line in lines if line.turns == turns])
    in_margins = [*_margin(rows, number, repeats), *_margin(rows[::-1], number, repeats)]
    heads = [line for line in in_margins if not _is_heading(line, repeats)]
    least_anywhere = max(_FEWEST_PAGES_ANYWHERE, _SHARE_ANYWHERE * repeats.page_count)
    unlike_text = [line for line in lines if line.turns != turns or _is_odd_size(line.height / repeats.usual_height)]
    stamps = [line for line in unlike_text if repeats.pages_with(line, number) >= least_anywhere]
    dropped = {*heads, *stamps, *_line_numbers(rows)}
    return [line for line in lines if line not in dropped]


def _is_heading(line: Line, repeats: _Repeats) -> bool:
    """Tell whether a line in a margin is a heading, such as "Case 2": in large type, and not the same on every page."""
    is_large = line.height > _HEADING_SIZE * repeats.usual_height
    is_on_every_page = repeats.pages_with_same(line) >= _SHARE_ANYWHERE * repeats.page_count
    return is_large and not is_on_every_page and not _PAGE_NUMBER.fullmatch(line.text)


def _is_odd_size(size: float) -> bool:
    return size < 1 / _HEADING_SIZE or size > _WATERMARK_SIZE


def _line_numbers(rows: list[list[Line]]) -> list[Line]:
    """Return the numbers in the margin of a manuscript, which count nearly all of a page's lines of text."""
    numbered = list(filter(_is_numbered, rows))
    steps = [int(below[0].text) - int(above[0].text) for above, below in pairwise(numbered)]
    is_counting = steps.count(1) >= max(_FEWEST_NUMBERED_LINES, _NUMBERED_SHARE * len(rows))
    return [row[0] for row in numbered] if is_counting else []


def _is_numbered(row: list[Line]) -> bool:
    """Tell whether a row is a number with no more than one line beside it."""
    first, *beside = row
    return first.text.isdecimal() and len(first.text) <= _MOST_DIGITS and len(beside) <= 1


def _margin(rows: list[list[Line]], number: int, repeats: _Repeats) -> Iterator[Line]:
    """Yield the lines of a margin. `rows` has those of a page, from that margin inwards."""
    for depth, row in enumerate(rows[:_ROWS_IN_MARGIN]):
        is_innermost = depth + 1 == len(rows)
        is_set_off = is_innermost or _is_set_off(row, rows[depth + 1])
        if not is_set_off and len(row) == 1 and _is_sentence(row[0].text):  # the text may repeat one
            return
        least = max(_FEWEST_PAGES_IN_MARGIN, _SHARE_IN_MARGIN * repeats.page_count)
        if is_set_off:
            least = min(least, _PAGES_IF_SET_OFF)
        repeated = [line for line in row if repeats.pages_with(line, number) >= least]
        if len(row) == 1 and _is_page_number(row[0].text, is_set_off=is_set_off, depth=depth):
            repeated = row
        # Beside a page number, in a row apart, stands the head of a section that may have just one page.
        is_outer_row_apart = depth == 0 and is_set_off and not is_innermost
        if is_outer_row_apart and any(_PAGE_NUMBER.fullmatch(line.text) for line in repeated):
            repeated = row
        yield from repeated
        if len(repeated) < len(row):
            return


def _is_sentence(text: str) -> bool:
    return is_finished(text) and not _SIGN_OF_IMPRINT.search(text)


def _is_page_number(text: str, *, is_set_off: bool, depth: int) -> bool:
    """Tell whether a line that is alone in its row is a page's number, even if no other page bears that out."""
    written = _PAGE_NUMBER.fullmatch(text)
    if written is None:
        return False
    if written[1].isdecimal():
        return int(written[1]) not in _YEARS and (is_set_off or depth == 0)
    return is_set_off and written[1].islower()
