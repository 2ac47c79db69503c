"""One corpus of a server."""

import os
import re
from pathlib import Path

from lexdb.corpus import Corpus
from lexdb.operations.internal import serving
from lexdb.server.jobs import Jobs
from lexdb.server.limits import Limits
from lexdb.server.uploads import Uploads


class ServedCorpus(serving.ServedSession, Corpus):
    """A served session, with the methods of any corpus."""


class Served:
    """A corpus with its uploads and its jobs. `corpus` runs other people's SQL, and `trusted` the server's own."""

    def __init__(self, path: Path, limits: Limits, memory: str | None) -> None:
        self.name = path.stem
        self.trusted = ServedCorpus(path, memory=memory, is_shared=False)
        self.corpus = ServedCorpus(path, memory=memory, is_shared=True)
        self.path = self.trusted.path
        self.uploads = Uploads(self.trusted.uploads_folder)
        self.jobs = Jobs(self.path, limits.max_jobs, self.scrub)
        serving.confine(self.trusted)

    def scrub(self, message: str) -> str:
        """Return a message without the server's paths."""
        separator = re.escape(os.sep)
        folder_of_upload = rf"{re.escape(str(self.uploads.folder))}{separator}\w+{separator}"
        folder_of_corpus = re.escape(str(self.path.parent)) + separator
        return re.sub(f"{folder_of_upload}|{folder_of_corpus}", "", message)

    def close(self) -> None:
        """End the jobs, let go of the file, and delete the uploads."""
        self.jobs.close()
        self.corpus.close()
        self.trusted.close()
        self.uploads.clear()
