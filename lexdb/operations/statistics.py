"""Operations that count."""

from typing import Annotated, Literal

from lexdb.base import notes
from lexdb.errors import UsageError
from lexdb.methods.shared.settings import File
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import (
    Attribute,
    IgnoreCase,
    Limit,
    Pos,
    Query,
    StopList,
    StopWords,
    Strategy,
    Strings,
    Subcorpus,
    Syntax,
    Where,
    WordsOnly,
)
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session

MinFrequency = Annotated[int, About("Leave out what is rarer than this.", least=1)]
MinDocuments = Annotated[int, About("Leave out what is in fewer documents than this.", least=1)]
Measure = Literal["log_dice", "mi", "mi3", "t_score", "z_score", "log_likelihood", "dice", "log_ratio", "frequency"]


@operation("Statistics")
def freq(
    corpus: Session,
    query: Annotated[str | None, About("Count the hits of this query, not all tokens.")] = None,
    *,
    attribute: Attribute = "word",
    by: Annotated[Strings, About("Count by metadata, such as party or date.decade.", commas=True)] = (),
    ignore_case: IgnoreCase = False,
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    min_frequency: MinFrequency = 1,
    min_documents: MinDocuments = 1,
    syntax: Syntax = "auto",
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Give a frequency list with dispersion, or frequencies by metadata."""
    from lexdb.search.finder import find
    from lexdb.stats.filters import Listed, listed_items
    from lexdb.stats.frequencies import frequency_list
    from lexdb.stats.grouping import frequent_groups, grouped
    from lexdb.stats.items import Thresholds
    from lexdb.stats.paging import page
    from lexdb.stats.phrases import are_counted
    from lexdb.store.metadata import fields

    listed = Listed(attribute, ignore_case, pos, words_only, stop_words, stop_list)
    least = Thresholds(min_frequency, min_documents)
    if by and query is None and listed.has_filters:
        raise UsageError("With --by alone, all tokens are counted. For a filter to apply, give a query, such as [].")
    with scoped(corpus, subcorpus, where) as (index, scope):
        by = fields.rejoined(index.db, by)
        items = listed_items(index, listed, scope)
        hits = None if query is None else find(index, query, strategy, scope, syntax)
        if hits and items.sieves:
            hits = hits.take(are_counted(index, items, hits.spans))
        if not by:
            return frequency_list(index, items, scope, hits.spans if hits else None, least, limit)
        if items.attribute != "word" and attribute not in by:
            notes.note(
                f"--by counts the hits, whatever their {attribute}. To tell those apart, add it: --by {attribute},..."
            )
        groups = grouped(index, hits, by, scope, ignore_case=ignore_case)
        return page(frequent_groups(groups, len(set(by)), least), limit)


@operation("Statistics")
def ngrams(
    corpus: Session,
    n: Annotated[int, About("Their length.", least=1, most=12)] = 2,
    *,
    attribute: Attribute = "word",
    ignore_case: IgnoreCase = False,
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    min_frequency: MinFrequency = 1,
    min_documents: MinDocuments = 1,
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Count the sequences of n tokens inside sentences."""
    from lexdb.stats import ngrams
    from lexdb.stats.filters import Listed, listed_items
    from lexdb.stats.items import Thresholds

    listed = Listed(attribute, ignore_case, pos, words_only, stop_words, stop_list)
    with scoped(corpus, subcorpus, where) as (index, scope):
        items = listed_items(index, listed, scope)
        return ngrams.ngrams(index, items, n, scope, Thresholds(min_frequency, min_documents), limit)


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
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    min_frequency: MinFrequency = 3,
    min_documents: MinDocuments = 1,
    syntax: Syntax = "auto",
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Rank the words that stand near the hits of a query."""
    from lexdb.search.finder import find
    from lexdb.search.regions import named_regions
    from lexdb.stats import association
    from lexdb.stats.filters import Listed, listed_items
    from lexdb.stats.items import Thresholds

    listed = Listed(attribute, ignore_case, pos, words_only, stop_words, stop_list)
    least = Thresholds(min_frequency, min_documents)
    with scoped(corpus, subcorpus, where) as (index, scope):
        items = listed_items(index, listed, scope)
        hits = find(index, query, strategy, scope, syntax).spans
        windows = association.windows_of(hits, left, right, named_regions(index, within), scope)
        return association.collocates(
            index, items, hits.size, windows, scope, measure=measure, least=least, limit=limit
        )


@operation("Statistics")
def keywords(
    corpus: Session,
    query: Annotated[str | None, About("Take the sentences that have hits of this query for the focus.")] = None,
    *,
    syntax: Syntax = "auto",
    within: Annotated[str, About("What a hit brings into the focus: s, p, doc or another region.")] = "s",
    subcorpus: Subcorpus = None,
    where: Where = (),
    reference: Annotated[File | None, About("Another corpus to compare with.", kind="corpus")] = None,
    reference_subcorpus: Annotated[str | None, About("A saved subcorpus to compare with.")] = None,
    reference_where: Annotated[Strings, About("Compare with the documents that have such metadata.")] = (),
    general: Annotated[bool, About("Compare with general language, as is done for a whole corpus.")] = False,
    attribute: Attribute = "word",
    measure: Annotated[
        Literal["log_likelihood", "log_ratio", "simple_maths"], About("The measure to rank by.")
    ] = "log_likelihood",
    smoothing: Annotated[float, About("The constant of simple maths; larger favours common words.", least=0)] = 1.0,
    ignore_case: IgnoreCase = False,
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    min_frequency: MinFrequency = 5,
    min_documents: MinDocuments = 1,
    limit: Limit = None,
) -> Table:
    """Rank the words that are typical of the corpus, of a part of it, or of the text around a query.

    With no reference, a part is compared with the rest, and the whole corpus with general language.
    """
    from lexdb.search import coverage
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats import keywords
    from lexdb.stats.filters import Listed, listed_items
    from lexdb.stats.items import Thresholds
    from lexdb.stats.paging import page

    has_reference = reference is not None or reference_subcorpus is not None or bool(reference_where)
    if general and has_reference:
        raise UsageError("--general and a reference are two things to compare with. Give one.")
    is_general = general or not (has_reference or subcorpus or where or query is not None)
    listed = Listed(attribute, ignore_case or is_general, pos, words_only, stop_words, stop_list)
    least = Thresholds(min_frequency, min_documents)
    with scoped(corpus, subcorpus, where) as (index, scope), corpus._other(reference, index.db) as reference_db:
        hits = None if query is None else find(index, query, "standard", scope, syntax).spans
        focus, rest = keywords.focus_and_rest(index, scope, hits, within)
        items = listed_items(index, listed, focus)
        if is_general:
            sides = keywords.with_general_language(index, items, focus, least)
        else:
            other = Index(reference_db)
            other_scope = scope_of(other, reference_subcorpus, reference_where) if has_reference else rest
            other_items = listed_items(other, listed, other_scope)
            sides = (
                keywords.word_list(index, items, focus, least),
                keywords.word_list(other, other_items, other_scope, least),
            )
            with notes.gathered() as messages:
                coverage.report(other, other_scope)
            notes.pass_on(f"In the reference: {message}" for message in messages)
        return page(keywords.keywords(index, items.attribute, sides, measure, least, smoothing), limit)


@operation("Statistics")
def trends(
    corpus: Session,
    queries: Annotated[Strings, About("Queries to follow. With none, the words that change most are listed.")] = (),
    *,
    by: Annotated[str | None, About("The field to go along, such as year or date.month. It is needed.")] = None,
    confidence: Annotated[float, About("Of the intervals, and of a clear change.", least=0.5, most=0.9999)] = 0.95,
    direction: Annotated[Literal["both", "rising", "falling"], About("Which of the changing words to list.")] = "both",
    attribute: Attribute = "word",
    ignore_case: IgnoreCase = False,
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    min_frequency: MinFrequency = 10,
    min_documents: MinDocuments = 2,
    syntax: Syntax = "auto",
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Follow queries over time or any field, with confidence intervals, or list the words that rise and fall."""
    import pyarrow as pa

    from lexdb.search.finder import find
    from lexdb.stats import trends
    from lexdb.stats.filters import Listed, listed_items
    from lexdb.stats.items import Thresholds
    from lexdb.stats.paging import page
    from lexdb.stats.phrases import are_counted

    if by is None:
        raise UsageError("Say which field to go along, as with --by year. `lexdb metadata DB` lists the fields.")
    listed = Listed(attribute, ignore_case, pos, words_only, stop_words, stop_list)
    with scoped(corpus, subcorpus, where) as (index, scope):
        units = trends.units_of(index, by, scope)
        items = listed_items(index, listed, scope)
        if not queries:
            least = Thresholds(min_frequency, min_documents)
            return page(trends.changes(index, items, by, units, least, direction, confidence), limit)
        tables = []
        for query in dict.fromkeys(queries):
            hits = find(index, query, strategy, scope, syntax).spans
            if items.sieves:
                hits = hits.take(are_counted(index, items, hits))
            rates = trends.rates(index, by, units, hits, confidence)
            tables.append(rates.add_column(0, "query", pa.repeat(query, len(rates))))
        return page(pa.concat_tables(tables), limit)


@operation("Statistics")
def legend(
    corpus: Session,
    attribute: Annotated[Literal["pos", "upos", "deprel"], About("The kind of tag.")] = "pos",
    *,
    unused: Annotated[bool, About("Also list the tagger's tags that no token has.")] = False,
) -> Table:
    """List the corpus's tags, with what they mean and the words that have them."""
    from lexdb.stats.legend import legend

    with scoped(corpus, None, ()) as (index, _):
        name = index.attribute(attribute)
        table = index.db.derived(("legend", name), lambda: legend(index, name))
    return table if unused else table.filter(table["frequency"].to_numpy() > 0)
