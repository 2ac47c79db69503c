"""What `bracket` can be asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lexdb.methods.shared.settings import Preset, UserTable

ModelName = Literal["combined", "dependency", "adjacency", "relaxation"]
Categories = Literal["words", "classes"]


@dataclass(frozen=True, kw_only=True)
class BracketSettings:
    """The parameters of `bracket`, which `operations/structure.py` describes."""

    compounds: Sequence[str] = ()
    items: UserTable = None
    preset: Preset = "default"
    model: ModelName | None = None
    nouns: UserTable = None
    window: int | None = None
    leave_out: bool = True
    categories: Categories = "words"
    thesaurus: UserTable = None
    left_bias: float = 1.0
    category_sizes: bool = False

    @property
    def model_name(self) -> ModelName:
        """The model that is asked for, or else the preset's."""
        return self.model or ("dependency" if self.preset == "paper" else "combined")
