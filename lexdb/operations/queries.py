"""Operations that find things: concordances, SQL and subcorpora."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from lexdb.base import notes
from lexdb.errors import UsageError
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import (
    CONTEXT_TOKENS,
    Attribute,
    IgnoreCase,
    Limit,
    Pos,
    Query,
    Seed,
    StopList,
    StopWords,
    Strategy,
    Strings,
    Subcorpus,
    Syntax,
    Where,
    WordKind,
    WordsOnly,
)
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session


@operation("Search")
def search(
    corpus: Session,
    query: Query,
    *,
    syntax: Syntax = "auto",
    strategy: Strategy = "standard",
    count: Annotated[bool, About("Give the number of hits alone.")] = False,
    context: Annotated[int, About("Tokens on each side.", least=0, most=10_000)] = CONTEXT_TOKENS,
    sentences: Annotated[bool, About("Give whole sentences as context.")] = False,
    sort: Annotated[
        Strings, About("By left, right, hit, a place (L1, lemma@R2) or a metadata field, in turn.", commas=True)
    ] = (),
    descending: Annotated[bool, About("Reverse the order.")] = False,
    near: Annotated[Strings, About("Only hits with a match of this query beside them.")] = (),
    not_near: Annotated[Strings, About("Only hits without one.")] = (),
    left: Annotated[int, About("How far left 'beside' reaches, in tokens.", least=0)] = 5,
    right: Annotated[int, About("How far right it reaches.", least=0)] = 5,
    within: Annotated[str, About("The region at whose edges it stops.")] = "s",
    sample: Annotated[int | None, About("A random sample of this many hits.", least=0)] = None,
    seed: Seed = 0,
    dispersion: Annotated[bool, About("Give the documents that have hits, and where in them those fall.")] = False,
    group_by: Annotated[Strings, About("Count the hits by attributes (lemma, pos@L1) or metadata.", commas=True)] = (),
    ignore_case: IgnoreCase = False,
    show: Annotated[Strings, About("Metadata fields to add as columns.", commas=True)] = (),
    annotate: Annotated[Strings, About("Attributes to write after each word.", commas=True)] = (),
    marks: Annotated[bool, About("Add the positions of the target and of the tokens that are sorted by.")] = False,
    coding: Annotated[str | None, About("Add each line's category in this coding, which can be sorted by.")] = None,
    uncoded: Annotated[bool, About("Only the lines that have no category there.")] = False,
    group: Annotated[Strings, About("KEY=VALUE: only the hits of this row of --group-by, freq or trends.")] = (),
    sample_group: Annotated[Strings, About("The same, among the hits of the sample.")] = (),
    collocate: Annotated[str | None, About("A line for each token that `collocates` counts as this.")] = None,
    keyword: Annotated[str | None, About("A line for each token that `keywords` of the query counts as this.")] = None,
    rest: Annotated[bool, About("Search the rest, with which `keywords` compares.")] = False,
    relation: Annotated[str | None, About("The lines of this relation in the sketch of a word.")] = None,
    partner: Annotated[str | None, About("Only those with this partner.")] = None,
    kind: WordKind = None,
    attribute: Attribute = "word",
    pos: Pos = (),
    words_only: WordsOnly = False,
    stop_words: StopWords = False,
    stop_list: StopList = None,
    subcorpus: Subcorpus = None,
    where: Where = (),
    offset: Annotated[int, About("Rows to pass over first.", least=0)] = 0,
    limit: Limit = None,
) -> Table:
    """Give a concordance. The table's metadata has the exact total, whatever the page.

    Any count of the statistics has its lines here, given the same options and its row, as by --collocate or --group.
    """
    import numpy as np
    import pyarrow as pa

    from lexdb.base.arrays import to_arrow
    from lexdb.base.totals import with_total
    from lexdb.search import concordance, paging
    from lexdb.stats import by_document, choosing
    from lexdb.stats.filters import Listed
    from lexdb.stats.grouping import grouped
    from lexdb.store.metadata import fields

    if group_by and dispersion:
        raise UsageError("--group-by and --dispersion are two ways to count the hits. Give one.")
    choice = choosing.Choice(
        query=query,
        syntax=syntax,
        strategy=strategy,
        listed=Listed(attribute, ignore_case, pos, words_only, stop_words, stop_list),
        collocate=collocate,
        keyword=keyword,
        rest=rest,
        relation=relation,
        partner=partner,
        kind=kind,
        near=near,
        not_near=not_near,
        left=left,
        right=right,
        within=within,
        group=group,
        sample=sample,
        seed=seed,
        sample_group=sample_group,
        coding=coding,
        uncoded=uncoded,
    )
    page = slice(offset, None if limit is None else offset + limit)
    with scoped(corpus, subcorpus, where) as (index, chosen):
        sort, group_by, show = (fields.rejoined(index.db, keys) for keys in (sort, group_by, show))
        scope = choosing.searched_text(index, choice, chosen)
        hits = choosing.chosen_hits(index, choice, scope)
        if count:
            return pa.table({"hits": to_arrow(np.array([hits.spans.size], np.int64))})
        if sample is not None and (group_by or dispersion):
            notes.note("The counts and their rates are of the sample alone, and not of all the hits.")
        if group_by:
            counts = grouped(index, hits, group_by, scope, ignore_case=ignore_case)
        elif dispersion:
            counts = by_document.with_hits(index, hits.spans, scope, show)
        else:
            layout = concordance.Layout(context=context, sentences=sentences, show=show, annotate=annotate)
            order = paging.Order(sort, descending, coding)
            return with_total(paging.lines(index, hits, order, page, layout, marks=marks), hits.spans.size)
        return with_total(counts.slice(min(offset, len(counts)), limit), len(counts))


@operation("Search")
def matches(
    corpus: Session,
    query: Query,
    *,
    syntax: Syntax = "auto",
    strategy: Strategy = "standard",
    subcorpus: Subcorpus = None,
    where: Where = (),
) -> Table:
    """Give the start and stop of every hit, and the position of its target if the query has one."""
    from lexdb.search.finder import find

    with scoped(corpus, subcorpus, where) as (index, scope):
        return find(index, query, strategy, scope, syntax).as_table()


@operation("Search")
def read(
    corpus: Session,
    document: Annotated[str | None, About("The document's name.")] = None,
    *,
    sentence: Annotated[int | None, About("Give the tokens of the sentence at this position instead.", least=0)] = None,
) -> Table:
    """Give a whole document by its paragraphs, or a sentence with its tags and its tree."""
    from lexdb.search import reading

    with scoped(corpus, None, ()) as (index, _):
        if document is not None and sentence is None:
            return reading.paragraphs(index, reading.document_called(index, document))
        if sentence is not None and document is None:
            return reading.tokens(index, reading.holder_of(index.sentences, sentence))
    raise UsageError("Give either a document's name, or a position with --sentence.")


@operation("Search", writes_if=lambda given: bool(given.get("write")))
def sql(
    corpus: Session,
    query: Annotated[str, About("A query in DuckDB's SQL. cql('...') is a table of hits.")],
    parameters: Annotated[
        Sequence[Any] | Mapping[str, Any] | None, About("Values for ? or $name.", kind="values")
    ] = None,
    *,
    write: Annotated[bool, About("Allow statements that change the file, as one transaction.")] = False,
) -> Table:
    """Run SQL on the corpus's views."""
    from lexdb.search.sql import run

    with corpus._write() if write else corpus._read() as db:
        return run(db, query, parameters, write=write, shared=corpus._is_shared)


@operation("Search", writes_if=lambda given: bool(given.get("name")))
def subcorpus(
    corpus: Session,
    name: Annotated[str | None, About("The name to save it under. Without one, the subcorpora are listed.")] = None,
    *,
    where: Where = (),
    query: Annotated[str | None, About("Only the places where this query matches.")] = None,
    syntax: Syntax = "auto",
    unit: Annotated[str, About("What a hit brings in: doc, s, another region, or hit for itself alone.")] = "doc",
    delete: Annotated[bool, About("Forget this subcorpus. Its documents stay.")] = False,
) -> Table:
    """Save a part of the corpus under a name, or list those saved."""
    from lexdb.search import subcorpora
    from lexdb.search.index import Index

    if bool(name) != bool(where or query or delete):
        raise UsageError("A subcorpus needs a name, and with it --where, --query or --delete.")
    with corpus._write(only_decisions=True) if name else corpus._read() as db:
        if name and delete:
            subcorpora.forget(db, name)
        elif name:
            subcorpora.save(db, name, subcorpora.Definition(where, query, unit, syntax))
        return subcorpora.listing(Index(db))
