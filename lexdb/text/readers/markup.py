"""What the readers of XML and HTML share: running text and metadata from a tree of elements.

Elements go by their local names, so a namespace makes no difference. In lxml, `element.text` is the text before the
element's first child, and `element.tail` is the text between its end and the next tag.
"""

import re
from collections.abc import Callable, Collection
from typing import Any

from lxml import etree

Element = Any  # lxml comes without types
ElementTest = Callable[[Element], bool]

# A walk must stop at comments and instructions too, or it loses the text after them.
WALK_EVENTS = ("start", "end", "comment", "pi")
_PARAGRAPH_BREAK = "\0"  # which no element's text can hold
_YEAR = re.compile(r"\d{4}")
# What may stand before a root element: space, processing instructions and comments.
PROLOGUE = r"\s*+(?:<\?[^>]*+>\s*+|<!--[\s\S]*?-->\s*+)*+"
_DOCTYPE = r"(?:<!(?i:doctype)[^>\[]*+(?:\[[^\]]*+\]\s*+)?>)?"
_ROOT = re.compile(rf"{PROLOGUE}{_DOCTYPE}{PROLOGUE}<(?:[\w.-]++:)?([^\W\d][\w.-]*+)(?:/?>|\s)")


def root_name(head: str) -> str | None:
    """Return the local name of the first element of a text that begins as markup does, or else None."""
    root = _ROOT.match(head)
    return root[1] if root else None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace, or nothing for a comment or an instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def local_key(key: str) -> str:
    """Return the name of an element's attribute without its namespace."""
    return key.rpartition("}")[2]


def among(names: str) -> ElementTest:
    """Return a test of whether an element has one of some names, which are given with spaces between."""
    known = frozenset(names.split())
    return lambda element: local_name(element) in known


def running_text(root: Element, is_block: ElementTest, is_dropped: ElementTest, spaced: Collection[str] = ()) -> str:
    """Return the text inside an element, with a paragraph to a line.

    A paragraph ends wherever a block begins or ends, and line breaks in the source are only spaces. A dropped element
    is left out with all that is inside it. The `spaced` elements, such as a line break, stand for a space.
    """
    parts: list[str] = []
    walker = etree.iterwalk(root, events=WALK_EVENTS)
    for event, element in walker:
        if event in ("start", "end"):
            if is_block(element):
                parts.append(_PARAGRAPH_BREAK)
            # In TEI, break="no" marks a line break inside a word.
            elif local_name(element) in spaced and element.get("break") != "no":
                parts.append(" ")
        if event == "start" and is_dropped(element):
            walker.skip_subtree()
        elif event == "start":
            parts.append(element.text or "")
        elif element is not root:
            parts.append(element.tail or "")
    paragraphs = (" ".join(paragraph.split()) for paragraph in "".join(parts).split(_PARAGRAPH_BREAK))
    return "\n".join(filter(None, paragraphs))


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


def year_of(date: str | None) -> int | None:
    """Return the first four digits in a row that a date has, however it is written."""
    year = _YEAR.search(date or "")
    return int(year[0]) if year else None
