"""What a query finds."""

from typing import Literal, NamedTuple

from lexdb.base.arrays import Array
from lexdb.search.ranges import Ranges

# The notation of a query. "auto" is plain words or CQL, by its look.
Syntax = Literal["auto", "plain", "lemma", "simple", "cql"]


class Hits(NamedTuple):
    """What a query found."""

    spans: Ranges
    # (hits,): the target's position, or -1 where it was not matched. None if the query has no target.
    targets: Array | None = None

    def take(self, which: Array | slice) -> "Hits":
        """Return the hits that a mask, some numbers or a slice picks."""
        return Hits(self.spans.take(which), None if self.targets is None else self.targets[which])
