"""What stands around the tokens of an export: the tags of documents, regions and sentences, or CoNLL-U's comments.

A token is known here by its place in the passage, which is not its corpus position: a passage of a subcorpus has gaps.
"""

import json
from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.methods.shared.passages import Passage
from lexdb.store.database import Database
from lexdb.text import writing

_DOCUMENTS = "SELECT start, stop, name, language, meta FROM _documents WHERE stop > ? AND start <= ? ORDER BY start"
_SENTENCE_TEXTS = "SELECT start, text FROM _sentences WHERE start BETWEEN ? AND ?"
_REGIONS = """
    SELECT name, start, stop, attributes FROM _regions
    WHERE stop >= ? AND start <= ?
    ORDER BY start, stop DESC, rowid DESC"""


class Frame(NamedTuple):
    """The columns that tell where each token of a passage stands. Each has a string or null for every token."""

    document: pa.Array  # the name of its document
    description: pa.Array  # at a document's first token, its `writing.description`
    before: pa.Array  # the lines that come before the token's own
    after: pa.Array  # those that come after it


class _Document(NamedTuple):
    first: int  # the place of its first token
    last: int  # the place of its last
    name: str
    meta: dict[str, Any]
    description: str


# A region's first and last place, its name and its attributes. An empty region has the token after it for its first,
# and the token before it for its last. There is one for each sentence, and a NamedTuple would slow the whole export.
_Region = tuple[int, int, str, dict[str, Any]]
_LinesByPlace = dict[int, list[str]]


def frame_of(db: Database, passage: Passage, form: str) -> Frame:
    """Return the frame of a passage of whole documents, for an export as "vertical", "conllu" or "parquet"."""
    positions = passage.positions
    documents = _documents(db, positions)
    regions = _with_sentences(_regions(db, positions), passage)
    before: _LinesByPlace = defaultdict(list)
    after: _LinesByPlace = defaultdict(list)
    if form == "conllu":
        texts = dict(db.rows(_SENTENCE_TEXTS, _extent(positions)))
        _add_document_comments(documents, before)
        _add_region_comments(regions, positions, texts, before, after)
    else:
        # Parquet has columns for what a document's tag would say.
        if form == "vertical":
            _add_document_tags(documents, before, after)
        _add_region_tags(regions, before, after)
    descriptions = {document.first: [document.description] for document in documents}
    return Frame(
        document=_document_names(documents, len(positions)),
        description=_column(descriptions, len(positions)),
        before=_column(before, len(positions)),
        after=_column(after, len(positions)),
    )


def _extent(positions: Array) -> list[int]:
    """Return the first and the last position, as a query's parameters."""
    return [int(positions[0]), int(positions[-1])]


def _documents(db: Database, positions: Array) -> list[_Document]:
    """Return the documents that have tokens among the positions, in order."""
    documents = []
    for start, stop, name, language, meta_json in db.rows(_DOCUMENTS, _extent(positions)):
        first, beyond = positions.searchsorted((start, stop)).tolist()
        if first < beyond:
            meta = json.loads(meta_json)
            description = writing.description(name, language, meta)
            documents.append(_Document(first, beyond - 1, name, meta, description))
    return documents


def _regions(db: Database, positions: Array) -> list[_Region]:
    """Return the regions that have tokens among the positions, or are empty and just before one. Outer ones first."""
    regions = []
    for name, start, stop, attributes in db.rows(_REGIONS, _extent(positions)):
        first, beyond = positions.searchsorted((start, stop)).tolist()
        if first < beyond or (start == stop and positions[first] == start):
            regions.append((first, beyond - 1, name, json.loads(attributes)))
    return regions


def _with_sentences(regions: list[_Region], passage: Passage) -> list[_Region]:
    """Return the regions with one for each sentence among them, in the order in which they open.

    The store has a region "s" only to hold a sentence's attributes, so it gives those and is replaced.
    """
    attributes_at = {first: attributes for first, _, name, attributes in regions if name == "s"}
    others = [(first, last, name, attributes) for first, last, name, attributes in regions if name != "s"]
    sentences = [
        (first, beyond - 1, "s", attributes_at.get(first, {})) for first, beyond in pairwise(passage.bounds.tolist())
    ]
    return sorted(others + sentences, key=_opening_order)


def _opening_order(region: _Region) -> tuple[int, int]:
    """Return a key that sorts regions by their starts, and the longer one first."""
    first, last, _, _ = region
    return first, -last


def _add_document_tags(documents: list[_Document], before: _LinesByPlace, after: _LinesByPlace) -> None:
    for document in documents:
        attributes = document.meta | {"id": document.name, "lexdb": document.description}
        before[document.first].append(writing.start_tag("doc", attributes))
        after[document.last].append("</doc>\n")


def _add_region_tags(regions: list[_Region], before: _LinesByPlace, after: _LinesByPlace) -> None:
    """Add the regions' tags inside those that are there. What opens later closes sooner."""
    for first, last, name, attributes in regions:
        start_tag = writing.start_tag(name, attributes)
        if first <= last:
            before[first].append(start_tag)
            after[last].insert(0, f"</{name}>\n")
        else:
            before[first].append(start_tag.replace(">\n", "/>\n"))
            if last >= 0:
                after[last].insert(0, "")  # no end tag, though in Parquet the cell is empty and not null


def _add_document_comments(documents: list[_Document], before: _LinesByPlace) -> None:
    for document in documents:
        before[document.first].append(f"# newdoc id = {document.name}\n# lexdb = {document.description}\n")


def _add_region_comments(
    regions: list[_Region], positions: Array, texts: dict[int, str], before: _LinesByPlace, after: _LinesByPlace
) -> None:
    """Add what CoNLL-U can say of the regions: the sentences, and the paragraphs that begin with one.

    `texts` has the text of each sentence, by its first position.
    """
    for first, last, name, attributes in regions:
        if name == "p" and positions[first] in texts:
            before[first].append(f"# newpar id = {attributes['id']}\n" if "id" in attributes else "# newpar\n")
        elif name == "s":
            comments = {"sent_id" if key == "id" else key: value for key, value in attributes.items()}
            comments["text"] = texts[positions[first]]
            before[first] += [f"# {key} = {value}\n" for key, value in comments.items()]
            after[last].append("\n")


def _document_names(documents: list[_Document], size: int) -> pa.Array:
    """Return, for each of `size` tokens, the name of its document."""
    owners = np.zeros(size, np.int32)
    for number, document in enumerate(documents):
        owners[document.first : document.last + 1] = number
    return string_array(document.name for document in documents).take(owners)


def _column(lines_by_place: _LinesByPlace, size: int) -> pa.Array:
    """Return, for each of `size` tokens, its lines as one string, or null where it has none."""
    texts = string_array(map("".join, lines_by_place.values()))
    text_of_token = np.full(size, -1)
    text_of_token[list(lines_by_place)] = np.arange(len(texts))
    return texts.take(pa.array(text_of_token, mask=text_of_token < 0))
