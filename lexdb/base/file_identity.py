"""Telling files apart, where one file may have several names: through links, or where case is ignored."""

import os
from pathlib import Path
from typing import NamedTuple


class Identity(NamedTuple):
    """What the system knows a file by."""

    device: int
    inode: int
    name: str  # only on the file systems that give no inodes


def identity(path: str | os.PathLike[str]) -> Identity | None:
    """Return what every name of this file shares, or None where there is no such file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    name = "" if status.st_ino else os.path.normcase(os.path.realpath(path))
    return Identity(status.st_dev, status.st_ino, name)


def same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths lead to one file that exists."""
    first_identity = identity(first)
    return first_identity is not None and first_identity == identity(second)
