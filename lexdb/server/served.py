"""One corpus of a server."""

import copy
import os
import re
from pathlib import Path
from typing import Any, Self

from lexdb.corpus import Corpus
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.server.jobs import Jobs
from lexdb.server.limits import Limits
from lexdb.server.uploads import Uploads
from lexdb.store.connection import open_store
from lexdb.text.disk import Disk, SendersDisk


class _UploadedCorpus(Session):
    _is_confined = True


class ServedCorpus(Corpus):
    """A corpus whose callers are elsewhere: their files are not on this disk, and their corpora are not trusted."""

    _uploads_folder: Path
    _senders_report: Any = None

    def for_sender(self, report: Any) -> Self:
        """Return the same hold on the file, for a client that has reported on its own files."""
        own = copy.copy(self)
        own._senders_report = report
        return own

    def _disk(self) -> Disk:
        return SendersDisk(self.path.parent, self._senders_report)

    def _open_other(self, path: Path) -> Session:
        if not path.is_relative_to(self._uploads_folder.resolve()):
            return super()._open_other(path)
        if open_store(path) is None:
            from lexdb.store import untrusted

            untrusted.disarm(path)
        return _UploadedCorpus(path, read_only=True, memory=self._memory)


class Served:
    """A corpus with its uploads and its jobs. `corpus` runs other people's SQL, and `trusted` the server's own."""

    def __init__(self, path: Path, limits: Limits, memory: str | None) -> None:
        self.name = path.stem
        self.trusted = ServedCorpus(path, memory=memory)
        self.path = self.trusted.path
        store = self.trusted._store()
        self.corpus = ServedCorpus(path, memory=memory)
        self.corpus._is_shared = True
        self.uploads = Uploads(self.path)
        self.trusted._uploads_folder = self.corpus._uploads_folder = self.uploads.folder
        self.jobs = Jobs(self.path, limits.max_jobs, self.scrub)
        store.confine(self.uploads.folder)

    def scrub(self, message: str) -> str:
        """Return a message without the server's paths."""
        separator = re.escape(os.sep)
        upload = rf"{re.escape(str(self.uploads.folder))}{separator}\w+{separator}"
        return re.sub(f"{upload}|{re.escape(str(self.path.parent))}{separator}", "", message)

    def warm(self) -> None:
        """Build the index now, so that no reader has to wait for it."""
        with self.trusted._read() as db:
            index = Index(db)
            for attribute in "word", "space", *(name for name in ("lemma", "pos") if len(index.values(name)) > 1):
                for shard in index.shards:
                    index.column(shard, attribute)
        self.trusted.search('"a" []? within s', limit=1)

    def probe(self) -> None:
        """Raise an error unless the file is in its place and answers."""
        self.trusted._store().check_place()
        with self.trusted._read() as db:
            db.rows("SELECT doc_id FROM _documents LIMIT 1")

    def close(self) -> None:
        self.jobs.close()
        self.corpus.close()
        self.trusted.close()
        self.uploads.clear()
