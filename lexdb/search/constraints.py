"""The tests after `::`, on the positions that a match's labels took."""

import operator
from functools import reduce
from typing import NamedTuple, assert_never

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.budget import Meter
from lexdb.errors import near_miss
from lexdb.search import tree
from lexdb.search.index import Index
from lexdb.search.regions import regions
from lexdb.search.resolution import resolve_path
from lexdb.search.tree import Comparison, Misplaced, Path, Test, Text

_OPERATORS = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Labels = dict[str, Array]  # for each label, its position in each match


class _Operand(NamedTuple):
    """What a path such as a.head or a.head.lemma leads to."""

    positions: Array  # (matches,): of a token, or -1
    attribute: str | None  # None where the path ends at the token itself


class Constraint:
    """A test on labelled tokens, which is tried on many matches at once.

    A label that a match has not set, such as that of an optional token, is at -1 and fails every comparison.
    """

    def __init__(self, index: Index, test: Test, meter: Meter) -> None:
        self._index = index
        self._test = test
        self._meter = meter
        self._passing_ids: dict[Comparison, Array] = {}

    def holds(self, labels: Labels) -> Array:
        """Tell, for each match, whether it meets the constraint."""
        return self._passes(self._test, labels)

    def _passes(self, test: Test, labels: Labels) -> Array:
        match test:
            case tree.Not(inner):
                return ~self._passes(inner, labels)
            case tree.All(parts) | tree.Some(parts):
                join = np.logical_and if isinstance(test, tree.All) else np.logical_or
                return np.asarray(reduce(join, (self._passes(part, labels) for part in parts)))
            case Comparison():
                if isinstance(test.right, Path):
                    return self._compare_tokens(test, test.right, labels)
                if self._is_region_field(test.left.names[-1]):
                    return self._compare_region(test, labels)
                return self._compare_text(test, test.right, labels)
        assert_never(test)

    def _follow(self, path: Path, labels: Labels) -> _Operand:
        """Go from a path's label up through the heads that it names."""
        label, *rest = path.names
        if label not in labels:
            raise Misplaced(f"No token is labelled {label!r}. {near_miss(label, labels)}", path.at)
        positions = labels[label]
        while rest and rest[0] == "head":
            distances = self._index.at("head", positions)
            positions = np.where(distances != 0, positions + distances, -1)
            rest = rest[1:]
        if not rest:
            return _Operand(positions, None)
        attribute, _ = resolve_path(self._index, Path(tuple(rest), path.at))
        return _Operand(positions, attribute)

    def _is_region_field(self, name: str) -> bool:
        """Tell whether a name such as text_year is that of a region and its field, and of no attribute of tokens."""
        region, _, key = name.partition("_")
        return bool(key) and region in self._index.region_names() and name not in self._index.attributes()

    def _compare_region(self, test: Comparison, labels: Labels) -> Array:
        """Test the region that holds a token, as in match.text_year = "2001". With no label, `match` is meant."""
        at = test.left.at
        *token_path, name = test.left.names
        positions = self._follow(Path(tuple(token_path) or ("match",), at), labels).positions
        region, _, key = name.partition("_")
        field_test = Comparison(Path((key,), at), test.operator, test.right)
        passing = regions(self._index, tree.Region(region, field_test))
        return np.asarray(passing.reach(positions) > positions)

    def _compare_text(self, test: Comparison, text: Text, labels: Labels) -> Array:
        """Test a token's attribute by a regular expression, as in a.lemma = "take"."""
        positions, attribute = self._follow(test.left, labels)
        if attribute is None or test.operator != "=":
            raise Misplaced('Compare an attribute with = or !=, as in a.lemma = "take".', test.left.at)
        if test not in self._passing_ids:
            self._passing_ids[test] = self._index.values(attribute).matching(text, self._meter)
        return np.isin(self._index.at(attribute, positions), self._passing_ids[test])

    def _compare_tokens(self, test: Comparison, right_path: Path, labels: Labels) -> Array:
        """Compare two tokens' positions, as in a.head = b, or their attributes, as in a.lemma = b.lemma."""
        left = self._follow(test.left, labels)
        right = self._follow(right_path, labels)
        if left.attribute is None and right.attribute is None:
            is_in_order = _OPERATORS[test.operator](left.positions, right.positions)
            return np.asarray(is_in_order & (left.positions >= 0) & (right.positions >= 0))
        if left.attribute is None or right.attribute is None or test.operator != "=":
            raise Misplaced("Compare two attributes with = or !=, as in a.lemma = b.lemma.", test.left.at)
        left_ids = self._index.at(left.attribute, left.positions)
        right_ids = self._index.at(right.attribute, right.positions)
        if left.attribute == right.attribute and not test.flags:
            is_equal = left_ids == right_ids
        else:
            left_strings = self._strings(left.attribute, left_ids, test.flags)
            right_strings = self._strings(right.attribute, right_ids, test.flags)
            is_equal = to_numpy(pc.equal(left_strings, right_strings))
        return np.asarray(is_equal & (left_ids > 0) & (right_ids > 0))

    def _strings(self, attribute: str, ids: Array, flags: str) -> pa.Array:
        """Return the values of some ids, without the accents or the case that the flags ignore."""
        values = self._index.values(attribute)
        if "d" in flags:
            values = values.bare
        strings = values.strings.take(ids)
        return pc.utf8_lower(strings) if "c" in flags else strings
