"""A folder whose corpora a server offers, and in which it makes new ones."""

import re
from pathlib import Path

from lexdb.errors import UsageError
from lexdb.operations.internal import serving
from lexdb.server.uploads import safe_file_name

RESERVED_NAMES = {"api", "static", "healthz"}  # which are routes of their own
_SUFFIX = ".lexdb"
_NAME = re.compile(r"\w[\w -]*")


class Folder:
    """The corpus files directly in one folder, by their names."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()

    def corpora(self) -> dict[str, Path]:
        """Return the files as they are now, in the order of their names."""
        files = sorted(self.path.glob(f"*{_SUFFIX}"), key=lambda file: file.stem.casefold())
        return {file.stem: file for file in files if file.is_file() and file.stem not in RESERVED_NAMES}

    def create(self, name: str) -> str:
        """Make an empty corpus, and return its name."""
        name = name.strip().removesuffix(_SUFFIX).strip()
        if not _NAME.fullmatch(name) or safe_file_name(name) != name or name.casefold() in RESERVED_NAMES:
            raise UsageError(f"A corpus cannot be called {name!r}. Give a short name of letters, digits and spaces.")
        if name.casefold() in map(str.casefold, self.corpora()):
            raise UsageError(f"There is a corpus called {name!r} already. Open that, or choose another name.")
        serving.create_if_missing(self.path / f"{name}{_SUFFIX}")
        return name
