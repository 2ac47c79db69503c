"""Operations on relations between words."""

from dataclasses import replace
from typing import Annotated

from lexdb.errors import LexdbError, UsageError
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.bracketing.settings import BracketSettings, Categories, ModelName
from lexdb.methods.shared.settings import File, UserTable
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import CONTEXT_TOKENS, Preset, Strings, Subcorpus, Where, WordKind
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session


@operation("Methods", writes=True)
def attach(
    corpus: Session,
    *,
    source: Annotated[
        File | None, About("A treebank to learn a parser from. By default, each language's own.", kind="corpus")
    ] = None,
    new: Annotated[bool, About("Parse only the new documents, with the stored model.")] = AttachSettings.new,
    adapt: Annotated[bool, About("Adapt to the field. Without this, the parser alone decides.")] = AttachSettings.adapt,
    items: Annotated[
        UserTable, About("A table of verb, noun, preposition and object, to answer row for row.", kind="table")
    ] = None,
    grammar: Annotated[File | None, About("A grammar file, in place of the parser.", kind="file")] = None,
    tuples: Annotated[
        UserTable, About("A table of group, head, relation and argument, in place of the parser.", kind="table")
    ] = None,
    distances: Annotated[
        UserTable, About("A table of word, neighbor and distance, which are held fixed.", kind="table")
    ] = None,
    simsets: Annotated[bool, About("Take distances from the thesaurus that `classes` made.")] = AttachSettings.simsets,
    preset: Preset = AttachSettings.preset,
    cycles: Annotated[int, About("The most cycles.", least=1, most=1000)] = AttachSettings.cycles,
    tolerance: Annotated[
        float, About("Stop when credits move less than this on average.", least=0)
    ] = AttachSettings.tolerance,
    alpha: Annotated[
        float, About("Paper preset: the power that sharpens credits.", least=0, most=100)
    ] = AttachSettings.alpha,
    beta: Annotated[
        float, About("The power in the distance between words.", least=0.01, most=100)
    ] = AttachSettings.beta,
) -> Table:
    """Give the text dependency trees, with a parser whose alternatives the field's own counts decide between.

    Each document is parsed for its own language. Trees that the files brought are never overwritten.
    """
    from lexdb.methods.attachment import step
    from lexdb.search.index import Index
    from lexdb.stats import tree_links
    from lexdb.store.sql_text import named

    settings = AttachSettings(
        source=source,
        adapt=adapt,
        items=items,
        grammar=grammar,
        tuples=tuples,
        distances=distances,
        simsets=simsets,
        preset=preset,
        cycles=cycles,
        tolerance=tolerance,
        alpha=alpha,
        beta=beta,
    )
    if new and replace(settings, items=None) != AttachSettings():
        raise UsageError("--new keeps the model and the options of the last run. Give it with no other but --items.")
    with corpus._write() as db, corpus._other(source, db) as source_db:
        answers = step.extend(db, items) if new else step.run(db, source_db if source else None, settings)
    with corpus._read() as db:
        tree_links.prepare(Index(db))
        return db.table(named("attachment/summary")) if answers is None else answers


@operation("What was learned")
def evidence(
    corpus: Session, cpos: Annotated[int, About("The position of an argument or a preposition.", least=0)]
) -> Table:
    """Show the heads that competed for a token, with the counts and sentences that decided it."""
    from lexdb.store.sql_text import named

    with corpus._read() as db:
        table = db.table(named("attachment/evidence"), {"cpos": cpos})
    if not len(table):
        raise LexdbError(
            f"Nothing is attached at {cpos}. The view `attachments` has the positions, after `lexdb attach`."
        )
    return table


@operation("Methods", writes=True)
def bracket(
    corpus: Session,
    compounds: Annotated[Strings, About("Compounds to answer for, each in quotes.")] = (),
    *,
    items: Annotated[UserTable, About("A table with a column compound, to answer row for row.", kind="table")] = None,
    preset: Preset = BracketSettings.preset,
    model: Annotated[ModelName | None, About("By default combined, or for the paper dependency.")] = None,
    nouns: Annotated[
        UserTable, About("A table whose column word has the nouns, in place of tags.", kind="table")
    ] = None,
    window: Annotated[
        int | None, About("Count nouns this near, not the pattern of two alone.", least=2, most=100)
    ] = None,
    leave_out: Annotated[
        bool, About("Leave the given compounds out of the window counts.")
    ] = BracketSettings.leave_out,
    categories: Annotated[Categories, About("What stands for a noun's concept.")] = BracketSettings.categories,
    thesaurus: Annotated[
        UserTable, About("A table of category and word, to take categories from.", kind="table")
    ] = None,
    left_bias: Annotated[
        float, About("Lauer's models: the factor for left; he tried 2.", least=0.001, most=1000)
    ] = BracketSettings.left_bias,
    category_sizes: Annotated[
        bool, About("Lauer's models: divide by the categories' sizes.")
    ] = BracketSettings.category_sizes,
) -> Table:
    """Find the structure of noun compounds, as in [[amino acid] sequence]."""
    from lexdb.methods.bracketing import step

    if compounds and items is not None:
        raise UsageError("Give compounds as arguments or by --items, not both.")
    settings = BracketSettings(
        compounds=compounds,
        items=items,
        preset=preset,
        model=model,
        nouns=nouns,
        window=window,
        leave_out=leave_out,
        categories=categories,
        thesaurus=thesaurus,
        left_bias=left_bias,
        category_sizes=category_sizes,
    )
    with corpus._write() as db:
        return step.run(db, settings)


@operation("Statistics")
def sketch(
    corpus: Session,
    word: Annotated[str, About("The word or its lemma.")],
    other: Annotated[str | None, About("A second word, to see how the two differ.")] = None,
    *,
    kind: WordKind = None,
    relation: Annotated[str | None, About("Give the concordance of this relation.")] = None,
    partner: Annotated[str | None, About("Only the lines with this partner.")] = None,
    top: Annotated[int, About("The partners to give in each relation.", least=1)] = 5,
    min_frequency: Annotated[float, About("Leave out partners with less credit than this.", least=0)] = 1.5,
    subcorpus: Subcorpus = None,
    where: Where = (),
) -> Table:
    """Give a word's objects, subjects, modifiers and prepositional partners."""
    from lexdb.search import concordance
    from lexdb.stats import sketches
    from lexdb.stats.headwords import Headwords

    if partner is not None and relation is None:
        raise UsageError("--partner needs --relation, as the sketch names it.")
    with scoped(corpus, subcorpus, where) as (index, scope):
        headwords = Headwords(index)
        links = sketches.links(index, headwords, word, kind, scope)
        if relation is not None:
            hits = sketches.hits(headwords, links, relation, partner)
            layout = concordance.Layout(context=CONTEXT_TOKENS, sentences=False, show=(), annotate=())
            return concordance.lines(index, hits, layout)
        if other is None:
            return sketches.strongest(sketches.sketch(index, headwords, links, scope, min_frequency), top)
        other_links = sketches.links(index, headwords, other, links.kind or None, scope)
        return sketches.difference(index, headwords, (links, other_links), scope, min_frequency, top)
