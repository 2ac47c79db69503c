"""The places around a hit that sorting and grouping name: L1, R2, target."""

import re

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import UsageError
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.store.metadata import fields

_NEIGHBOUR = re.compile(
    r"(?P<side>[LR])(?P<distance>[1-9]\d{0,5})|(?P<distance_first>[1-9]\d{0,5})(?P<last>[LR])", re.I
)


def is_bare_place(index: Index, key: str) -> bool:
    """Tell whether a key is a place alone, such as L1. A field of that name, as learner corpora have, goes first."""
    return (key == "target" or bool(_NEIGHBOUR.fullmatch(key))) and not fields.is_anyones(index.db, key)


def positions_at(index: Index, hits: Hits, place: str) -> Array:
    """Return, for each hit, the position that a place names, or -1 where that is outside the hit's document."""
    if neighbour := _NEIGHBOUR.fullmatch(place):
        distance = int(neighbour["distance"] or neighbour["distance_first"])
        is_left = (neighbour["side"] or neighbour["last"]).upper() == "L"
        positions = hits.spans.starts - distance if is_left else hits.spans.stops - 1 + distance
    elif place == "target" and hits.targets is not None:
        positions = hits.targets
    else:
        raise UsageError(f"{place!r} names no place. Write lemma@L1 or lemma@R2, or lemma@target for a query with @.")
    documents = index.documents.around(hits.spans.starts)
    return np.where((positions >= documents.starts) & (positions < documents.stops), positions, -1)
