"""The operation that shows and changes metadata."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from lexdb.errors import UsageError
from lexdb.methods.shared.settings import UserTable
from lexdb.operations.declaration import Arguments, Table, operation
from lexdb.operations.options import Limit, Pairs, Subcorpus, Where
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session

if TYPE_CHECKING:
    from lexdb.store.database import Database


def _changes(given: Arguments) -> bool:
    return given.get("join") is not None or bool(given.get("set") or given.get("type"))


def _give(
    corpus: Session, db: "Database", pairs: Pairs, table: UserTable, on: str | None, where: Sequence[str]
) -> None:
    """Give the fields of some pairs and of a table to the documents that meet some conditions."""
    from lexdb.search.index import Index
    from lexdb.search.selection import documents_where
    from lexdb.store.metadata import editing
    from lexdb.text.metadata import Describer

    doc_ids = documents_where(Index(db), where)
    if not doc_ids:
        raise UsageError(
            "No document meets the conditions, so nothing was changed. `lexdb metadata DB` lists the fields."
        )
    if on is None:
        editing.give_by_name(db, doc_ids, Describer(pairs, table, corpus._disk()), to_files=not where)
    else:
        editing.give_by_field(db, doc_ids, on, table, pairs)


@operation("Corpus", writes_if=_changes)
def metadata(
    corpus: Session,
    field: Annotated[str | None, About("List this field's values, and not the fields.")] = None,
    *,
    join: Annotated[UserTable, About("A table with a row of metadata for each document name.", kind="table")] = None,
    on: Annotated[str | None, About("Join the table by this field, and not by name.")] = None,
    set: Annotated[Pairs, About("KEY=VALUE, given to the documents. KEY= takes it back.", kind="pairs")] = (),
    type: Annotated[
        Pairs,
        About(
            "FIELD=TYPE: text, number, decimal-point, decimal-comma, date, day-first, month-first, year-first, auto.",
            kind="pairs",
        ),
    ] = (),
    subcorpus: Subcorpus = None,
    where: Where = (),
    limit: Limit = None,
) -> Table:
    """List the fields with their types, or one field's values. Join a table, set values or declare types first."""
    from lexdb.stats import field_lists
    from lexdb.stats.paging import page
    from lexdb.store.metadata import editing, listing
    from lexdb.text.metadata import pairs_of

    if on is not None and join is None:
        raise UsageError("--on says how a table is joined. Give the table with --join.")
    if _changes({"join": join, "set": set, "type": type}):
        if subcorpus is not None:
            raise UsageError("--subcorpus is for listing. To change some documents, choose them with --where.")
        with corpus._write() as db:
            if set or join is not None:
                _give(corpus, db, set or (), join, on, where)
                where = ()  # the change may have made it untrue
            editing.declare(db, pairs_of(type or ()))
            listing.update(db)
            if field is not None:
                editing.check_key(db, field)
    with scoped(corpus, subcorpus, where) as (index, scope):
        table = field_lists.summary(index, scope) if field is None else field_lists.values(index, field, scope)
        return page(table, limit)
