"""Regions by name, and by tests on their attributes."""

import re
from typing import assert_never

from lexdb.errors import UsageError, near_miss
from lexdb.search import tree
from lexdb.search.index import DOCUMENT, Index
from lexdb.search.ranges import Ranges
from lexdb.search.tree import Misplaced, Region, Test, Text
from lexdb.search.values import for_re2, without_marks
from lexdb.store import conditions
from lexdb.store.queries import literal


def _condition(index: Index, region: str, test: Test) -> str:
    match test:
        case tree.Not():
            return f"NOT ({_condition(index, region, test.test)})"
        case tree.All() | tree.Some():
            joiner = " AND " if isinstance(test, tree.All) else " OR "
            return joiner.join(f"({_condition(index, region, part)})" for part in test.tests)
        case tree.Comparison(left, operator, text):
            if not isinstance(text, Text):
                raise Misplaced("A region's attribute can only be compared with a string or a number.", text.at)
            try:
                key, db = left.names[0], index.db
                field = (
                    conditions.document_field(db, key)
                    if region in DOCUMENT
                    else conditions.region_field(db, region, key)
                )
                if operator != "=":
                    return conditions.comparison(field, operator, text.pattern)
                pattern = for_re2(re.escape(text.pattern) if "l" in text.flags else text.pattern)
                conditions.check_pattern(pattern)
            except UsageError as error:
                raise Misplaced(str(error), left.at) from None
            if "d" in text.flags:
                pattern = without_marks(pattern)
                field = field._replace(values=f"list_transform({field.values}, lambda v: strip_accents(v))")
            return conditions.comparison(field, "~", f"(?i){pattern}" if "c" in text.flags else pattern)
    assert_never(test)


def all_regions(index: Index, region: Region) -> Ranges:
    """In order of their starts, with those that lie inside another."""
    name = region.name
    if name not in index.region_names():
        raise Misplaced(f"There is no region {name!r}. {near_miss(name, index.region_names())}", region.at)
    if region.test is None and name in ("s", *DOCUMENT):
        return index.sentences if name == "s" else index.documents
    if region.test is None:
        return index.db.derived(("region", name), lambda: index.select("_regions", f"name = {literal(name)}"))
    condition = _condition(index, name, region.test)
    if name in DOCUMENT:
        return index.select("_documents", f"({condition})")
    return index.select("_regions", f"name = {literal(name)} AND ({condition})")


def regions(index: Index, region: Region) -> Ranges:
    """The outermost ones, which can bound a search."""
    found = all_regions(index, region)
    return found if region.name in ("s", *DOCUMENT) else found.outermost()


def named_regions(index: Index, name: str) -> Ranges:
    try:
        return regions(index, Region(name))
    except Misplaced as error:
        raise UsageError(error.problem) from None
