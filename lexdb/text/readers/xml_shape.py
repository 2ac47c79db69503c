"""Telling from the first part of a file which elements of an unknown vocabulary are records, and which hold text."""

import re
from collections import Counter, defaultdict
from itertools import islice

from lexdb.text.prose import is_prose
from lexdb.text.readers import element_names as names
from lexdb.text.readers.markup import Element, folded_name, has_loose_text, local_key, outermost
from lexdb.text.readers.records import field_key

_PROSE_SHARE = 1 / 3  # of the elements of a name, if that name is to hold text
_LEAST_PROSE = 0.2  # of the characters in a file whose names give no sign of text
_MOST_JUDGED = 200  # elements of each name
_ESCAPED_TAG = re.compile(r"</?[a-z][^<>]{0,500}>")  # of HTML, as in a feed
_SURE_TEXT = names.SENTENCES | names.WORDS | {"p", "para", "paragraph", "l", "line", "verse", "u"}


def _size(elements: list[Element]) -> int:
    """Return how many characters of text some elements have. White space at the ends does not count."""
    return sum(len(piece.strip()) for element in elements for piece in element.itertext())


def record_names(top: Element) -> frozenset[str]:
    """Return the names of a file's records, or none if it is one text.

    They are those of the outermost elements that look like records and together have most of the text.
    """
    parents = [top]
    while parents:
        children = [child for parent in parents for child in parent if folded_name(child) not in names.HEADERS]
        half = _size(children) / 2
        records = [record for parent in parents for record in _records_in(parent)]
        least = half / 2 if any(map(_is_work, records)) else half  # a sure name needs less support
        if not records or _size(records) < least:
            containers = [child for child in children if not _is_part_of_text(child)]
            parents = containers if _size(containers) >= half else []
        elif _are_groups(records):
            parents = records
        else:
            return frozenset(map(folded_name, records))
    return frozenset()


def _is_part_of_text(element: Element) -> bool:
    return folded_name(element) in names.STRUCTURE or has_loose_text(element)


def _is_work(element: Element) -> bool:
    return folded_name(element) in names.WORKS


def _records_in(parent: Element) -> list[Element]:
    """Return the children of an element that look like records."""
    counts = Counter(map(folded_name, parent))
    parent_name = folded_name(parent)

    def is_record(child: Element) -> bool:
        name = folded_name(child)
        if name in names.STRUCTURE or name in names.HEADERS:
            return False
        is_collected = parent_name in (f"{name}s", f"{name}es", f"{name[:-1]}ies")
        if name == "text" and not child.attrib:  # which may be a field, as beside a title
            return is_collected or len(counts) == 1
        if name in names.RECORDS or is_collected:
            return True
        has_fields = bool(child.attrib) or (len(child) > 0 and not has_loose_text(child))
        is_in_list = len(counts) == 1 and parent_name not in names.WHOLES
        return counts[name] > 1 and (has_fields or is_in_list or parent_name in names.COLLECTIONS)

    return list(filter(is_record, parent))


def _are_groups(candidates: list[Element]) -> bool:
    """Tell whether elements only group other texts, as the issues of a newspaper group its articles."""
    if len(candidates) > 1 and _is_work(candidates[0]):
        return False
    works = [work for element in candidates for work in outermost(element, _is_work)]
    return len(works) > 1 and 2 * _size(works) >= _size(candidates)


def prose_names(top: Element) -> frozenset[str]:
    """Return the names of the elements that tend to have prose of their own."""
    verdicts: dict[str, list[bool]] = defaultdict(list)
    for element in top.iter():
        of_name = verdicts[folded_name(element)]
        if len(of_name) < _MOST_JUDGED and has_loose_text(element):
            opening = " ".join(islice(element.itertext(), _MOST_JUDGED))
            of_name.append(is_prose(_ESCAPED_TAG.sub(" ", opening)))
    return frozenset(name for name, found in verdicts.items() if found and sum(found) >= _PROSE_SHARE * len(found))


def shows_text(top: Element, text_fields: tuple[str, ...]) -> bool:
    """Tell whether a file has running text, by the names of its elements and attributes or by what they hold."""
    for element in top.iter():
        name = folded_name(element)
        if name in _SURE_TEXT or name in names.WORKS or field_key(name) in text_fields:
            return True
        if any(field_key(local_key(key)) in text_fields and is_prose(value) for key, value in element.attrib.items()):
            return True
    holders = prose_names(top)
    prose = outermost(top, lambda element: folded_name(element) in holders)
    return folded_name(top) in holders or (bool(prose) and _size(prose) >= _LEAST_PROSE * _size([top]))
