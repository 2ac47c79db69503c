"""lexdb: concordances, statistics and learned structure for the texts of a field, in one DuckDB file.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

import logging
import os

from lexdb.client.remote_corpus import RemoteCorpus
from lexdb.corpus import Corpus
from lexdb.errors import InputError, LexdbError, LimitError, QueryError, UsageError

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
]

logging.getLogger("lexdb").addHandler(logging.NullHandler())


def open(path: str | os.PathLike[str], *, read_only: bool = False, memory: str | None = None) -> Corpus:
    """Open a corpus file. Where there is none, the first `ingest` makes it.

    Several processes can hold a file with `read_only`; a writer holds it alone. `memory`, such as "4GB", bounds the
    SQL engine, which spills to disk beyond it.
    """
    return Corpus(path, read_only=read_only, memory=memory)


def connect(url: str, *, token: str | None = None) -> RemoteCorpus:
    """Reach a corpus on a server, as at http://localhost:8000/field.

    The name may be left out where there is one corpus.
    """
    return RemoteCorpus(url, token=token)
