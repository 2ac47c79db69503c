"""What a server does with a corpus beside the public operations."""

import copy
from pathlib import Path
from typing import Any, Self

from lexdb.base import notes
from lexdb.operations import queries
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.store.connection import Store, open_store
from lexdb.text.disk import Disk, SendersDisk


class _UploadedSession(Session):
    _is_confined = True


class ServedSession(Session):
    """A hold on a corpus whose callers are elsewhere: their files are not on this disk, nor their corpora trusted.

    With `is_shared`, the SQL that it is given is other people's. The corpus must exist.
    """

    def __init__(self, path: Path, *, memory: str | None, is_shared: bool) -> None:
        super().__init__(path, memory=memory)
        self.uploads_folder = self.path.with_name(f"{self.path.name}.uploads")
        self._is_shared = is_shared
        self._senders_report: Any = None
        self._store()

    def for_sender(self, report: Any) -> Self:
        """Return the same hold on the file, for a client that has reported on its own files."""
        session = copy.copy(self)
        session._senders_report = report
        return session

    def _disk(self) -> Disk:
        return SendersDisk(self.path.parent, self._senders_report)

    def _open_other(self, path: Path) -> Session:
        if not path.is_relative_to(self.uploads_folder.resolve()):
            return super()._open_other(path)
        if open_store(path) is None:
            from lexdb.store import untrusted

            untrusted.disarm(path)
        return _UploadedSession(path, read_only=True, memory=self._memory)


def create_if_missing(path: Path) -> None:
    """Make an empty corpus where there is none."""
    Store.open(path.resolve(), read_only=False, create=True).close()


def confine(corpus: ServedSession) -> None:
    """From now on, let no SQL on this file reach any other but the uploads."""
    corpus._store().confine(corpus.uploads_folder)


def warm(corpus: Session) -> None:
    """Build the index and load the matcher now, so that no reader has to wait for them."""
    with corpus._read() as db:
        index = Index(db)
        annotations = [name for name in ("lemma", "pos") if len(index.values(name)) > 1]
        for attribute in "word", "space", *annotations:
            for shard in index.shards:
                index.column(shard, attribute)
    with notes.gathered():  # nobody has asked this query
        queries.search.run(corpus, {"query": '"a" []? within s', "limit": 1})


def probe(corpus: Session) -> None:
    """Raise an error unless the file is in its place and answers."""
    corpus._store().check_place()
    with corpus._read() as db:
        db.rows("SELECT doc_id FROM _documents LIMIT 1")
