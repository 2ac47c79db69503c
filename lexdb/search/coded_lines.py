"""The lines that people have put into categories, as regions with the attributes `name` and `category`."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import to_numpy, unchunked
from lexdb.errors import UsageError, near_miss
from lexdb.search.index import CODED_LINE, Index
from lexdb.search.ranges import Ranges
from lexdb.store.database import Database
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.kinds import TYPES

_KEYS = ("name", "category")


class Coded(NamedTuple):
    """The lines of one coding, in corpus order."""

    spans: Ranges
    categories: pa.Array  # (lines,)


def _placed(db: Database) -> pa.Table:
    query = "SELECT name, start, stop, category FROM _coded_lines WHERE start NOT NULL ORDER BY start, stop, name"
    return db.derived_from_decisions("coded lines", lambda: db.table(query))


def _spans_of(lines: pa.Table) -> Ranges:
    return Ranges(to_numpy(lines["start"]).copy(), to_numpy(lines["stop"]).copy())


def spans(index: Index) -> Ranges:
    """Return the lines of all the codings."""
    return _spans_of(_placed(index.db))


def field(index: Index, key: str) -> Field:
    """Return an attribute of the regions of `spans`."""
    if key not in _KEYS:
        raise UsageError(f"A <{CODED_LINE}> has no attribute {key!r}. {near_miss(key, _KEYS)}")
    return Field(f"{CODED_LINE}.{key}", "coded line", unchunked(_placed(index.db)[key]), None, TYPES["text"])


def categories_of(db: Database, name: str) -> list[str]:
    """Return a coding's categories in their order, or refuse a name that none has."""
    codings = dict(db.rows("SELECT name, categories FROM _codings"))
    if name not in codings:
        raise UsageError(f"There is no coding {name!r}. {near_miss(name, codings)} `lexdb code` makes one.")
    return list(codings[name])


def of_coding(db: Database, name: str) -> Coded:
    """Return the lines of one coding."""
    categories_of(db, name)
    lines = _placed(db)
    lines = lines.filter(pc.equal(lines["name"], name))
    return Coded(_spans_of(lines), unchunked(lines["category"]))


def categories_at(db: Database, name: str, lines: Ranges) -> pa.Array:
    """Return the category that each of some lines has in a coding, or null."""
    coded = of_coding(db, name)
    query = "SELECT category FROM lines LEFT JOIN coded USING (start, stop) ORDER BY place"
    asked = {"place": np.arange(lines.size), "start": lines.starts, "stop": lines.stops}
    known = {"start": coded.spans.starts, "stop": coded.spans.stops, "category": coded.categories}
    return unchunked(db.table(query, lines=asked, coded=known)["category"])
