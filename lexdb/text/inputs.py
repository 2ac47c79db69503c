"""From what the user named (files, folders, globs, standard input) to a list of files."""

import glob
import os
import re
import stat
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from lexdb.base.file_identity import identity
from lexdb.errors import InputError, bad_file
from lexdb.text.disk import STDIN, Disk, Place, printable
from lexdb.text.findings import Findings

GIVEN_TEXTS = f"{STDIN}/texts"  # the name of the file with the texts that a program gives; see `given_texts`
# The names that are passed over in a folder, a glob or an archive.
_DOT_FILE = r"\..+"
_EDITORS_FILE = r"~\$.*|.*~"  # a lock of Microsoft Office, or a backup
_SYSTEM_FILE = r"__macosx|thumbs\.db|desktop\.ini|icon\r"
_CORPUS_FILE = r".*\.lexdb(\..*)?"  # a corpus, or what lexdb keeps beside one
HIDDEN = re.compile(f"{_DOT_FILE}|{_EDITORS_FILE}|{_SYSTEM_FILE}|{_CORPUS_FILE}", re.IGNORECASE | re.DOTALL)
_STREAM_PATHS = ("/dev/std", "/dev/fd/")  # how those begin that are streams even where they lead to a file
_WILDCARD = re.compile(r"[*?\[]")
# A browser saves the parts of PAGE.html in the folder PAGE_files, which it names in the user's language.
_FOLDER_OF_PAGE = re.compile(r"[_.-](?:files|Dateien|fichiers|archivos|arquivos|ficheiros|bestanden|file|pliki)/")


class NamedPath(str):
    """The path of an uploaded file, with the name that its sender gave it."""

    document_name: str


@dataclass(frozen=True)
class Input:
    """One file to be read, which may be an archive, a pipe or standard input."""

    path: str
    name: str  # what the corpus calls it
    label: str  # what messages call it
    size: int  # in bytes
    is_incidental: bool = False  # whether it only came along with a folder or a glob, and was not named itself


@dataclass
class Survey:
    """The files that were found, and the places in which no other was."""

    inputs: list[Input] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)


def survey(
    patterns: Sequence[str], disk: Disk, leave_out: Iterable[Path] = (), *, may_be_empty: bool = False
) -> Survey:
    """Find the files that some paths and globs name, each once, but for those in `leave_out`.

    With `may_be_empty`, a folder without any is no error.
    """
    places = list(disk.places)
    unwanted = set(map(identity, leave_out)) - {None}
    inputs = []
    seen = set()
    for pattern in patterns:
        if isinstance(pattern, NamedPath):
            files = [_uploaded(pattern, disk, is_alone=len(patterns) == 1)]
        else:
            files = _inputs_of(pattern, disk, places, may_be_empty=may_be_empty)
        for file in files:
            file_id = None if file.path == STDIN else identity(file.path)
            if file_id not in unwanted and (file.name, file_id) not in seen:
                seen.add((file.name, file_id))
                inputs.append(file)
    return Survey(inputs, places)


def without_parts_of_pages(inputs: list[Input], findings: Findings) -> list[Input]:
    """Return the files to read. Those that a browser has saved beside one of them, such as frames, are passed over."""
    names = {file.name for file in inputs}
    texts = []
    for file in inputs:
        stems = [file.name[: folder.start()] for folder in _FOLDER_OF_PAGE.finditer(file.name)]
        if file.is_incidental and any(f"{stem}.html" in names or f"{stem}.htm" in names for stem in stems):
            findings.pass_over(file.label, "parts of saved web pages")
        else:
            texts.append(file)
    return texts


def _uploaded(path: NamedPath, disk: Disk, *, is_alone: bool) -> Input:
    """Describe an upload. A browser does not say how it was chosen, so one of several counts as part of a folder."""
    name = disk.shortened(path.document_name)
    if name == GIVEN_TEXTS:
        return Input(path=path, name=name, label="the texts", size=os.path.getsize(path))
    was_in_folder = any(place.covers(path.document_name) for place in disk.places)
    is_incidental = was_in_folder if disk.is_known else not is_alone
    return Input(path=path, name=name, label=name, size=os.path.getsize(path), is_incidental=is_incidental)


def _inputs_of(pattern: str, disk: Disk, places: list[Place], *, may_be_empty: bool) -> list[Input]:
    """Return the files that one pattern names, and add the folders that were gone through to `places`."""
    if pattern == STDIN:
        return [Input(path=STDIN, name=STDIN, label="standard input", size=0)]

    pattern = os.path.expanduser(pattern)
    paths: list[str] = []
    for match in _matches(pattern, disk, places):
        if os.path.isdir(match):
            paths += _walk(match, disk, places)
        else:
            paths.append(match)
    if not paths and not may_be_empty:
        raise InputError(f"{pattern}: there are no files in this folder. Check the path.")
    return [_input_at(path, disk, is_incidental=path != pattern) for path in paths]


def _matches(pattern: str, disk: Disk, places: list[Place]) -> list[str]:
    """Return the file or folder of this very name, or else those that it matches as a glob, which joins `places`."""
    if os.path.lexists(pattern):
        return [pattern]
    paths = sorted(glob.glob(pattern, recursive=True))
    visible = [path for path in paths if not HIDDEN.fullmatch(Path(path).name)]
    places.append(_place_of_glob(pattern, disk))
    if not visible:
        raise InputError(f"{pattern}: no such file or folder. Check the path.")
    return visible


def _place_of_glob(pattern: str, disk: Disk) -> Place:
    """Return a glob as the folder before its first wildcard, and the rest."""
    parts = Path(pattern).parts
    plain_parts = list(takewhile(lambda part: not _WILDCARD.search(part), parts))
    folder = disk.full_folder_name(os.path.join(".", *plain_parts))
    return Place(folder, pattern=parts[len(plain_parts) :])


def _walk(top: str, disk: Disk, places: list[Place]) -> Iterator[str]:
    """Yield the files under a folder. It joins `places`, and so does each folder that a link in it leads to."""
    seen = set()
    for folder, subfolders, files in os.walk(top, onerror=_refuse_folder, followlinks=True):
        # `os.walk` goes on into whatever is left in `subfolders`.
        real_folder = os.path.realpath(folder)
        if real_folder in seen:
            subfolders.clear()
            continue
        seen.add(real_folder)
        if folder == top or os.path.islink(folder):
            places.append(Place(disk.full_folder_name(folder)))
        subfolders[:] = _visible(subfolders)
        for name in _visible(files):
            path = os.path.join(folder, name)
            # A broken link stays in, to be reported; a pipe or a device would block.
            if os.path.isfile(path) or not os.path.exists(path):
                yield path


def _visible(names: list[str]) -> list[str]:
    """Return the names that are not hidden, in order."""
    return sorted(name for name in names if not HIDDEN.fullmatch(name))


def _refuse_folder(error: OSError) -> None:
    raise bad_file(str(error.filename), f"cannot be read: {error.strerror}. Mend its permissions or leave it out.")


def _input_at(path: str, disk: Disk, *, is_incidental: bool) -> Input:
    """Describe the file, the stream or the broken link at a path."""
    status = os.stat(path) if os.path.exists(path) else os.lstat(path)
    is_stream = stat.S_ISFIFO(status.st_mode) or stat.S_ISCHR(status.st_mode) or path.startswith(_STREAM_PATHS)
    name = f"{STDIN}/{printable(Path(path).name)}" if is_stream else disk.name_of(path)
    return Input(path=path, name=name, label=printable(path), size=status.st_size, is_incidental=is_incidental)
