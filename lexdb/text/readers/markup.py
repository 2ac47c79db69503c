"""The running text of an element tree, a paragraph to a line."""

from collections.abc import Callable, Collection
from typing import Any

from lxml import etree

Element = Any


def local(element: Element) -> str:
    """Its name without a namespace; nothing for a comment or an instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def running_text(
    root: Element,
    is_block: Callable[[Element], bool],
    is_dropped: Callable[[Element], bool],
    spaced: Collection[str] = (),
) -> str:
    """Line breaks in the source are only spaces. The `spaced` elements, such as a line break, stand for one too."""
    parts: list[str] = []
    walker = etree.iterwalk(root, events=("start", "end", "comment", "pi"))
    for event, element in walker:
        if event in ("start", "end"):
            # In TEI, break="no" marks a line break inside a word.
            is_space = local(element) in spaced and element.get("break") != "no"
            parts.append("\0" if is_block(element) else " " * is_space)
        if event == "start" and is_dropped(element):
            walker.skip_subtree()
        elif event == "start":
            parts.append(element.text or "")
        elif element is not root:
            parts.append(element.tail or "")
    return "\n".join(filter(None, (" ".join(part.split()) for part in "".join(parts).split("\0"))))


def among(names: str) -> Callable[[Element], bool]:
    known = frozenset(names.split())
    return lambda element: local(element) in known


def first_text(root: Element, *paths: str) -> str | None:
    """Of the first element at one of some paths, whatever its namespace."""
    for path in paths:
        found = root.find(".//" + "/".join(f"{{*}}{step}" for step in path.split("/")))
        if found is not None and (text := " ".join("".join(found.itertext()).split())):
            return text
    return None
