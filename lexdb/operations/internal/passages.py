"""Stretches of the text as single tokens, so that a page can mark them and lead from them."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import offsets_of
from lexdb.base.budget import Meter
from lexdb.operations.session import Session
from lexdb.search import concordance, reading
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

Span = tuple[int, int]


class Token(NamedTuple):
    """One token of a passage."""

    cpos: int
    word: str
    space_after: bool
    annotation: str  # its values of the attributes that were asked for


def _ranges(spans: list[Span]) -> Ranges:
    starts, stops = np.array(spans, np.int64).reshape(-1, 2).T
    return Ranges(starts, stops)


def with_context(corpus: Session, hits: list[Span], width: int | None, targets: list[int] | None = None) -> list[Span]:
    """Return some hits with so many tokens of their documents on each side, or for None with their sentences.

    Each also reaches to its target, if that is not -1.
    """
    with corpus._read() as db:
        wide = concordance.lines_around(
            Index(db), Hits(_ranges(hits), None if targets is None else np.array(targets, int)), width
        )
    return list(zip(wide.starts.tolist(), wide.stops.tolist(), strict=True))


def tokens_of(corpus: Session, spans: list[Span], annotate: list[str]) -> list[list[Token]]:
    """Return the tokens of each span."""
    ranges = _ranges(spans)
    Meter().check_tokens(int(ranges.lengths.sum()))
    positions = ranges.positions()
    with corpus._read() as db:
        index = Index(db)
        words, *annotations = (
            reading.values_at(index, attribute, positions).fill_null("").to_pylist()
            for attribute in map(index.attribute, ["word", *annotate])
        )
        spaces = (index.at("space", positions) > 0).tolist()
    joined = map("/".join, zip(*annotations, strict=True)) if annotations else [""] * len(words)
    tokens = list(map(Token, positions.tolist(), words, spaces, joined))
    offsets = offsets_of(ranges.lengths).tolist()
    return [tokens[offsets[number] : offsets[number + 1]] for number in range(len(spans))]
