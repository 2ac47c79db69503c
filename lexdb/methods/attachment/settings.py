"""What `attach` can be asked."""

from dataclasses import dataclass

from lexdb.methods.shared.settings import File, Preset, UserTable


@dataclass(frozen=True, kw_only=True)
class AttachSettings:
    """The parameters of `attach`, which `operations/structure.py` describes."""

    source: File | None = None
    new: bool = False
    adapt: bool = True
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

    @property
    def asks_for_no_parser(self) -> bool:
        """Whether the tuples are to come from a grammar or from the user."""
        return self.preset == "paper" or self.grammar is not None or self.tuples is not None
