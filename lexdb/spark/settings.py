"""What Spark's jobs can be asked. `lexdb --help` loads this, so it stays light."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lexdb.text.document import Options


@dataclass(frozen=True, kw_only=True)
class BatchSettings:
    """How a batch of files goes into a token store."""

    options: "Options"
    meta: Sequence[str] = ()  # KEY=VALUE, for every document
    skip_bad: bool = False
    tagger: Path | None = None  # a corpus whose tagger, and parser if it has one, are applied
    part_characters: int = 10_000_000


@dataclass(frozen=True, kw_only=True)
class CountSettings:
    """How a token store is counted into a corpus file."""

    floor: int = 5  # what is rarer is left out
    sample_tokens: int = 2_000_000
    longest_ngram: int = 3
    source: Path | None = None  # the corpus that `extract` will be given
