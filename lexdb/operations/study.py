"""Operations on what people keep of their study: coded lines, corrections and saved queries."""

from collections.abc import Mapping
from typing import Annotated, Any

from lexdb.errors import UsageError, near_miss
from lexdb.methods.shared.settings import UserTable
from lexdb.operations import queries
from lexdb.operations.declaration import Arguments, Table, operation
from lexdb.operations.options import Limit, Pairs, Strings, Subcorpus, Syntax, Where
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session


def _name(written: str) -> str:
    from lexdb.text.cleaning import clean_value

    if not (name := clean_value(written)):
        raise UsageError("A name cannot be empty. Give one.")
    return name


def _changes_coding(given: Arguments) -> bool:
    return given.get("lines") is not None or any(given.get(name) for name in ("category", "rename", "delete"))


@operation("Your own work", writes_if=_changes_coding)
def code(
    corpus: Session,
    name: Annotated[str | None, About("The coding. Without one, the codings are listed.")] = None,
    *,
    category: Annotated[Strings, About("Its categories, in order.")] = (),
    lines: Annotated[UserTable, About("A table of start, stop and category.", kind="table")] = None,
    clear: Annotated[bool, About("Take back the category of each of those lines whose cell is empty.")] = False,
    rename: Annotated[Strings, About("OLD=NEW: rename a category, or make one of two.")] = (),
    delete: Annotated[bool, About("Forget this coding, with its lines.")] = False,
    by: Annotated[Strings, About("Count by metadata, such as party or date.decade.", commas=True)] = (),
    subcorpus: Subcorpus = None,
    where: Where = (),
) -> Table:
    """Put concordance lines into categories of your own, and count them."""
    from lexdb.search.index import Index
    from lexdb.study import codings

    changes = _changes_coding({"lines": lines, "category": category, "rename": rename, "delete": delete})
    if name is None and (changes or by or subcorpus or where):
        raise UsageError("Name the coding. `lexdb code DB` lists them, and a new name makes one.")
    if delete and (category or rename or lines is not None):
        raise UsageError("--delete forgets the whole coding. Give it with no other change.")
    if clear and lines is None:
        raise UsageError("--clear is about the empty cells of a table. Give that as --lines.")
    name = None if name is None else _name(name)
    if name is not None and changes:
        with corpus._write(only_decisions=True) as db:
            for pair in rename:
                codings.rename(db, name, pair)
            if category:
                codings.set_categories(db, name, category)
            if lines is not None:
                codings.code_lines(Index(db), name, lines, clear=clear)
            if delete:
                codings.forget(db, name)
    with scoped(corpus, subcorpus, where) as (index, scope):
        return codings.listing(index.db) if name is None or delete else codings.counts(index, name, by, scope)


def _corrects(given: Arguments) -> bool:
    return bool(given.get("undo")) or any(given.get(name) is not None for name in ("lemma", "pos", "upos"))


@operation("Your own work", writes_if=_corrects)
def correct(
    corpus: Session,
    query: Annotated[str | None, About("Correct the hits of this query, or their targets.")] = None,
    *,
    at: Annotated[int | None, About("Correct the one token at this position.", least=0)] = None,
    lemma: Annotated[str | None, About("The right lemma.")] = None,
    pos: Annotated[str | None, About("The right tag.")] = None,
    upos: Annotated[str | None, About("The right universal tag. By default, the usual one for the tag.")] = None,
    undo: Annotated[bool, About("Take their corrections back.")] = False,
    syntax: Syntax = "auto",
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """Correct the tag or the lemma of some tokens and show those, or list the corrections.

    They hold at once, and outlast every run. What the files and the tagger gave is kept beneath them.
    """
    import numpy as np

    from lexdb.search import reading
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.ranges import Ranges
    from lexdb.search.subcorpora import scope_of
    from lexdb.stats.paging import page
    from lexdb.study import corrections

    correction = corrections.Correction(lemma, pos, upos)
    has_values = any(value is not None for value in correction)
    if query is None and at is None and not (has_values or undo):
        with corpus._read() as db:
            return page(corrections.listing(db), limit)
    if (query is None) == (at is None) or has_values == undo:
        raise UsageError("Give a query or --at, and with it either --lemma, --pos and --upos, or --undo.")
    with corpus._write() as db:
        index = Index(db)
        if query is None:
            assert at is not None
            reading.holder_of(index.documents, at)
            positions = np.array([at])
        else:
            hits = find(index, query, "standard", scope_of(index, subcorpus, where), syntax)
            positions = corrections.tokens_meant(hits)
        if undo:
            corrections.undo(db, positions)
        else:
            corrections.correct(index, positions, correction)
    shown = positions[:limit]
    with corpus._read() as db:
        tokens = reading.tokens(Index(db), Ranges(shown, shown + 1))
    return page(tokens.select(["cpos", "word", "lemma", "pos", "upos"]), limit, len(positions))


def _search_options(options: Pairs) -> dict[str, Any]:
    """Return the checked options of `search`, from a mapping or from strings NAME=VALUE."""
    parameters = queries.search.parameters
    if not isinstance(options, Mapping):
        texts: dict[str, list[str]] = {}
        for pair in [options] if isinstance(options, str) else options or ():
            written, _, value = str(pair).partition("=")
            name = written.strip("- ").replace("-", "_")
            if name not in parameters:
                raise UsageError(f"search has no option {name!r}. {near_miss(name, parameters)}")
            texts.setdefault(name, []).append(value)
        options = {name: parameters[name].from_texts(values) for name, values in texts.items()}
    stop_list = options.get("stop_list")
    if not isinstance(stop_list, list | None):
        raise UsageError("A saved query cannot name a file. Give its stop list as a list of words.")
    checked = queries.search.bind([""], options)
    return {name: value for name, value in checked.items() if name != "query"}


@operation("Your own work", writes_if=lambda given: given.get("query") is not None or bool(given.get("delete")))
def saved(
    corpus: Session,
    name: Annotated[str | None, About("The saved query to run, or the name to save one under.")] = None,
    *,
    query: Annotated[str | None, About("Save this query. With no name, it is kept among the recent ones.")] = None,
    option: Annotated[Pairs, About("NAME=VALUE: an option of search to save with it.", kind="pairs")] = (),
    delete: Annotated[bool, About("Forget this query, or with no name all the recent ones.")] = False,
    limit: Limit = None,
) -> Table:
    """Save a query, run a saved one, or list the saved and the recent ones."""
    from lexdb.stats.paging import page
    from lexdb.study import saved_queries

    if (option and query is None) or (delete and query is not None):
        raise UsageError("Give --query, with any --option, to save a query, or --delete to forget one.")
    name = None if name is None else _name(name)
    if query is not None:
        options = _search_options(option)
        if name is not None:
            queries.search.run(corpus, options | {"query": query, "limit": 0})  # which refuses a wrong one
        with corpus._write(only_decisions=True) as db:
            saved_queries.save(db, name, query, options)
    elif delete:
        with corpus._write(only_decisions=True) as db:
            saved_queries.forget(db, name)
    with corpus._read() as db:
        if name is None or query is not None or delete:
            return page(saved_queries.listing(db), limit)
        arguments = saved_queries.arguments_of(db, name)
    limits = [own for own in (limit, arguments.get("limit")) if own is not None]
    return queries.search.run(corpus, arguments | {"limit": min(limits, default=None)})
