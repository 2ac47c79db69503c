"""Tests that no set of ids can answer: between tokens, between attributes, on regions, and with functions.

They are tried on many places at once. What is not there, such as an optional token or a root's head, is unset and fails
every comparison, as in CQP.
"""

import operator
from collections.abc import Callable
from typing import NamedTuple, TypeVar, assert_never, cast

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.budget import Meter
from lexdb.search import functions, regions, tree
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.search.references import Reference, refer
from lexdb.search.tree import ORDERS, THIS, Call, Comparison, Misplaced, Number, Operand, Path, Region, Test, Text
from lexdb.search.values import Values, fit, without_marks_in
from lexdb.text.folding import fold_all

Labels = dict[str, Array]  # for each label, its position in each match, or -1
_T = TypeVar("_T")
_ON_NUMBERS = {"=": operator.eq, "!=": operator.ne, **ORDERS}


class _Numbers(NamedTuple):
    values: Array  # (places,): NaN where unset. Positions are numbers too.


class _Strings(NamedTuple):
    codes: Array  # (places,): into `dictionary`; 0 where there is no value
    dictionary: pa.Array
    is_set: Array  # (places,): whether there is a token to have a value
    source: Reference  # with no label, so that equal sources have one dictionary


class Evaluator:
    """Tries tests on the positions that some labels took. What it works out on the vocabulary, it keeps.

    `ids_at` gives an attribute's ids at some positions.
    """

    def __init__(self, index: Index, meter: Meter, ids_at: Callable[[str, Array], Array] | None = None) -> None:
        self._index = index
        self._meter = meter
        self._ids_at = ids_at or index.at
        self._kept: dict[object, object] = {}

    def holds(self, test: Test, labels: Labels) -> Array:
        """Tell, for each match, whether it passes a test."""
        self._meter.remaining()
        match test:
            case tree.Not(inner):
                return ~self.holds(inner, labels)
            case tree.All(parts) | tree.Some(parts):
                join = np.logical_and if isinstance(test, tree.All) else np.logical_or
                passing = np.full(_size(labels), isinstance(test, tree.All))
                for part in parts:
                    passing = join(passing, self.holds(part, labels))
                return passing
            case Comparison():
                return self._compare(test, labels)
            case tree.Holds(operand):
                return self._is_true(operand, labels)
            case tree.EachToken():
                return self._holds_for_each(test, labels)
            case tree.Continues(region):
                return ~np.isin(labels[THIS], regions.all_regions(self._index, region).stops)
        assert_never(test)

    def _once(self, key: object, make: Callable[[], _T]) -> _T:
        if key not in self._kept:
            self._kept[key] = make()
        return cast(_T, self._kept[key])

    def _holds_for_each(self, each: tree.EachToken, labels: Labels) -> Array:
        """Try a token's test from the first to the last place that the token took, as long as it passes."""
        firsts = labels[each.first]
        lasts = np.maximum(firsts, labels.get(each.last, firsts))
        passing = np.ones(len(firsts), bool)
        waiting = np.flatnonzero(firsts >= 0)
        offset = 0
        while True:
            bound = {label: positions[waiting] for label, positions in labels.items()}
            passing[waiting] = self.holds(each.test, bound | {THIS: firsts[waiting] + offset})
            offset += 1
            waiting = waiting[passing[waiting] & (firsts[waiting] + offset <= lasts[waiting])]
            if not len(waiting):
                return passing

    # Tests

    def _is_true(self, operand: Operand, labels: Labels) -> Array:
        """Test an operand that stands alone: a label is set, a token is in a region, or a function is not 0."""
        if isinstance(operand, Text):
            raise Misplaced('Say which attribute has this value, as in word="cell".', operand.at)
        operand = _as_label(operand, labels)
        if isinstance(operand, Path):
            reference = refer(self._index, operand, labels)
            if reference.region and not reference.key:
                return self._is_inside(Region(reference.region, at=operand.at), self._positions(reference, labels))
        value = self._value(operand, labels)
        if isinstance(value, _Strings):
            return np.asarray(value.codes > 0)
        return np.asarray(~np.isnan(value.values) if isinstance(operand, Path) else np.nan_to_num(value.values) != 0)

    def _is_inside(self, region: Region, positions: Array) -> Array:
        ranges = self._once(region, lambda: regions.regions(self._index, region))
        return ranges.hold(positions)

    def _compare(self, test: Comparison, labels: Labels) -> Array:
        if isinstance(test.left, Path) and isinstance(test.right, Text | Number):
            reference = refer(self._index, test.left, labels)
            text = test.right if isinstance(test.right, Text) else Text(test.right.digits, "l", test.right.at)
            if reference.region and reference.key:
                field_test = Comparison(Path((reference.key,), test.left.at), test.operator, text)
                return self._is_inside(Region(reference.region, field_test), self._positions(reference, labels))
            if reference.attribute:
                return self._compare_with_text(self._strings(reference, test.left, labels), test, text)
        # Beside a position, the 2 of `1.head = 2` is a label.
        left = self._value(_as_label(test.left, labels) if _is_token(test.right, test.left) else test.left, labels)
        right = self._value(_as_label(test.right, labels) if _is_token(test.left, test.right) else test.right, labels)
        if isinstance(left, _Strings) and isinstance(right, _Strings) and test.operator in ("=", "!="):
            return self._compare_strings(left, right, test)
        if isinstance(left, _Numbers) and isinstance(right, _Numbers) and test.operator in _ON_NUMBERS:
            are_set = ~np.isnan(left.values) & ~np.isnan(right.values)
            return np.asarray(_ON_NUMBERS[test.operator](left.values, right.values) & are_set)
        raise _unlike(test)

    def _compare_with_text(self, strings: _Strings, test: Comparison, text: Text) -> Array:
        if test.operator in ORDERS:
            raise _unlike(test)
        fits = self._once((strings.source, test), lambda: self._fits(strings, test.operator, text))
        is_match = fits[strings.codes] & (strings.codes > 0)
        return np.asarray(~is_match & strings.is_set if test.operator == "!=" else is_match)

    def _values_of(self, strings: _Strings) -> Values | None:
        """Return the attribute's values that are the dictionary of some strings, or None if it is anything else."""
        attribute = strings.source.attribute
        return self._index.values(attribute) if attribute and not strings.source.is_lowered else None

    def _fits(self, strings: _Strings, comparison: str, text: Text) -> Array:
        """Tell, for each string of a dictionary, whether it fits a text. `!=` is taken as `=`."""
        if comparison not in ("=", "!="):
            return fit(strings.dictionary, comparison, text, self._meter)
        values = self._values_of(strings)
        if values is None:
            return fit(strings.dictionary, "=", text, self._meter)
        return np.isin(np.arange(len(values)), values.matching(text, self._meter))

    def _comparable(self, strings: _Strings, flags: str) -> pa.Array:
        """Return a dictionary without the differences that some flags ignore."""
        dictionary = strings.dictionary
        if "c" in flags:
            values = self._values_of(strings)
            dictionary = fold_all(dictionary) if values is None else values.folding.strings
        return without_marks_in(dictionary) if "d" in flags else dictionary

    def _compare_strings(self, left: _Strings, right: _Strings, test: Comparison) -> Array:
        if left.source == right.source and not test.flags:
            is_equal = left.codes == right.codes
        else:
            key = (left.source, right.source, test.flags)
            shared = self._once(
                key, lambda: _shared_codes([self._comparable(side, test.flags) for side in (left, right)])
            )
            is_equal = shared[left.codes] == shared[len(left.dictionary) + right.codes]
        return np.asarray((is_equal == (test.operator == "=")) & (left.codes > 0) & (right.codes > 0))

    # Values

    def _positions(self, reference: Reference, labels: Labels) -> Array:
        positions = labels[reference.label]
        for _ in range(reference.hops):
            distances = self._index.at("head", positions)
            positions = np.where(distances != 0, positions + distances, -1)
        return positions

    def _value(self, operand: Operand, labels: Labels) -> _Numbers | _Strings:
        if isinstance(operand, Text):
            raise Misplaced("A string can only be compared with an attribute, which goes before it.", operand.at)
        if isinstance(operand, Number):
            return _Numbers(np.full(_size(labels), float(operand.digits)))
        if isinstance(operand, Call):
            return _Numbers(self._call(operand, labels))
        reference = refer(self._index, operand, labels)
        if reference.region and not reference.key:
            raise Misplaced(f"A region has no value. Name its attribute, as in {reference.region}_id.", operand.at)
        if reference.attribute or reference.region:
            return self._strings(reference, operand, labels)
        positions = self._positions(reference, labels)
        return _Numbers(np.where(positions >= 0, positions, np.nan))

    def _strings(self, reference: Reference, path: Path, labels: Labels) -> _Strings:
        positions = self._positions(reference, labels)
        source = reference._replace(label="", hops=0)
        if reference.region:
            field = regions.field_of(self._index, reference.region, Path((reference.key,), path.at))
            # One more at the end, for the row -1 of a token outside all the regions.
            code_of_row = self._once(source, lambda: np.append(field.first_codes() + 1, 0))
            codes = code_of_row[regions.rows_at(self._index, reference.region, positions)]
            return _Strings(codes, pa.concat_arrays([string_array([""]), field.values]), positions >= 0, source)
        assert reference.attribute
        values = self._index.values(reference.attribute)
        ids = self._ids_at(reference.attribute, positions)
        if reference.is_lowered:
            return _Strings(values.lowered.of_id[ids], values.lowered.strings, positions >= 0, source)
        return _Strings(ids, values.strings, positions >= 0, source)

    # Functions

    def _call(self, call: Call, labels: Labels) -> Array:
        functions.check(call)
        first, *others = call.arguments
        if call.name in functions.ARITHMETIC:
            takes_labels = call.name in functions.ON_POSITIONS
            arguments = [_as_label(argument, labels) if takes_labels else argument for argument in call.arguments]
            return functions.ARITHMETIC[call.name](*(self._numbers(argument, labels) for argument in arguments))
        if call.name in functions.ON_STRINGS:
            strings = self._value(first, labels)
            if not isinstance(strings, _Strings):
                raise functions.misused(call)
            table = self._once(
                (call.name, strings.source), lambda: functions.table_of(self._index, call, strings.source)
            )
            return np.where(strings.codes > 0, table[strings.codes], np.nan)
        return self._bound(call, first, others, labels)

    def _numbers(self, operand: Operand, labels: Labels) -> Array:
        value = self._value(operand, labels)
        if isinstance(value, _Strings):
            raise Misplaced("This is text. Make it a number with int().", operand.at)
        return value.values

    def _bound(self, call: Call, region: Operand, others: list[Operand], labels: Labels) -> Array:
        """Answer lbound(s) and rbound(s) with 1 or 0, and lbound_of(s, a) and rbound_of(s, a) with a position."""
        if not isinstance(region, Path):
            raise functions.misused(call)
        *token_path, name = region.names
        spans = self._once(("all", name), lambda: regions.all_regions(self._index, Region(name, at=region.at)))
        is_left = call.name.startswith("l")
        if others:
            places = self._numbers(_as_label(others[0], labels), labels)
            return _bounds_around(self._once(("outer", name), spans.outermost), places, is_left=is_left)
        token = Path(tuple(token_path) or (THIS if THIS in labels else "match",), region.at)
        edges = self._once((call.name, name), lambda: _sorted_edges(spans, is_left=is_left))
        positions = np.nan_to_num(self._numbers(token, labels), nan=-1).astype(np.int64)
        return np.asarray(edges[edges.searchsorted(positions)] == positions, float)


class Constraint(NamedTuple):
    """A test on the labelled tokens of a match."""

    test: Test
    evaluator: Evaluator

    def holds(self, labels: Labels) -> Array:
        """Tell, for each match, whether it meets the constraint."""
        return self.evaluator.holds(self.test, labels)


def _size(labels: Labels) -> int:
    return len(next(iter(labels.values())))


def _as_label(operand: Operand, labels: Labels) -> Operand:
    """Return a number as a path if it is a label, as those of Sketch Engine are."""
    return Path((operand.digits,), operand.at) if isinstance(operand, Number) and operand.digits in labels else operand


def _is_token(operand: Operand, other: Operand) -> bool:
    """Tell whether an operand makes a number on the other side a label: it is a head, or both are numbers."""
    if isinstance(operand, Number):
        return isinstance(other, Number)
    return isinstance(operand, Path) and operand.names[-1] == "head"


def _unlike(test: Comparison) -> Misplaced:
    cure = 'Compare text with = or !=, as in a.lemma = b.lemma or pos = "NN", and numbers as in int(word) > 1900.'
    return Misplaced(f"These cannot be compared with {test.operator}. {cure}", test.left.at)


def _shared_codes(dictionaries: list[pa.Array]) -> Array:
    """Return a number for each string of some dictionaries. Those that are equal get the same."""
    return to_numpy(pa.concat_arrays(dictionaries).dictionary_encode().indices)


def _sorted_edges(spans: Ranges, *, is_left: bool) -> Array:
    """Return the first or the last position of each span, in order, and then one beyond all."""
    return np.append(np.sort(spans.starts if is_left else spans.stops - 1), BEYOND_ALL)


def _bounds_around(ranges: Ranges, places: Array, *, is_left: bool) -> Array:
    """Return the first or the last position of the range around each place, or NaN where there is none."""
    positions = np.nan_to_num(places, nan=-1).astype(np.int64)
    around = ranges.around(positions)
    return np.where(ranges.hold(positions), around.starts if is_left else around.stops - 1, np.nan)
