"""Tests on a token, resolved on the vocabulary: each comparison becomes the set of ids that pass it.

A test that depends on more than one value, such as word != lemma or lbound(s), becomes a way to mark positions.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, slices
from lexdb.base.budget import Meter
from lexdb.search import tree
from lexdb.search.expressions import Evaluator
from lexdb.search.index import Index
from lexdb.search.ranges import NO_POSITIONS
from lexdb.search.references import Reference, refer, references_in
from lexdb.search.regions import all_regions
from lexdb.search.tree import ORDERS, THIS, Comparison, Misplaced, Path, Test, Text
from lexdb.search.values import fit

MAX_TESTS = 2000
_POSITIONS_AT_ONCE = 1 << 20


@dataclass(eq=False)
class IdTest:
    """A test of whether the value of an attribute is among some ids or, if negated, is not."""

    attribute: str
    hops: int  # how many heads up from the token the value is read
    ids: Array  # (ids,): in order
    id_count: int  # of the whole attribute
    negated: bool = False

    @cached_property
    def table(self) -> Array:
        """For each id of the attribute, 1 if it passes and 0 if it fails."""
        table = np.full(self.id_count, self.negated, np.uint8)
        table[self.ids] = not self.negated
        return table

    def inverse(self) -> "IdTest":
        """Return the test that passes what this one fails."""
        return IdTest(self.attribute, self.hops, self.ids, self.id_count, not self.negated)


# Takes an array of zeros for the positions from a start on, and that start. It sets a 1 where a test passes.
Marker = Callable[[Array, int], None]


@dataclass(eq=False)
class PlaceTest:
    """A test of whether a position is marked or, if negated, is not."""

    mark: Marker
    negated: bool = False

    def inverse(self) -> "PlaceTest":
        """Return the test that passes what this one fails."""
        return PlaceTest(self.mark, not self.negated)


def marker_of(positions: Array) -> Marker:
    """Return the marker of some positions."""

    def mark(marks: Array, start: int) -> None:
        marks[positions[(positions >= start) & (positions < start + len(marks))] - start] = 1

    return mark


class Junction(NamedTuple):
    """Several tests, of which a token must pass all or at least one."""

    needs_all: bool
    parts: list["ResolvedTest"]


ResolvedTest = IdTest | PlaceTest | Junction
Resolved = dict[Test, ResolvedTest]  # tests already answered on the vocabulary, which several searches can share
ALWAYS = Junction(needs_all=True, parts=[])


def resolve(index: Index, test: Test, known: Resolved, meter: Meter) -> ResolvedTest:
    """Return a test as sets of ids. `known` has the tests resolved so far, and gains this one and its parts."""
    resolved = known.get(test)
    if resolved is not None:
        return resolved
    meter.remaining()
    if len(known) > MAX_TESTS:
        raise Misplaced(f'The query has over {MAX_TESTS} tests. Join words in one string, as in "a|b|c".')
    match test:
        case tree.Not(inner):
            resolved = _negate(resolve(index, inner, known, meter))
        case tree.All(tests) | tree.Some(tests):
            parts = [resolve(index, part, known, meter) for part in tests]
            resolved = join(parts, needs_all=isinstance(test, tree.All))
        case tree.Continues(region):
            resolved = PlaceTest(marker_of(all_regions(index, region).stops), negated=True)
        case _:
            resolved = _by_text(index, test, meter) or _by_evaluating(index, test, meter)
    known[test] = resolved
    return resolved


def _by_text(index: Index, test: Test, meter: Meter) -> IdTest | None:
    """Resolve the usual test, of an attribute against a string. Return None for any other."""
    if not (isinstance(test, Comparison) and isinstance(test.left, Path) and isinstance(test.right, Text)):
        return None
    reference = refer(index, test.left, [THIS])
    if reference.attribute is None or test.operator in ORDERS:
        return None
    values = index.values(reference.attribute)
    text = test.right
    if test.operator not in ("=", "!="):
        ids = np.flatnonzero(fit(values.strings, test.operator, text, meter))
    elif reference.is_lowered:
        ids = values.matching(replace(text, flags=text.flags + "c"), meter)
        ids = ids[fit(values.folded.of(ids), "=", text, meter)]
    else:
        ids = values.matching(text, meter)
    return IdTest(reference.attribute, reference.hops, ids, len(values), negated=test.operator == "!=")


def _by_evaluating(index: Index, test: Test, meter: Meter) -> IdTest | PlaceTest:
    """Resolve any other test: for each value if it reads one attribute of its own token, or else for each position."""
    references = {reference._replace(is_lowered=False) for reference in references_in(index, test, [THIS])}
    attribute = next(iter(references)).attribute if len(references) == 1 else None
    if attribute and references == {Reference(THIS, 0, attribute)}:
        ids = np.arange(len(index.values(attribute)))
        on_values = Evaluator(index, meter, ids_at=lambda _, own_ids: own_ids)
        passing = on_values.holds(test, {THIS: ids})
        return IdTest(attribute, 0, ids[passing & (ids > 0)], len(ids))
    evaluator = Evaluator(index, meter)
    evaluator.holds(test, {THIS: NO_POSITIONS})  # a wrong test is an error even where nothing is searched
    return PlaceTest(partial(_mark_passing, evaluator, test))


def _mark_passing(evaluator: Evaluator, test: Test, marks: Array, start: int) -> None:
    for part in slices(len(marks), _POSITIONS_AT_ONCE):
        marks[part] = evaluator.holds(test, {THIS: start + np.arange(part.start, part.stop)})


def join(parts: list[ResolvedTest], *, needs_all: bool) -> ResolvedTest:
    """Return the junction of some tests, in which those on the same attribute of the same token become one."""
    merged: dict[object, ResolvedTest] = {}
    combine = _intersection if needs_all else _union
    for part in parts:
        if isinstance(part, IdTest):
            subject = (part.attribute, part.hops)
            earlier = merged.get(subject)
            merged[subject] = combine(earlier, part) if isinstance(earlier, IdTest) else part
        else:
            merged[id(part)] = part
    distinct = list(merged.values())
    return distinct[0] if len(distinct) == 1 else Junction(needs_all, distinct)


def conjuncts(test: ResolvedTest) -> list[ResolvedTest]:
    """Return the parts of a test that must each be passed: those joined by &, or else the test itself."""
    if isinstance(test, Junction) and test.needs_all:
        return [conjunct for part in test.parts for conjunct in conjuncts(part)]
    return [test]


def _negate(test: ResolvedTest) -> ResolvedTest:
    """Return a test's opposite, by De Morgan's laws."""
    if isinstance(test, IdTest | PlaceTest):
        return test.inverse()
    return Junction(not test.needs_all, list(map(_negate, test.parts)))


def _union(first: IdTest, second: IdTest) -> IdTest:
    """Return the test that passes what either of two passes. If either is negated, so is the union."""
    if first.negated and second.negated:
        ids = np.intersect1d(first.ids, second.ids)
    elif first.negated:
        ids = np.setdiff1d(first.ids, second.ids)
    elif second.negated:
        ids = np.setdiff1d(second.ids, first.ids)
    else:
        ids = np.union1d(first.ids, second.ids)
    return IdTest(first.attribute, first.hops, ids, first.id_count, first.negated or second.negated)


def _intersection(first: IdTest, second: IdTest) -> IdTest:
    return _union(first.inverse(), second.inverse()).inverse()
