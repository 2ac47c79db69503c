"""One numbering for the words of the corpus and for those that users' tables add."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.search.index import Index


class Names:
    """An attribute's values in lower case, and after them whatever else has been given a number.

    `of_id` has the number of each of the attribute's ids.
    """

    def __init__(self, index: Index, attribute: str) -> None:
        self.attribute = index.attribute(attribute)
        values = index.values(self.attribute)
        self.of_id, lowered = values.lowered
        self._folding = values.folding
        self._values: list[str] = lowered.to_pylist()
        self._numbers = {name: number for number, name in enumerate(self._values)}

    def __len__(self) -> int:
        return len(self._numbers)

    def _key(self, name: str) -> str:
        folds = self._folding.of(name)
        return next(filter(self._numbers.__contains__, folds), folds[0])

    def numbers(self, names: Iterable[str]) -> Array:
        """Return the number of each name, in any case. A name that has none is given the next."""
        return np.array([self._numbers.setdefault(self._key(name), len(self._numbers)) for name in names], np.int32)

    def find(self, name: str) -> int:
        """Return the number of a name that already has one."""
        return self._numbers[self._key(name)]

    def name(self, number: int) -> str:
        """Return the name of a number, which must be that of one of the attribute's own values."""
        return self._values[number]

    @property
    def strings(self) -> pa.Array:
        """All the names so far, in the order of their numbers."""
        return string_array(self._numbers)
