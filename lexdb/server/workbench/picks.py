"""What is picked of one field's values, and the condition that says it."""

from typing import NamedTuple

from lexdb.search.composing import BOTH, EITHER, condition, parts_of, value_in


class Pick(NamedTuple):
    """Any of some values of a field, of which "" is having none, or else any in a range."""

    key: str
    values: tuple[str, ...] = ()
    least: str = ""
    most: str = ""

    @property
    def condition(self) -> str:
        """The condition, which is empty if nothing is picked."""
        bounds = [condition(self.key, bound, sign) for bound, sign in ((self.least, ">="), (self.most, "<=")) if bound]
        of_values = [condition(self.key, value) for value in self.values]
        return EITHER.join(filter(None, [*of_values, BOTH.join(bounds)]))

    @property
    def in_words(self) -> str:
        """What is picked, such as "1960, from 1970 to 1990"."""
        bounds = " ".join(f"{word} {bound}" for word, bound in (("from", self.least), ("to", self.most)) if bound)
        return ", ".join(filter(None, [*(value or "none" for value in self.values), bounds]))


def pick_in(written: str, key: str) -> Pick | None:
    """Return the pick of a field whose condition is written just so, or None if there is none."""
    alternatives = parts_of(written, EITHER)
    values = (value_in(alternative, key) for alternative in alternatives)
    bounds = parts_of(alternatives[-1], BOTH)
    least, most = value_in(bounds[0], key, ">="), value_in(bounds[-1], key, "<=")
    pick = Pick(key, tuple(value for value in values if value is not None), least or "", most or "")
    return pick if pick.condition == written else None
