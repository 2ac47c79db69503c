"""The types that the methods' settings are made of.

Each method has a `settings.py` with a frozen dataclass. Its fields are the parameters of its operation, which says what
they mean and checks them, and a run records them as they are. `lexdb --help` loads these files, so they import nothing
heavy.
"""

import os
from typing import Any, Literal, TypeAlias

Preset = Literal["default", "paper"]
File = str | os.PathLike[str]
# A file's path, a list of dicts, or a table of Arrow, pandas or polars. `text.tables.read_sheet` reads them all.
UserTable: TypeAlias = Any
