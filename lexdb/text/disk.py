"""The names that a corpus gives to files, and what has become of the files of those names.

A file's full name is its absolute path, with links among its folders followed. Its name in a corpus leaves out the
corpus's own folder where it lies under that. So neither depends on the working folder.
"""

import os
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from lexdb.errors import UsageError
from lexdb.text.cleaning import clean_value

STDIN = "-"  # the path of standard input, and the folder in the name of a pipe
_ABSOLUTE = re.compile("/|[A-Za-z]:/")


def printable(name: str) -> str:
    """Return a file's name as clean text, whatever bytes it has."""
    return clean_value(name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace"))


def is_absolute(name: str) -> bool:
    """Tell whether a name is a full one, of this system or of another."""
    return bool(_ABSOLUTE.match(name))


def is_stream(name: str) -> bool:
    """Tell whether a name is that of standard input or a pipe, which bring other text each time."""
    return name.partition("/")[0] == STDIN


def _fits(pattern: Sequence[str], parts: Sequence[str]) -> bool:
    """Tell whether the parts of a glob fit those of a path, or of a folder above it."""
    if not pattern:
        return True
    if pattern[0] == "**":
        return any(_fits(pattern[1:], parts[skipped:]) for skipped in range(len(parts)))
    if not parts or not fnmatchcase(parts[0], pattern[0]):
        return False
    return _fits(pattern[1:], parts[1:])


class Place(NamedTuple):
    """A folder that was gone through, whole or by a glob."""

    folder: str  # its full name
    pattern: Sequence[str] = ()  # the parts of the glob below it

    def covers(self, full_name: str) -> bool:
        """Tell whether a file of this name would have been found."""
        below = full_name.removeprefix(f"{self.folder.rstrip('/')}/")
        return below != full_name and _fits(self.pattern, below.split("/"))


def _list_by_spelling(folder: Path) -> dict[str, list[str]]:
    """Return a folder's entries under their clean, case-folded names. A folder that cannot be read has none."""
    try:
        entries = os.listdir(folder)
    except (OSError, ValueError):
        return {}
    listing: dict[str, list[str]] = {}
    for entry in entries:
        listing.setdefault(printable(entry).casefold(), []).append(entry)
    return listing


class Disk:
    """The files of this machine, as a corpus in the folder `home` names them.

    It remembers what it has looked up, so it serves one command only.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._listings: dict[Path, dict[str, list[str]]] = {}
        self._real_folders: dict[str, Path] = {}
        self._home_prefix = self.full_folder_name(str(home)).rstrip("/") + "/"

    def _entries_like(self, folder: Path, name: str) -> list[str]:
        """Return the entries of a folder that differ from `name` at most in case and in what cleaning changes."""
        if folder not in self._listings:
            self._listings[folder] = _list_by_spelling(folder)
        return self._listings[folder].get(printable(name).casefold(), [])

    def _entry_cleaned_to(self, folder: Path, name: str) -> str | None:
        """Return the entry of a folder that is not called `name`, but that cleaning turns into it."""
        for entry in self._entries_like(folder, name):
            if entry != name and printable(entry) == name:
                return entry
        return None

    def _as_stored(self, folder: Path, name: str) -> Path:
        """Return a path as the file system spells it, which on Windows and macOS need not be as it was typed."""
        entries = self._entries_like(folder, name)
        is_respelt = len(entries) == 1 and entries[0] != name and os.path.lexists(folder / name)
        return folder / (entries[0] if is_respelt else name)

    def _real_folder(self, folder: str) -> Path:
        """Return a folder's absolute path, with its links followed and each part spelt as it is stored."""
        if folder not in self._real_folders:
            root, *parts = Path(folder).resolve().parts
            real = Path(root)
            for part in parts:
                real = self._as_stored(real, part)
            self._real_folders[folder] = real
        return self._real_folders[folder]

    def full_folder_name(self, folder: str) -> str:
        """Return the full name of a folder, as typed."""
        return printable(self._real_folder(folder).as_posix())

    def full_name(self, path: str) -> str:
        """Return the full name of a file or a folder, as typed."""
        if os.path.isdir(path):
            return self.full_folder_name(path)
        folder, name = os.path.split(path)
        return printable(self._as_stored(self._real_folder(folder), name).as_posix())

    def shortened(self, full_name: str) -> str:
        """Return the name in the corpus that a full name has."""
        return full_name.removeprefix(self._home_prefix)

    def lengthened(self, name: str) -> str:
        """Return the full name that a name in the corpus stands for."""
        return name if is_absolute(name) else self._home_prefix + name

    def name_of(self, path: str) -> str:
        """Return the name in the corpus of a path, as typed."""
        return self.shortened(self.full_name(path))

    def locate(self, name: str) -> str | None:
        """Return what the file of a stored name is called today, or None if it is not there.

        A member of an archive is taken to be there while the archive is.
        """
        root, *parts = (self._home / name).parts
        path = Path(root)
        for depth, part in enumerate(parts):
            if os.path.exists(path / part):
                path /= part
            elif os.path.isfile(path):
                archive = self.name_of(str(path))
                return "/".join([archive, *parts[depth:]])
            elif entry := self._entry_cleaned_to(path, part):
                path /= entry
            else:
                return None
        return self.name_of(str(path))

    @property
    def is_known(self) -> bool:
        """Whether the names of the files that come in are paths on this disk."""
        return True

    @property
    def places(self) -> list[Place]:
        """The places that someone else has gone through."""
        return []

    def report(self, places: Sequence[Place], typed: Sequence[str], stored: Sequence[str]) -> dict[str, Any]:
        """Return what a server needs to know of this disk, for `SendersDisk`.

        That is the `places` that were gone through, the full names of the paths that the user `typed`, and what has
        become of the files that the corpus has `stored`: a new full name, or None for a file that has gone.
        """
        changed = {}
        for name in stored:
            current_name = self.locate(name)
            full_name = self.lengthened(current_name) if current_name else current_name
            if full_name != name:
                changed[name] = full_name
        return {"places": places, "typed": {path: self.full_name(path) for path in typed}, "changed": changed}


class SendersDisk(Disk):
    """The disk of a server's client, as far as the client has reported it. A browser reports nothing.

    The server itself looks under the corpus's folder alone, so no request learns of its other files.
    """

    def __init__(self, home: Path, report: Any = None) -> None:
        super().__init__(home)
        self._is_known = report is not None
        try:
            report = report or {"places": [], "typed": {}, "changed": {}}
            self._places = [Place(str(folder), list(map(str, pattern))) for folder, pattern in report["places"]]
            self._typed = {path: str(full_name) for path, full_name in report["typed"].items()}
            self._changed = {
                name: str(full_name) if full_name else None for name, full_name in report["changed"].items()
            }
        except (KeyError, TypeError, ValueError, AttributeError):
            raise UsageError("The report on the sender's files is malformed. Leave it out.") from None

    @property
    def is_known(self) -> bool:
        """Whether the sender has reported on its disk, so that the names of its files are paths there."""
        return self._is_known

    @property
    def places(self) -> list[Place]:
        """The places that the sender has gone through."""
        return self._places

    def name_of(self, path: str) -> str:
        """Return the name in the corpus of a path, as the sender typed it."""
        return self.shortened(self._typed.get(path, path))

    def locate(self, name: str) -> str | None:
        """Return what the file of a stored name is called today, or None if it is not there.

        A file outside the corpus's folder is taken to be where it was, unless the sender has reported otherwise.
        """
        if is_absolute(name):
            full_name = self._changed.get(name, name)
            return self.shortened(full_name) if full_name else None
        leaves_home = ".." in re.split(r"[/\\]", name) or bool(Path(name).anchor)
        return name if leaves_home else super().locate(name)
