"""What `attach` can be asked."""

from dataclasses import dataclass

from lexdb.methods.shared.settings import File, Preset, UserTable


@dataclass(frozen=True, kw_only=True)
class AttachSettings:
    """The parameters of `attach`, which `operations/structure.py` describes."""

    items: UserTable = None
    grammar: File | None = None
    tuples: UserTable = None
    distances: UserTable = None
    simsets: bool = False
    preset: Preset = "default"
    cycles: int = 8
    tolerance: float = 0.002
    alpha: float = 4.0
    beta: float = 0.5
