"""The files that a server holds for a while: those that clients send, and those that they are about to fetch."""

import re
import secrets
import shutil
import time
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from lexdb.errors import UsageError
from lexdb.text.cleaning import clean_value
from lexdb.text.inputs import NamedPath

_PREFIX = "upload:"
_KEPT_SECONDS = 3600
_LONGEST_FILE_NAME = 60
_LONGEST_NAME = 4096
# On Windows these are devices, in every folder and with any extension.
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)")


class _Upload(NamedTuple):
    path: NamedPath
    created: float


def last_part(name: str) -> str:
    """Return a client's name for a file without its folders."""
    return PurePosixPath(name.replace("\\", "/")).name


def safe_file_name(name: str) -> str:
    """Return the end of a name, in a form that is an ordinary file on every system."""
    end = last_part(name)[-_LONGEST_FILE_NAME:]
    characters = (character if character.isalnum() or character in "._- " else "_" for character in end)
    safe = "".join(characters).strip(". ") or "file"
    return f"_{safe}" if _DEVICE.match(safe) else safe


class Uploads:
    """Each file has a folder of its own under `folder`, which a new server empties."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._uploads: dict[str, _Upload] = {}
        self.clear()

    def new_folder(self) -> Path:
        """Return an empty folder, which the caller is to delete."""
        folder = self.folder / secrets.token_hex(12)
        folder.mkdir(parents=True, mode=0o700)
        return folder

    def add(self, name: str) -> tuple[str, Path]:
        """Return an id and the path to write the file to. The name is only ever a document's."""
        if len(name) > _LONGEST_NAME:
            raise UsageError(f"The file's name is over {_LONGEST_NAME:,} characters, the limit. Shorten it.")
        folder = self.new_folder()
        path = NamedPath(folder / safe_file_name(name))
        path.document_name = clean_value(name) or "upload"
        key = _PREFIX + folder.name
        self._uploads[key] = _Upload(path, time.monotonic())
        return key, Path(path)

    def path(self, key: Any, parameter: str) -> NamedPath:
        """Return the file that an id stands for."""
        if not isinstance(key, str) or not key.startswith(_PREFIX):
            cure = "Upload the file, and give the id that comes back."
            raise UsageError(f"{parameter} cannot name a path on the server. {cure}")
        upload = self._uploads.get(key)
        if upload is None:
            raise UsageError(f"The upload for {parameter} has been used, or has expired. Upload the file again.")
        return upload.path

    def drop(self, keys: Iterable[str]) -> None:
        """Delete uploads. Keys that are not of any are passed over."""
        for key in keys:
            if upload := self._uploads.pop(key, None):
                shutil.rmtree(Path(upload.path).parent, ignore_errors=True)

    def drop_old(self) -> None:
        """Delete the uploads that nobody has used in time."""
        oldest = time.monotonic() - _KEPT_SECONDS
        for key, upload in self._uploads.copy().items():  # oldest first
            if upload.created >= oldest:
                break
            self.drop([key])

    def clear(self) -> None:
        """Delete everything."""
        shutil.rmtree(self.folder, ignore_errors=True)
