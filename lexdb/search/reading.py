"""The text itself: a document by its paragraphs, and a sentence by its tokens."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.totals import PARAGRAPHS
from lexdb.errors import LexdbError, near_miss
from lexdb.search import concordance
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.regions import named_regions

_LONGEST_PARAGRAPH = 1000  # tokens; a longer one is given in parts, which end where sentences do
_NAMES_OFFERED = 1000


def document_called(index: Index, name: str) -> Ranges:
    """Return the one range of a document."""
    span = index.db.arrays("SELECT start, stop FROM _documents WHERE name = ?", [name])
    if not len(span[0]):
        query = "SELECT name FROM _documents ORDER BY NOT contains(name, ?) LIMIT ?"
        names = index.db.column(query, [name, _NAMES_OFFERED])
        offer = f"Did you mean {names[0]!r}?" if names and name in names[0] else near_miss(name, names)
        raise LexdbError(f"No document is called {name!r}. {offer}")
    return Ranges(*span)


def holder_of(regions: Ranges, cpos: int) -> Ranges:
    """Return the one of some regions, such as the sentences, that holds a position."""
    positions = np.array([cpos])
    if not regions.hold(positions)[0]:
        raise LexdbError(f"No token is at {cpos}. Its document may have been removed or replaced; search again.")
    return regions.around(positions)


def paragraphs(index: Index, document: Ranges) -> pa.Table:
    """Return a document's paragraphs, with any text between them."""
    start, stop = document.starts[0], document.stops[0]
    edges = np.array([start, stop])
    if "p" in index.region_names():
        edges = np.unique(np.concatenate([edges, *named_regions(index, "p").between(start, stop)]))
    sentence_starts = index.sentences.between(start, stop).starts
    paragraph_starts = edges[edges.searchsorted(sentence_starts, "right") - 1]
    parts = (sentence_starts - paragraph_starts) // _LONGEST_PARAGRAPH
    edges = np.union1d(edges, sentence_starts[1:][np.diff(parts) > 0])
    spans = Ranges(edges[:-1], edges[1:])
    columns = {"start": spans.starts, "stop": spans.stops, "text": concordance.texts(index, spans)}
    return pa.table(columns, metadata=PARAGRAPHS)


def values_at(index: Index, attribute: str, positions: Array) -> pa.Array:
    """Return an attribute's value at each of some positions, or null."""
    values = index.values(attribute)
    ids = index.at(attribute, positions) if len(values) > 1 else np.zeros(len(positions), int)
    return values.or_null(ids)


def tokens(index: Index, spans: Ranges) -> pa.Table:
    """Return the tokens of some spans, with the columns of the view `tokens` that are of the text."""
    positions = spans.positions()
    columns = {"cpos": pa.array(positions)}
    for attribute in "word", "lemma", "pos", "upos", "deprel":
        columns[attribute] = values_at(index, attribute, positions)
    distances = index.at("head", positions)
    columns["head"] = pa.array(positions + distances, mask=distances == 0)
    columns["space_after"] = pa.array(index.at("space", positions) > 0)
    return pa.table(columns)
