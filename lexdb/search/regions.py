"""Regions by name, and by tests on their attributes."""

from typing import assert_never

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import UsageError, near_miss
from lexdb.search import accepted_terms, coded_lines, tree
from lexdb.search.field_tests import rows_meeting
from lexdb.search.index import CODED_LINE, Index
from lexdb.search.ranges import Ranges
from lexdb.search.tree import Comparison, Misplaced, Path, Region, Test, Text
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.fields import DOCUMENT
from lexdb.store.sql_text import literal

_NEVER_NESTED = ("s", *DOCUMENT)


def split_name(index: Index, name: str) -> tuple[str, str] | None:
    """Return the region and the key in one of CQP's names, such as text_year. A region's own name has no key."""
    if name in index.region_names():
        return name, ""
    regions_before_key = [region for region in index.region_names() if name.startswith(f"{region}_")]
    if not regions_before_key:
        return None
    region = max(regions_before_key, key=len)
    return region, name.removeprefix(f"{region}_")


def proper_name(index: Index, region: Region) -> str:
    """Return the name of the regions that are meant: "doc" for `text` and for `text_year`."""
    parts = split_name(index, region.name)
    if parts is None or (parts[1] and region.test is None and not fields.exists(index.db, *parts)):
        raise Misplaced(
            f"There is no region {region.name!r}. {near_miss(region.name, index.region_names())}", region.at
        )
    return "doc" if parts[0] in DOCUMENT else parts[0]


def rows_of(index: Index, name: str) -> Ranges:
    """Return the ranges of the rows that the fields of some regions have. Sentences have rows only with attributes."""
    if name in DOCUMENT:
        return index.documents
    if index.is_of_decisions(name):
        return coded_lines.spans(index) if name == CODED_LINE else accepted_terms.spans(index)
    return index.db.derived(("region", name), lambda: index.select("_regions", f"name = {literal(name)}"))


def depths(index: Index, name: str) -> Array:
    """Return, for each of `rows_of`, how many regions of the same name it lies inside."""

    def count() -> Array:
        rows = rows_of(index, name)
        outer_first = np.lexsort((-rows.stops, rows.starts))
        ended_before = np.sort(rows.stops).searchsorted(rows.starts[outer_first], "right")
        counts = np.zeros(rows.size, np.int64)
        counts[outer_first] = np.arange(rows.size) - ended_before
        return counts

    derived = index.db.derived_from_decisions if index.is_of_decisions(name) else index.db.derived
    return derived(("depths", name), count)


def level_count(index: Index, name: str) -> int:
    """Return how deep the regions of a name are nested: 1 where none lies inside another."""
    return 1 if name in _NEVER_NESTED else int(depths(index, name).max(initial=0)) + 1


def all_regions(index: Index, region: Region) -> Ranges:
    """Return the regions that have a name and pass its test, with those that lie inside another."""
    name = proper_name(index, region)
    if region.test is None and region.depth is None:
        return index.sentences if name == "s" else rows_of(index, name)
    is_wanted = np.ones(rows_of(index, name).size, bool)
    if region.test is not None:
        is_wanted &= rows_passing(index, name, region.test)
    if region.depth is not None:
        is_wanted &= depths(index, name) == region.depth
    return rows_of(index, name).take(is_wanted)


def regions(index: Index, region: Region) -> Ranges:
    """Return the outermost of such regions, which can bound a search."""
    ranges = all_regions(index, region)
    return ranges if level_count(index, proper_name(index, region)) == 1 else ranges.outermost()


def named_regions(index: Index, name: str) -> Ranges:
    """Return the outermost regions of a name that was given as an option, and not in a query."""
    try:
        return regions(index, Region(name))
    except Misplaced as error:
        raise UsageError(error.problem) from None


def rows_at(index: Index, name: str, positions: Array, stops: Array | None = None) -> Array:
    """Return, for each position, the innermost of `rows_of` that holds it, or -1.

    With `stops`, an inner one is taken only if it reaches that far.
    """
    rows = rows_of(index, name)
    holders = np.full(len(positions), -1)
    for depth in range(level_count(index, name)):
        numbers = np.flatnonzero(depths(index, name) == depth)
        level = rows.take(numbers)
        must_reach_stops = depth > 0 and stops is not None
        is_inside = level.reach(positions) >= stops if must_reach_stops else level.hold(positions)
        holders[is_inside] = numbers[level.locate(positions[is_inside])]
    return holders


def field_of(index: Index, name: str, key: Path) -> Field:
    """Return the field that a key means for the regions of a name. CQP writes that name before the key."""
    [written] = key.names
    parts = split_name(index, written)
    has_name_before = parts is not None and parts[1] and not fields.exists(index.db, name, written)
    try:
        if index.is_of_decisions(name):
            decided_field = coded_lines.field if name == CODED_LINE else accepted_terms.field
            return decided_field(index, written.removeprefix(f"{name}_"))
        return fields.field(index.db, name, parts[1] if parts and has_name_before else written)
    except UsageError as error:
        raise Misplaced(str(error), key.at) from None


def rows_passing(index: Index, name: str, test: Test) -> Array:
    """Tell, for each of `rows_of`, whether it passes a test on its fields."""
    match test:
        case tree.Not(inner):
            return ~rows_passing(index, name, inner)
        case tree.All(parts) | tree.Some(parts):
            join = np.logical_and if isinstance(test, tree.All) else np.logical_or
            passing = rows_passing(index, name, parts[0])
            for part in parts[1:]:
                passing = join(passing, rows_passing(index, name, part))
            return passing
        case Comparison(Path() as key, operator, Text() as text):
            field = field_of(index, name, key)
            try:
                return rows_meeting(field, operator, text)
            except UsageError as error:
                raise Misplaced(str(error), text.at) from None
        case Comparison() | tree.Holds() | tree.Continues() | tree.EachToken():
            raise AssertionError("no condition has such a test")
    assert_never(test)
