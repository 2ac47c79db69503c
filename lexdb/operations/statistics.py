"""Operations that count."""

from typing import Annotated, Literal

from lexdb.errors import UsageError
from lexdb.methods.shared.settings import File
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import IgnoreCase, Limit, Query, Strategy, Strings, Subcorpus, Where
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

Attribute = Annotated[str, About("What to count: word, lemma, pos, class or a further column.")]
MinFrequency = Annotated[int, About("Leave out what is rarer than this.", least=1)]
Measure = Literal["log_dice", "mi", "mi3", "t_score", "z_score", "log_likelihood", "dice", "log_ratio", "frequency"]


@operation("Statistics")
def freq(
    corpus: Session,
    query: Annotated[str | None, About("Count the hits of this query, not all tokens.")] = None,
    *,
    attribute: Attribute = "word",
    by: Annotated[Strings, About("Count by metadata, such as year.", commas=True)] = (),
    ignore_case: IgnoreCase = False,
    min_frequency: MinFrequency = 1,
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Give a frequency list with dispersion, or frequencies by metadata."""
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats.frequencies import frequency_list
    from lexdb.stats.grouping import grouped
    from lexdb.stats.items import items_of
    from lexdb.stats.paging import page

    with corpus._read() as db:
        index = Index(db)
        scope = scope_of(index, subcorpus, where)
        hits = None if query is None else find(index, query, strategy, scope)
        if by:
            return page(grouped(index, hits, by, scope, ignore_case=ignore_case), limit)
        items = items_of(index, attribute, ignore_case=ignore_case)
        return frequency_list(index, items, scope, hits.spans if hits else None, min_frequency, limit)


@operation("Statistics")
def ngrams(
    corpus: Session,
    n: Annotated[int, About("Their length.", least=1, most=12)] = 2,
    *,
    attribute: Attribute = "word",
    ignore_case: IgnoreCase = False,
    words_only: Annotated[bool, About("Leave out those with punctuation.")] = False,
    min_frequency: MinFrequency = 1,
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Count the sequences of n tokens inside sentences."""
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats import ngrams
    from lexdb.stats.items import items_of

    with corpus._read() as db:
        index = Index(db)
        items = items_of(index, attribute, ignore_case=ignore_case)
        scope = scope_of(index, subcorpus, where)
        return ngrams.ngrams(index, items, n, scope, min_frequency, limit, words_only=words_only)


@operation("Statistics")
def collocates(
    corpus: Session,
    query: Query,
    *,
    attribute: Attribute = "word",
    left: Annotated[int, About("The window's width before the hit.", least=0)] = 5,
    right: Annotated[int, About("Its width after the hit.", least=0)] = 5,
    within: Annotated[str, About("The region at whose edges windows stop: s, doc or another.")] = "s",
    measure: Annotated[Measure, About("The measure to rank by. All are given.")] = "log_dice",
    ignore_case: IgnoreCase = False,
    min_frequency: MinFrequency = 3,
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Rank the words that stand near the hits of a query."""
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.regions import named_regions
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats import association
    from lexdb.stats.items import items_of
    from lexdb.stats.paging import page

    with corpus._read() as db:
        index = Index(db)
        items = items_of(index, attribute, ignore_case=ignore_case)
        scope = scope_of(index, subcorpus, where)
        hits = find(index, query, strategy, scope).spans
        bounds = named_regions(index, within)
        ranked = association.collocates(index, items, hits, (left, right), bounds, scope, measure, min_frequency)
        return page(ranked, limit)


@operation("Statistics")
def keywords(
    corpus: Session,
    *,
    subcorpus: Subcorpus = None,
    where: Where = (),
    reference: Annotated[File | None, About("Another corpus to compare with.", kind="corpus")] = None,
    reference_subcorpus: Annotated[str | None, About("A saved subcorpus to compare with.")] = None,
    reference_where: Annotated[Strings, About("Compare with the documents that have such metadata.")] = (),
    attribute: Attribute = "word",
    measure: Annotated[
        Literal["log_likelihood", "log_ratio", "simple_maths"], About("The measure to rank by.")
    ] = "log_likelihood",
    smoothing: Annotated[float, About("The constant of simple maths; larger favours common words.", least=0)] = 1.0,
    ignore_case: IgnoreCase = False,
    min_frequency: MinFrequency = 5,
    limit: Limit = None,
) -> Table:
    """Rank the words that are typical of a part of the corpus. With no reference, it is compared with the rest."""
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats import association
    from lexdb.stats.items import items_of

    with corpus._read() as db, corpus._other(reference, db) as reference_db:
        index = Index(db)
        reference_index = Index(reference_db)
        scope = scope_of(index, subcorpus, where)
        reference_scope = scope_of(reference_index, reference_subcorpus, reference_where)
        if reference is None and reference_scope is None:
            if scope is None:
                raise UsageError("Keywords need two things to compare. Give --where or --subcorpus, or --reference.")
            reference_scope = index.documents.without(scope)
        items = items_of(index, attribute, ignore_case=ignore_case)
        focus = association.word_list(index, items, scope)
        reference_items = items_of(reference_index, attribute, ignore_case=ignore_case)
        rest = association.word_list(reference_index, reference_items, reference_scope)
        return association.keywords(index, items.attribute, focus, rest, measure, min_frequency, smoothing, limit)
