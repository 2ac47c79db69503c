"""What `tag` can be asked."""

from dataclasses import dataclass
from typing import Literal

from lexdb.methods.shared.settings import File, Preset, UserTable

Distance = Literal["frequency", "binary", "hybrid"]


@dataclass(frozen=True, kw_only=True)
class TagSettings:
    """The parameters of `tag`, which `operations/tagging.py` describes."""

    source: File | None = None
    vocabulary: File | None = None
    fixes: UserTable = None
    new: bool = False
    adapt: bool = True
    preset: Preset = "default"
    min_frequency: int = 5
    distance: Distance = "frequency"
    neighbors: int = 5
    cutoff: float = 0.02
    smooth: bool = False
    iterations: int = 2
    damping: float = 0.5
    seed: int = 0
