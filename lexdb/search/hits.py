"""What a query finds."""

from typing import Literal, NamedTuple

import pyarrow as pa

from lexdb.base.arrays import Array, to_arrow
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

    def as_table(self) -> pa.Table:
        """Return the columns `start` and `stop`, and `target` if the query has one."""
        table = pa.Table.from_arrays([to_arrow(self.spans.starts), to_arrow(self.spans.stops)], ["start", "stop"])
        if self.targets is None:
            return table
        return table.append_column("target", to_arrow(self.targets, is_null=self.targets < 0))
