"""How the operations that search or count begin and end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lexdb.operations.session import Session

if TYPE_CHECKING:
    from lexdb.search.index import Index
    from lexdb.search.ranges import Ranges


@contextmanager
def scoped(corpus: Session, subcorpus: str | None, where: Sequence[str]) -> Iterator[tuple["Index", "Ranges | None"]]:
    """Give the index, and the part of the corpus that was chosen, or None for all of it.

    At the end, a note tells of any documents there that lack an attribute which the block has asked for.
    """
    from lexdb.search import coverage
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of

    with corpus._read() as db:
        index = Index(db)
        scope = scope_of(index, subcorpus, where)
        yield index, scope
        coverage.report(index, scope)
