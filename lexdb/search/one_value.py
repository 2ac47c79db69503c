"""The commonest query of all is one token with one value. Its hits are that value's postings, so it needs no plan."""

from functools import lru_cache

from lexdb.base.budget import Meter
from lexdb.search import syntax
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.tree import Comparison, Path, Query, Text, Token
from lexdb.store.lexicon import CORE_ATTRIBUTES

_QUERIES_KEPT = 256


@lru_cache(_QUERIES_KEPT)
def _attribute_and_value(query: str) -> tuple[str, str] | None:
    match syntax.parse(query):
        case Query(pattern=Token(Comparison(Path((attribute,)), "=", Text(value, ""))), constraint=None, clauses=()):
            return (attribute, value) if attribute in CORE_ATTRIBUTES and value.isalnum() else None
    return None


def hits_of(index: Index, query: str) -> Hits | None:
    """Return the hits of such a query in the whole corpus, or None for any other valid CQL, or if it has none."""
    wanted = _attribute_and_value(query)
    if wanted is None:
        return None
    attribute, value = wanted
    positions = index.positions(attribute, index.values(attribute).equal(value))
    if not len(positions):
        return None
    Meter().check_hits(len(positions))
    index.asked_for.add(attribute)
    return Hits(Ranges(positions, positions + 1))
