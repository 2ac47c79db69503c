"""What `extract` and `segment` can be asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lexdb.methods.shared.settings import File, Preset

Unit = Literal["character", "token"]
DEFAULT_THRESHOLD = 0.2  # a score from this up is accepted; the help of `extract` quotes it


@dataclass(frozen=True, kw_only=True)
class ExtractSettings:
    """The parameters of `extract`, which `operations/extraction.py` describes."""

    source: File | None = None
    pos: Sequence[str] = ()
    unit: Unit | None = None
    min_frequency: int | None = None
    min_length: int | None = None
    max_length: int | None = None
    context: int | None = None
    threshold: float | None = None
    new: bool | None = None
    preset: Preset = "default"


@dataclass(frozen=True, kw_only=True)
class CandidateSettings:
    """The part of `ExtractSettings` that decides the candidates, with the limits that it left open filled in."""

    min_frequency: int
    max_length: int
    min_length: int = 2
    pos: Sequence[str] = ExtractSettings.pos
    context: int | None = ExtractSettings.context
    preset: Preset = ExtractSettings.preset


@dataclass(frozen=True, kw_only=True)
class SegmentSettings:
    """The parameters of `segment`, which `operations/extraction.py` describes."""

    source: File | None = None
    extracted: bool | None = None
    preset: Preset = "default"
