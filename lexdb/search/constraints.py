"""The tests after `::`, on the positions that a match's labels took."""

import operator
from functools import reduce
from typing import assert_never

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.budget import Meter
from lexdb.errors import near_miss
from lexdb.search import tree
from lexdb.search.index import Index
from lexdb.search.planner import resolve_path
from lexdb.search.regions import regions
from lexdb.search.tree import Comparison, Misplaced, Path, Test, Text

_ORDER = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Constraint:
    """A label that a match has not set, such as that of an optional token, is at -1 and fails every comparison."""

    def __init__(self, index: Index, test: Test, meter: Meter) -> None:
        self._index, self._test, self._meter = index, test, meter
        self._found: dict[Comparison, Array] = {}

    def __call__(self, labels: dict[str, Array]) -> Array:
        return self._holds(self._test, labels)

    def _holds(self, test: Test, labels: dict[str, Array]) -> Array:
        match test:
            case tree.Not(inner):
                return ~self._holds(inner, labels)
            case tree.All(parts) | tree.Some(parts):
                join = np.logical_and if isinstance(test, tree.All) else np.logical_or
                return np.asarray(reduce(join, (self._holds(part, labels) for part in parts)))
            case Comparison():
                return (
                    self._with_text(test, test.right, labels)
                    if isinstance(test.right, Text)
                    else self._between(test, test.right, labels)
                )
        assert_never(test)

    def _place(self, path: Path, labels: dict[str, Array]) -> tuple[Array, str | None]:
        """The positions that a path leads to, and the attribute that it ends in, if any."""
        label, *rest = path.names
        if label not in labels:
            raise Misplaced(f"No token is labelled {label!r}. {near_miss(label, labels)}", path.at)
        positions = labels[label]
        while rest and rest[0] == "head":
            distances = self._index.at("head", positions)
            positions, rest = np.where(distances != 0, positions + distances, -1), rest[1:]
        return positions, resolve_path(self._index, Path(tuple(rest), path.at))[0] if rest else None

    def _with_text(self, test: Comparison, text: Text, labels: dict[str, Array]) -> Array:
        path, index = test.left, self._index
        region, _, key = path.names[-1].partition("_")
        if key and region in index.region_names() and path.names[-1] not in index.attributes():
            positions, _ = self._place(Path(path.names[:-1] or ("match",), path.at), labels)
            fitting = regions(index, tree.Region(region, Comparison(Path((key,), path.at), test.operator, text)))
            return np.asarray(fitting.reach(positions) > positions)
        positions, attribute = self._place(path, labels)
        if attribute is None or test.operator != "=":
            raise Misplaced('Compare an attribute with = or !=, as in a.lemma = "take".', path.at)
        if test not in self._found:
            self._found[test] = index.values(attribute).matching(text, self._meter)
        return np.isin(index.at(attribute, positions), self._found[test])

    def _strings(self, attribute: str, ids: Array, flags: str) -> pa.Array:
        values = self._index.values(attribute)
        found = (values.bare if "d" in flags else values).strings.take(ids)
        return pc.utf8_lower(found) if "c" in flags else found

    def _between(self, test: Comparison, right: Path, labels: dict[str, Array]) -> Array:
        (a, first), (b, second) = self._place(test.left, labels), self._place(right, labels)
        if first is None and second is None:
            return np.asarray(_ORDER[test.operator](a, b) & (a >= 0) & (b >= 0))
        if first is None or second is None or test.operator != "=":
            raise Misplaced("Compare two attributes with = or !=, as in a.lemma = b.lemma.", test.left.at)
        x, y = self._index.at(first, a), self._index.at(second, b)
        plain = first == second and not test.flags
        same = (
            x == y
            if plain
            else to_numpy(pc.equal(self._strings(first, x, test.flags), self._strings(second, y, test.flags)))
        )
        return np.asarray(same & (x > 0) & (y > 0))
