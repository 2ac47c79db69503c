"""lexdb: concordances, statistics and learned structure for the texts of a field, in one DuckDB file.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

import logging
import os
from typing import TYPE_CHECKING

from lexdb.client.remote_corpus import RemoteCorpus
from lexdb.corpus import Corpus
from lexdb.errors import InputError, LexdbError, LimitError, QueryError, UsageError
from lexdb.export import notebook

if TYPE_CHECKING:
    import pyarrow

__all__ = [
    "Corpus",
    "InputError",
    "LexdbError",
    "LimitError",
    "QueryError",
    "RemoteCorpus",
    "UsageError",
    "connect",
    "open",
    "show",
]

logging.getLogger("lexdb").addHandler(logging.NullHandler())


def open(path: str | os.PathLike[str], *, read_only: bool = False, memory: str | None = None) -> Corpus:
    """Open a corpus file. Where there is none, the first `ingest` makes it.

    Several processes can hold a file with `read_only`; a writer holds it alone. `memory`, such as "4GB", bounds what
    an operation takes; the rest goes to disk.
    """
    return Corpus(path, read_only=read_only, memory=memory)


def connect(url: str, *, token: str | None = None) -> RemoteCorpus:
    """Reach a corpus on a server, as at http://localhost:8000/field.

    The name may be left out where there is one corpus.
    """
    return RemoteCorpus(url, token=token)


def show(result: "pyarrow.Table | Corpus | RemoteCorpus", *, rows: int = notebook.ROWS) -> notebook.Shown:
    """Return the first rows of a result, or a corpus at a glance, as something that a notebook shows as a table.

    A concordance has its hits lined up. `print` gives the same as text.
    """
    import pyarrow

    table = result.info() if isinstance(result, Corpus | RemoteCorpus) else result
    if not isinstance(table, pyarrow.Table):
        raise UsageError(f"show takes a corpus, or a table that one of its methods gave, not {type(result).__name__}.")
    if not isinstance(rows, int) or rows < 0:
        raise UsageError(f"rows must be a whole number from 0, not {rows!r}.")
    return notebook.Shown(table, rows)
