"""What `classes` and `disambiguate` can be asked."""

from collections.abc import Sequence
from dataclasses import dataclass

from lexdb.methods.shared.settings import Preset, UserTable


@dataclass(frozen=True, kw_only=True)
class ClassSettings:
    """The parameters of `classes`, which `operations/classes.py` describes."""

    classes: int | None = None
    similarity: float | None = None
    words: int = 1000
    preset: Preset = "default"
    window: int = 2
    contexts: int = 150
    formula: int | None = None
    split: Sequence[str] = ()
    senses: int = 4
    rounds: int = 5
    tags: UserTable = None
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class DisambiguationSettings:
    """The parameters of `disambiguate`, which `operations/classes.py` describes."""

    words: Sequence[str] = ()
    classes: int = 4
    hapax: int = 0
    tags: UserTable = None
    preset: Preset = "default"
    expand: bool = True
    window: int = ClassSettings.window
    contexts: int = ClassSettings.contexts
    formula: int | None = None
    seed: int = 0
