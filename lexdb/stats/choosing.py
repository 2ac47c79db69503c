"""The lines of a concordance: a query's hits, or just those behind one count of a list, filtered and sampled.

Each count's lines are found by the code that counted them, so that the two numbers are the same.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from lexdb.base.arrays import to_numpy
from lexdb.errors import UsageError
from lexdb.search import coded_lines, concordance
from lexdb.search.finder import find
from lexdb.search.hits import Hits, Syntax
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.regions import named_regions
from lexdb.search.tree import Strategy
from lexdb.stats import association, keywords
from lexdb.stats.filters import Listed, listed_items
from lexdb.stats.grouping import in_group
from lexdb.stats.items import positions_of
from lexdb.stats.phrases import are_counted


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Which lines are wanted. The fields are the options of `search` of the same names."""

    query: str
    syntax: Syntax
    strategy: Strategy
    listed: Listed
    collocate: str | None
    keyword: str | None
    rest: bool
    relation: str | None
    partner: str | None
    kind: str | None
    near: Sequence[str]
    not_near: Sequence[str]
    left: int
    right: int
    within: str
    group: Sequence[str]
    sample: int | None
    seed: int
    sample_group: Sequence[str]
    coding: str | None
    uncoded: bool

    def __post_init__(self) -> None:
        if sum(count is not None for count in (self.collocate, self.keyword, self.relation)) > 1:
            raise UsageError("--collocate, --keyword and --relation each choose the lines of one count. Give one.")
        if self.relation is None and (self.partner is not None or self.kind is not None):
            raise UsageError("--partner and --kind need --relation, as the sketch names it.")
        if self.uncoded and self.coding is None:
            raise UsageError("--uncoded needs --coding, to say in which coding the lines have no category.")


def searched_text(index: Index, choice: Choice, scope: Ranges | None) -> Ranges | None:
    """Return the scope that the query is to be searched in. The rest of a keyword's focus lies inside the scope."""
    if choice.rest and choice.keyword is None:
        _, scope = keywords.focus_and_rest(index, scope, None, choice.within)
    return scope


def _of_sketch(index: Index, choice: Choice, relation: str, scope: Ranges | None) -> Hits:
    from lexdb.stats import sketches
    from lexdb.stats.headwords import Headwords

    headwords = Headwords(index)
    links = sketches.links(index, headwords, choice.query, choice.kind, scope)
    return sketches.hits(headwords, links, relation, choice.partner)


def _of_keyword(index: Index, choice: Choice, keyword: str, scope: Ranges | None) -> Hits:
    hits = find(index, choice.query, choice.strategy, scope, choice.syntax).spans
    focus, rest = keywords.focus_and_rest(index, scope, hits, choice.within)
    assert focus is not None
    side = rest if choice.rest else focus
    positions = positions_of(index, listed_items(index, choice.listed, side), keyword)
    positions = positions[side.hold(positions)]
    return Hits(Ranges(positions, positions + 1))


def _found(index: Index, choice: Choice, scope: Ranges | None) -> Hits:
    """Return the lines before any filter."""
    if choice.keyword is not None:
        return _of_keyword(index, choice, choice.keyword, scope)
    if choice.relation is not None:
        hits = _of_sketch(index, choice, choice.relation, scope)
    else:
        hits = find(index, choice.query, choice.strategy, scope, choice.syntax)
    if choice.collocate is not None:
        positions = positions_of(index, listed_items(index, choice.listed, scope), choice.collocate)
        bounds = named_regions(index, choice.within)
        return association.partners(hits.spans, positions, choice.left, choice.right, bounds, scope)
    if choice.listed.has_filters:
        return hits.take(are_counted(index, listed_items(index, choice.listed, scope), hits.spans))
    return hits


def _in_groups(index: Index, hits: Hits, groups: Sequence[str], *, ignore_case: bool) -> Hits:
    for group in groups:
        hits = hits.take(in_group(index, hits, group, ignore_case=ignore_case))
    return hits


def chosen_hits(index: Index, choice: Choice, scope: Ranges | None) -> Hits:
    """Return the lines that are wanted, in corpus order. `scope` is what `searched_text` gives."""
    hits = _found(index, choice, scope)
    for others, is_wanted in (choice.near, True), (choice.not_near, False):
        for other in others:
            other_spans = find(index, other, "shortest", None, choice.syntax).spans
            bounds = named_regions(index, choice.within)
            hits = hits.take(concordance.near(hits.spans, other_spans, choice.left, choice.right, bounds) == is_wanted)
    hits = _in_groups(index, hits, choice.group, ignore_case=choice.listed.ignore_case)
    if choice.sample is not None:
        hits = concordance.sampled(hits, choice.sample, choice.seed)
    hits = _in_groups(index, hits, choice.sample_group, ignore_case=choice.listed.ignore_case)
    if choice.uncoded and choice.coding is not None:
        categories = coded_lines.categories_at(index.db, choice.coding, hits.spans)
        hits = hits.take(to_numpy(categories.is_null()))
    return hits
