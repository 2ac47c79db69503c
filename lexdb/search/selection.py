"""The text that `--where` chooses: whole documents, or the regions whose attributes it names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pyarrow.compute as pc

from lexdb.base import budget
from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.errors import UsageError
from lexdb.search import conditions, regions, tree
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.tree import Comparison, Misplaced, Path, Test
from lexdb.store.database import Database
from lexdb.store.metadata import fields
from lexdb.store.metadata.fields import DOCUMENT
from lexdb.text.cleaning import clean_value

_MOST_COMPARISONS = 2000
_LONGEST_CONDITION = 500_000  # characters


class _Vocabulary:
    """The keys and the values of a corpus, as the parser of conditions asks for them."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def is_key(self, key: str) -> bool:
        return fields.is_anyones(self._db, key)

    def has_value(self, key: str, value: str) -> bool:
        field = fields.field(self._db, *fields.owner_of(self._db, key))
        return bool(pc.any(pc.equal(field.values, value)).as_py())


def _owner(index: Index, comparison: Comparison) -> tuple[str, Path]:
    """Return the region that a comparison is about, and its key there."""
    assert isinstance(comparison.left, Path)
    region, key = fields.owner_of(index.db, comparison.left.names[0])
    return "doc" if region in DOCUMENT else region, Path((key,), comparison.left.at)


def _chosen(index: Index, test: Test) -> Array | Ranges:
    """Return whether each document passes a test or, if it names any region's attribute, the text that does."""
    budget.check()
    if isinstance(test, Comparison):
        region, key = _owner(index, test)
        passing = regions.rows_passing(index, region, Comparison(key, test.operator, test.right))
        if region == "doc" and not passing.any():
            _note_namesakes(index, key.names[0])
        return passing if region == "doc" else regions.rows_of(index, region).take(passing).outermost()
    if isinstance(test, tree.Not):
        inner = _chosen(index, test.test)
        return index.documents.without(inner) if isinstance(inner, Ranges) else ~inner
    assert isinstance(test, tree.All | tree.Some)
    chosen = _chosen(index, test.tests[0])
    for part in test.tests[1:]:
        chosen = _joined(index, chosen, _chosen(index, part), needs_both=isinstance(test, tree.All))
    return chosen


def _note_namesakes(index: Index, key: str) -> None:
    for region in fields.region_keys(index.db):
        if region not in DOCUMENT and fields.exists(index.db, region, key):
            note(f"{key} is the documents' field. For the attribute of <{region}>, write {region}.{key}.")


def _check_exceptions(index: Index, test: Test, *, is_negated: bool = False) -> None:
    """Refuse a test that spares a value which no document has. It is likely a slip, and then it spares nothing."""
    if isinstance(test, tree.Not):
        _check_exceptions(index, test.test, is_negated=not is_negated)
    elif isinstance(test, tree.All | tree.Some):
        for part in test.tests:
            _check_exceptions(index, part, is_negated=is_negated)
    elif isinstance(test, Comparison) and test.operator == ("=" if is_negated else "!="):
        spared = _as_ranges(index, _chosen(index, replace(test, operator="=")))
        if not spared.size and isinstance(test.right, tree.Text) and test.right.pattern:
            raise Misplaced("No document has this value, so it would spare none. Nothing was changed.", test.right.at)


def _as_ranges(index: Index, chosen: Array | Ranges) -> Ranges:
    return chosen if isinstance(chosen, Ranges) else index.documents.take(chosen)


def _joined(index: Index, first: Array | Ranges, second: Array | Ranges, *, needs_both: bool) -> Array | Ranges:
    if not isinstance(first, Ranges) and not isinstance(second, Ranges):
        return first & second if needs_both else first | second
    first = _as_ranges(index, first)
    second = _as_ranges(index, second)
    if needs_both:
        return first.intersection(second)
    return first.joined(second).merged()


def _all_chosen(index: Index, where: Sequence[str], *, is_for_change: bool) -> Array | Ranges:
    chosen: Array | Ranges = np.ones(index.documents.size, bool)
    comparison_count = 0
    for written in where:
        if len(written) > _LONGEST_CONDITION:
            raise UsageError(f"The condition has over {_LONGEST_CONDITION:,} characters, the limit. Shorten it.")
        condition = clean_value(written)
        try:
            test = conditions.parse(condition, _Vocabulary(index.db))
            comparison_count += len(list(tree.leaves(test)))
            if comparison_count > _MOST_COMPARISONS:
                cure = "Join values in one, as in id~a|b|c."
                raise UsageError(f"There are over {_MOST_COMPARISONS} conditions, the limit. {cure}")
            if is_for_change:
                _check_exceptions(index, test)
            chosen = _joined(index, chosen, _chosen(index, test), needs_both=True)
        except Misplaced as error:
            raise UsageError(str(error.within(condition))) from None
    return chosen


def text_where(index: Index, where: Sequence[str]) -> Ranges:
    """Return the text that meets all of some conditions."""
    return _as_ranges(index, _all_chosen(index, where, is_for_change=False))


def documents_where(index: Index, where: Sequence[str]) -> list[int]:
    """Return the doc_ids of the documents to change or remove. The conditions must be on documents alone."""
    chosen = _all_chosen(index, where, is_for_change=True)
    if isinstance(chosen, Ranges):
        raise UsageError(
            "This takes whole documents, and a region's attribute chooses parts of them. Name their fields."
        )
    return list(compress(fields.doc_ids(index.db), chosen))
