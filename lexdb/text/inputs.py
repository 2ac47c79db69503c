"""From what the user named (files, folders, globs, standard input) to a list of files."""

import glob
import os
import re
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from lexdb.base.file_identity import identity
from lexdb.errors import InputError, bad_file
from lexdb.text.disk import STDIN, Disk, Place, printable

HIDDEN = re.compile(r"\..+|~\$.*|.*~|__macosx|thumbs\.db|desktop\.ini|icon\r|.*\.lexdb(\..*)?", re.I | re.S)
_WILDCARD = re.compile(r"[*?\[]")


class NamedPath(str):
    """The path of an uploaded file, with the name that its sender gave it."""

    document_name: str


@dataclass(frozen=True)
class Input:
    path: str
    name: str  # what the corpus calls it
    label: str  # what messages call it
    size: int


@dataclass
class Survey:
    """The files that were found, and the places in which no other was."""

    inputs: list[Input] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)


def _walk(folder: str, disk: Disk, places: list[Place]) -> Iterator[str]:
    """Yield the files under a folder. It joins `places`, and so does each folder that a link in it leads to."""

    def refuse(error: OSError) -> None:
        raise bad_file(str(error.filename), f"cannot be read: {error.strerror}. Mend its permissions or leave it out.")

    seen = set()
    for root, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(root)) in seen:
            folders.clear()
            continue
        seen.add(real)
        if root == folder or os.path.islink(root):
            places.append(Place(disk.full_folder_name(root)))
        folders[:] = sorted(name for name in folders if not HIDDEN.fullmatch(name))
        paths = (os.path.join(root, name) for name in sorted(files) if not HIDDEN.fullmatch(name))
        # A broken link stays in, to be reported; a pipe or a device would block.
        yield from (path for path in paths if os.path.isfile(path) or not os.path.exists(path))


def _place_of_glob(pattern: str, disk: Disk) -> Place:
    parts = Path(pattern).parts
    plain = list(takewhile(lambda part: not _WILDCARD.search(part), parts))
    return Place(disk.full_folder_name(os.path.join(".", *plain)), parts[len(plain) :])


def _expand(pattern: str, disk: Disk, places: list[Place], may_be_empty: bool) -> list[str]:
    pattern = os.path.expanduser(pattern)
    if os.path.lexists(pattern):
        matches = [pattern]
    else:
        matches = [m for m in sorted(glob.glob(pattern, recursive=True)) if not HIDDEN.fullmatch(Path(m).name)]
        places.append(_place_of_glob(pattern, disk))
    if not matches:
        raise InputError(f"{pattern}: no such file or folder. Check the path.")
    paths = [path for match in matches for path in (_walk(match, disk, places) if os.path.isdir(match) else [match])]
    if not paths and not may_be_empty:
        raise InputError(f"{pattern}: there are no files in this folder. Check the path.")
    return paths


def _input(path: str, disk: Disk) -> Input:
    status = os.stat(path) if os.path.exists(path) else os.lstat(path)
    is_pipe = stat.S_ISFIFO(status.st_mode) or stat.S_ISCHR(status.st_mode) or path.startswith(("/dev/std", "/dev/fd/"))
    name = f"{STDIN}/{printable(Path(path).name)}" if is_pipe else disk.name_of(path)
    return Input(path, name, printable(path), status.st_size)


def _inputs(pattern: str, disk: Disk, places: list[Place], may_be_empty: bool) -> list[Input]:
    if isinstance(pattern, NamedPath):
        name = disk.shortened(pattern.document_name)
        return [Input(pattern, name, name, os.path.getsize(pattern))]
    if pattern == STDIN:
        return [Input(STDIN, STDIN, "standard input", 0)]
    return [_input(path, disk) for path in _expand(pattern, disk, places, may_be_empty)]


def survey(
    patterns: Iterable[str], disk: Disk, leave_out: Iterable[Path] = (), *, may_be_empty: bool = False
) -> Survey:
    """Find the files, each once. With `may_be_empty`, a folder without any is no error."""
    found = Survey(places=list(disk.places))
    unwanted = set(map(identity, leave_out)) - {None}
    seen = set()
    for pattern in patterns:
        for item in _inputs(pattern, disk, found.places, may_be_empty):
            file = None if item.path == STDIN else identity(item.path)
            if file not in unwanted and (item.name, file) not in seen:
                seen.add((item.name, file))
                found.inputs.append(item)
    return found
