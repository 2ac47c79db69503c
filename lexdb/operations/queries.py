"""Operations that find things: concordances, SQL and subcorpora."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from lexdb.errors import UsageError
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import (
    CONTEXT_TOKENS,
    IgnoreCase,
    Limit,
    Query,
    Seed,
    Strategy,
    Strings,
    Subcorpus,
    Syntax,
    Where,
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
    group_by: Annotated[Strings, About("Count the hits by attributes (lemma, pos@L1) or metadata.", commas=True)] = (),
    ignore_case: IgnoreCase = False,
    show: Annotated[Strings, About("Metadata fields to add as columns.", commas=True)] = (),
    annotate: Annotated[Strings, About("Attributes to write after each word.", commas=True)] = (),
    subcorpus: Subcorpus = None,
    where: Where = (),
    offset: Annotated[int, About("Rows to pass over first.", least=0)] = 0,
    limit: Limit = None,
) -> Table:
    """Give a concordance. The table's metadata has the exact total, whatever the page."""
    import pyarrow as pa

    from lexdb.base.totals import with_total
    from lexdb.search import concordance, sorting
    from lexdb.search.finder import find
    from lexdb.search.regions import named_regions

    with scoped(corpus, subcorpus, where) as (index, scope):
        hits = find(index, query, strategy, scope, syntax)
        for others, is_wanted in (near, True), (not_near, False):
            for other in others:
                other_spans = find(index, other, "shortest", None, syntax).spans
                is_near = concordance.near(hits.spans, other_spans, left, right, named_regions(index, within))
                hits = hits.take(is_near == is_wanted)
        if sample is not None:
            hits = concordance.sampled(hits, sample, seed)
        if count:
            return pa.table({"hits": [hits.spans.size]})
        if group_by:
            from lexdb.stats.grouping import grouped

            groups = grouped(index, hits, group_by, scope, ignore_case=ignore_case)
            return with_total(groups.slice(min(offset, len(groups)), limit), len(groups))
        page = slice(offset, None if limit is None else offset + limit)
        shown = sorting.ordered(index, hits, sort, descending=descending).take(page)
        layout = concordance.Layout(context=context, sentences=sentences, show=show, annotate=annotate)
        return with_total(concordance.lines(index, shown, layout), hits.spans.size)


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
    import pyarrow as pa

    from lexdb.search.finder import find

    with scoped(corpus, subcorpus, where) as (index, scope):
        spans, targets = find(index, query, strategy, scope, syntax)
    table = pa.Table.from_arrays([pa.array(spans.starts), pa.array(spans.stops)], ["start", "stop"])
    if targets is None:
        return table
    return table.append_column("target", pa.array(targets, mask=targets < 0))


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
