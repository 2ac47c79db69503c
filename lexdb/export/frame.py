"""What stands around the tokens of an export: the tags of documents, regions and sentences.

A token is known here by its place in the passage, which is not its corpus position: a passage of a subcorpus has gaps.
"""

import json
from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, sparse_strings, string_array
from lexdb.methods.shared.passages import Passage
from lexdb.store.database import Database
from lexdb.text import writing

_DOCUMENTS = "SELECT start, stop, name, language, meta FROM _documents WHERE stop > ? AND start <= ? ORDER BY start"
_REGIONS = """
    SELECT r.name, r.start, r.stop, r.attributes, r.start = d.stop AS is_after_text
    FROM _regions r JOIN _documents d USING (doc_id)
    WHERE r.stop >= ? AND r.start <= ? + 1
    ORDER BY r.start, r.stop DESC, if(r.start = r.stop, r.rowid, -r.rowid)"""


class Frame(NamedTuple):
    """The columns that tell where each token of a passage stands. Each has a string or null for every token."""

    document: pa.Array  # the name of its document
    description: pa.Array  # at a document's first token, its `writing.description`
    before: pa.Array  # the lines that come before the token's own
    after: pa.Array  # those that come after it


class Document(NamedTuple):
    """A document that has tokens in a passage."""

    first: int  # the place of its first token
    last: int  # the place of its last
    name: str
    meta: dict[str, Any]
    description: str


# A region's first and last place, its name and its attributes. An empty region has only the token after it, or at the
# end of a document only the token before it. There is one for each sentence, and a NamedTuple would slow the export.
Region = tuple[int, int, str, dict[str, Any]]
_NOWHERE = -1
_END_OF_DOCUMENT = "</doc>\n"
LinesByPlace = dict[int, list[str]]


def frame_of(db: Database, passage: Passage, form: str) -> Frame:
    """Return the frame of a passage of whole documents, for an export as "vertical" or "parquet"."""
    positions = passage.positions
    documents = documents_of(db, positions)
    before: LinesByPlace = defaultdict(list)
    after: LinesByPlace = defaultdict(list)
    if form == "vertical":  # Parquet has columns for what a document's tag would say
        _add_document_tags(documents, before, after)
    _add_region_tags(_with_sentences(regions_of(db, positions), passage), before, after)
    descriptions = {document.first: [document.description] for document in documents}
    return Frame(
        document=_document_names(documents, len(positions)),
        description=as_column(descriptions, len(positions)),
        before=as_column(before, len(positions)),
        after=as_column(after, len(positions)),
    )


def extent(positions: Array) -> list[int]:
    """Return the first and the last position, as a query's parameters."""
    return [int(positions[0]), int(positions[-1])]


def documents_of(db: Database, positions: Array) -> list[Document]:
    """Return the documents that have tokens among the positions, in order."""
    documents = []
    for start, stop, name, language, meta_json in db.rows(_DOCUMENTS, extent(positions)):
        first, beyond = positions.searchsorted((start, stop)).tolist()
        if first < beyond:
            meta = json.loads(meta_json)
            description = writing.description(name, language, meta)
            documents.append(Document(first, beyond - 1, name, meta, description))
    return documents


def regions_of(db: Database, positions: Array) -> list[Region]:
    """Return the regions that have tokens among the positions, or are empty and beside one. Outer ones come first."""
    regions = []
    for name, start, stop, attributes, is_after_text in db.rows(_REGIONS, extent(positions)):
        first, beyond = positions.searchsorted((start, stop)).tolist()
        if first < beyond:
            regions.append((first, beyond - 1, name, json.loads(attributes)))
        elif is_after_text and first > 0 and positions[first - 1] == start - 1:
            regions.append((_NOWHERE, first - 1, name, json.loads(attributes)))
        elif start == stop and not is_after_text and first < len(positions) and positions[first] == start:
            regions.append((first, _NOWHERE, name, json.loads(attributes)))
    return regions


def _with_sentences(regions: list[Region], passage: Passage) -> list[Region]:
    """Return the regions with one for each sentence among them, in the order in which they open.

    The store has a region "s" only to hold a sentence's attributes, so it gives those and is replaced.
    """
    attributes_at = {first: attributes for first, _, name, attributes in regions if name == "s"}
    others = [(first, last, name, attributes) for first, last, name, attributes in regions if name != "s"]
    sentences = [
        (first, beyond - 1, "s", attributes_at.get(first, {})) for first, beyond in pairwise(passage.bounds.tolist())
    ]
    return sorted(others + sentences, key=_opening_order)


def _opening_order(region: Region) -> tuple[int, bool, int]:
    """Return a key that sorts regions by their starts. At one place the empty ones come first, and then the longer."""
    first, last, _, _ = region
    return first, last != _NOWHERE, -last if first != _NOWHERE else 0


def _add_document_tags(documents: list[Document], before: LinesByPlace, after: LinesByPlace) -> None:
    for document in documents:
        attributes = document.meta | {"id": document.name, "lexdb": document.description}
        before[document.first].append(writing.start_tag("doc", attributes))
        after[document.last].append(_END_OF_DOCUMENT)


def _add_region_tags(regions: list[Region], before: LinesByPlace, after: LinesByPlace) -> None:
    """Add the regions' tags inside those that are there. What opens later closes sooner."""
    empty_at_end: LinesByPlace = defaultdict(list)
    for first, last, name, attributes in regions:
        start_tag = writing.start_tag(name, attributes)
        end_tag = f"</{name}>\n"
        # An empty region has both tags, since cwb-encode takes <p/> for a start tag.
        if first == _NOWHERE:
            empty_at_end[last] += [start_tag, end_tag]
        elif last == _NOWHERE:
            before[first] += [start_tag, end_tag]
        else:
            before[first].append(start_tag)
            after[last].insert(0, end_tag)
    for last, tags in empty_at_end.items():
        place = len(after[last]) - after[last].count(_END_OF_DOCUMENT)
        after[last][place:place] = tags


def _document_names(documents: list[Document], size: int) -> pa.Array:
    """Return, for each of `size` tokens, the name of its document."""
    owners = np.zeros(size, np.int32)
    for number, document in enumerate(documents):
        owners[document.first : document.last + 1] = number
    return string_array(document.name for document in documents).take(owners)


def as_column(lines_by_place: LinesByPlace, size: int) -> pa.Array:
    """Return, for each of `size` tokens, its lines as one string, or null where it has none."""
    return sparse_strings({place: "".join(lines) for place, lines in lines_by_place.items()}, size)
