"""What the readers of XML and HTML share: running text and metadata from a tree of elements.

Elements go by their local names, so a namespace makes no difference. In lxml, `element.text` is the text before the
element's first child, and `element.tail` is the text between its end and the next tag. Every parser here removes
comments and instructions.
"""

import copy
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, NamedTuple

from lxml import etree

from lexdb.text.readers.hyphenation import BREAK_IN_WORD, LINE_BREAK, unbroken

Element = Any  # lxml comes without types
ElementTest = Callable[[Element], bool]

_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
_SIGNS_OF_BREAK_IN_WORD = (("break", "no"), ("type", "inWord"), ("type", "worddiv"), ("rend", "hyphen"))
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_YEAR = re.compile(r"\d{4}")
# What may stand before a root element: space, processing instructions and comments.
PROLOGUE = r"\s*+(?:<\?[^>]*+>\s*+|<!--[\s\S]*?-->\s*+)*+"
_DOCTYPE = r"(?:<!(?i:doctype)[^>\[]*+(?:\[[^\]]*+\]\s*+)?>)?"
BEFORE_ROOT = re.compile(f"{PROLOGUE}{_DOCTYPE}{PROLOGUE}")
_ROOT = re.compile(rf"{BEFORE_ROOT.pattern}<(?:[\w.-]++:)?([^\W\d][\w.-]*+)(?:/?>|\s)")


def root_name(head: str) -> str | None:
    """Return the local name of the first element of a text that begins as markup does, or else None."""
    root = _ROOT.match(head)
    return root[1] if root else None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def folded_name(element: Element) -> str:
    """Return an element's local name in lower case."""
    return local_name(element).lower()


def local_key(key: str) -> str:
    """Return the name of an element's attribute without its namespace."""
    return key.rpartition("}")[2]


def among(names: str) -> ElementTest:
    """Return a test of whether an element has one of some names, which are given with spaces between."""
    known = frozenset(names.split())
    return lambda element: local_name(element) in known


class Paragraph(NamedTuple):
    """A stretch of text between the starts and ends of blocks."""

    text: str  # with single spaces
    block: Element  # the innermost block around it


def paragraphs_of(
    root: Element, is_block: ElementTest, is_dropped: ElementTest, spaced: Collection[str] = ()
) -> Iterator[Paragraph]:
    """Yield the paragraphs inside an element.

    A paragraph ends wherever a block begins or ends, and line breaks in the source are only spaces. A dropped element
    is left out with all that is inside it. The `spaced` elements, such as a line break, stand for a space.
    """
    parts: list[str] = []
    open_blocks = [root]
    walker = etree.iterwalk(root, events=("start", "end"))
    for event, element in walker:
        if element is root or is_block(element):
            if text := " ".join("".join(parts).split()):
                yield Paragraph(text, open_blocks[-1])
            parts.clear()
            if event == "start":
                open_blocks.append(element)
            else:
                open_blocks.pop()
        elif local_name(element) in spaced:
            parts.append(" ")
        if event == "end":
            parts.append(element.tail or "")
        elif is_dropped(element):
            walker.skip_subtree()
        else:
            parts.append(element.text or "")


def running_text(root: Element, is_block: ElementTest, is_dropped: ElementTest, spaced: Collection[str] = ()) -> str:
    """Return the text inside an element, with each of its `paragraphs_of` on a line."""
    return "\n".join(paragraph.text for paragraph in paragraphs_of(root, is_block, is_dropped, spaced))


def unbroken_text(
    roots: Iterable[Element], is_block: ElementTest, is_dropped: ElementTest, spaced: Collection[str] = ()
) -> str:
    """Return the `running_text` of some elements, with the words joined that TEI's line and page breaks have cut."""
    parts = []
    for root in roots:
        for line_break in root.iter("{*}lb", "{*}pb", "{*}cb"):
            is_in_word = any(line_break.get(key) == value for key, value in _SIGNS_OF_BREAK_IN_WORD)
            line_break.text = (BREAK_IN_WORD if is_in_word else LINE_BREAK) + (line_break.text or "")
        parts.append(running_text(root, is_block, is_dropped, spaced))
    return unbroken("\n".join(parts))


def outermost(root: Element, is_wanted: ElementTest) -> list[Element]:
    """Return the elements below `root` that pass a test and lie inside no other that does."""
    found = []
    walker = etree.iterwalk(root, events=("start",))
    for _, element in walker:
        if element is not root and is_wanted(element):
            found.append(element)
            walker.skip_subtree()
    return found


def empty(elements: Iterable[Element]) -> None:
    """Remove all that is inside some elements. The text after each stays."""
    for element in elements:
        element.clear(keep_tail=True)


def take_out(root: Element, is_aside: ElementTest, *, is_dropped: ElementTest) -> list[Element]:
    """Remove such things as notes, which stand inside a sentence, and return them, to be read after the text."""
    asides = []
    for element in outermost(root, lambda element: is_aside(element) or is_dropped(element)):
        if is_dropped(element):
            continue
        asides.append(copy.deepcopy(element))
        element.clear(keep_tail=True)
        element.tag = "anchor"  # which is no block in any vocabulary
    return asides


def has_words(text: str | None) -> bool:
    """Tell whether an element's text or tail is more than white space."""
    return bool(text and not text.isspace())


def has_loose_text(element: Element) -> bool:
    """Tell whether an element has text of its own, outside its children."""
    return has_words(element.text) or any(has_words(child.tail) for child in element)


def language_tag(element: Element) -> str | None:
    """Return the xml:lang that holds for an element."""
    return next(filter(None, (outer.get(_XML_LANG) for outer in [element, *element.iterancestors()])), None)


def text_line(element: Element) -> str:
    """Return all the text inside an element, on one line and with single spaces."""
    return " ".join("".join(element.itertext()).split())


def first_text(root: Element, path: str) -> str | None:
    """Return the text of the first element at a path, such as "titleStmt/title", that begins anywhere below `root`."""
    steps = [f"{{*}}{step}" for step in path.split("/")]
    element = root.find(".//" + "/".join(steps))
    if element is None:
        return None
    return text_line(element) or None


def one_or_all(values: Iterable[str | None]) -> str | list[str] | None:
    """Return a field that may be repeated, such as the author: its only value, a list of its values, or None."""
    distinct = [value for value in dict.fromkeys(values) if value]
    return distinct if len(distinct) > 1 else next(iter(distinct), None)


def year_of(date: str | None) -> int | None:
    """Return the first four digits in a row that a date has, however it is written."""
    year = _YEAR.search(date or "")
    return int(year[0]) if year else None


def as_exponent(raised: str, before: str) -> str:
    """Return raised text in raised digits where it follows a digit, so that 10³ does not become 103."""
    is_exponent = before[-1:].isdecimal() and raised.lstrip("-−+").isdecimal()
    return raised.translate(_RAISED) if is_exponent else raised
