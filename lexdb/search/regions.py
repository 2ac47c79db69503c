"""Regions by name, and by tests on their attributes."""

import re
from typing import assert_never

from lexdb.errors import UsageError, near_miss
from lexdb.search import tree
from lexdb.search.index import DOCUMENT, Index
from lexdb.search.ranges import Ranges
from lexdb.search.regexes import for_re2
from lexdb.search.tree import Misplaced, Region, Test, Text
from lexdb.search.values import without_marks
from lexdb.store import conditions
from lexdb.store.sql_text import literal

_NEVER_NESTED = ("s", *DOCUMENT)


def all_regions(index: Index, region: Region) -> Ranges:
    """Return the regions that have a name and pass its test, with those that lie inside another."""
    name = region.name
    if name not in index.region_names():
        raise Misplaced(f"There is no region {name!r}. {near_miss(name, index.region_names())}", region.at)
    if region.test is None:
        if name == "s":
            return index.sentences
        if name in DOCUMENT:
            return index.documents
        return index.db.derived(("region", name), lambda: index.select("_regions", f"name = {literal(name)}"))
    condition = _condition(index, name, region.test)
    if name in DOCUMENT:
        return index.select("_documents", f"({condition})")
    return index.select("_regions", f"name = {literal(name)} AND ({condition})")


def regions(index: Index, region: Region) -> Ranges:
    """Return the outermost of such regions, which can bound a search."""
    ranges = all_regions(index, region)
    return ranges if region.name in _NEVER_NESTED else ranges.outermost()


def named_regions(index: Index, name: str) -> Ranges:
    """Return the outermost regions of a name that was given as an option, and not in a query."""
    try:
        return regions(index, Region(name))
    except Misplaced as error:
        raise UsageError(error.problem) from None


def _condition(index: Index, region_name: str, test: Test) -> str:
    """Return a test on a region's fields as SQL."""
    match test:
        case tree.Not(inner):
            return f"NOT ({_condition(index, region_name, inner)})"
        case tree.All(parts) | tree.Some(parts):
            joiner = " AND " if isinstance(test, tree.All) else " OR "
            return joiner.join(f"({_condition(index, region_name, part)})" for part in parts)
        case tree.Comparison(left, operator, text):
            if not isinstance(text, Text):
                raise Misplaced("A region's attribute can only be compared with a string or a number.", text.at)
            try:
                field = _field(index, region_name, left.names[0])
                if operator == "=":
                    return _matching(field, text)
                return conditions.comparison(field, operator, text.pattern)
            except UsageError as error:
                raise Misplaced(str(error), left.at) from None
    assert_never(test)


def _field(index: Index, region_name: str, key: str) -> conditions.Field:
    if region_name in DOCUMENT:
        return conditions.document_field(index.db, key)
    return conditions.region_field(index.db, region_name, key)


def _matching(field: conditions.Field, text: Text) -> str:
    """Return the SQL for whether a regular expression, with its flags, covers a value of a field."""
    pattern = for_re2(re.escape(text.pattern) if "l" in text.flags else text.pattern)
    conditions.check_pattern(pattern)
    if "d" in text.flags:
        pattern = without_marks(pattern)
        field = field._replace(values=f"list_transform({field.values}, lambda v: strip_accents(v))")
    if "c" in text.flags:
        pattern = f"(?i){pattern}"
    return conditions.comparison(field, "~", pattern)
