"""Tests on a token, resolved on the vocabulary: each comparison becomes the set of ids that pass it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import UsageError
from lexdb.search import tree
from lexdb.search.index import Index
from lexdb.search.tree import Misplaced, Path, Test, Text

MAX_TESTS = 2000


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


class Junction(NamedTuple):
    """Several tests, of which a token must pass all or at least one."""

    needs_all: bool
    parts: list["ResolvedTest"]


ResolvedTest = IdTest | Junction
Resolved = dict[Test, ResolvedTest]  # tests already answered on the vocabulary, which several searches can share
ALWAYS = Junction(needs_all=True, parts=[])


def resolve_path(index: Index, path: Path) -> tuple[str, int]:
    """Return the attribute that a path such as head.lemma ends in, and the number of heads before it."""
    *heads, name = path.names
    if name == "head" or any(head != "head" for head in heads):
        raise Misplaced('Test an attribute of the token or of its head, as in pos="NN" or head.lemma="take".', path.at)
    try:
        if heads:
            index.attribute("deprel")  # fails, with the cure, where the corpus has no dependencies
        return index.attribute(name), len(heads)
    except UsageError as error:
        raise Misplaced(str(error), path.at) from None


def resolve(index: Index, test: Test, known: Resolved, meter: Meter) -> ResolvedTest:
    """Return a test as sets of ids. `known` has the tests resolved so far, and gains this one and its parts."""
    resolved = known.get(test)
    if resolved is not None:
        return resolved
    meter.remaining()
    if len(known) > MAX_TESTS:
        raise Misplaced(f'The query has over {MAX_TESTS} tests. Join words in one string, as in "a|b|c".')
    match test:
        case tree.Comparison(path, _, text):
            assert isinstance(text, Text)
            attribute, hops = resolve_path(index, path)
            values = index.values(attribute)
            resolved = IdTest(attribute, hops, values.matching(text, meter), len(values))
        case tree.Not(inner):
            resolved = _negate(resolve(index, inner, known, meter))
        case tree.All(tests) | tree.Some(tests):
            parts = [resolve(index, part, known, meter) for part in tests]
            resolved = join(parts, needs_all=isinstance(test, tree.All))
        case _:
            assert_never(test)
    known[test] = resolved
    return resolved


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
    return test.parts if isinstance(test, Junction) and test.needs_all else [test]


def _negate(test: ResolvedTest) -> ResolvedTest:
    """Return a test's opposite, by De Morgan's laws."""
    if isinstance(test, IdTest):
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
