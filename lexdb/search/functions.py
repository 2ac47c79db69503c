"""CQP's built-in functions: which there are, and those that can be worked out once for each value."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.search import regions
from lexdb.search.index import Index
from lexdb.search.references import Reference
from lexdb.search.tree import Call, Misplaced, Path
from lexdb.search.values import set_members
from lexdb.store.metadata.field import Field

# How each is called.
_EXAMPLES = {
    "f": "f(word)",
    "int": "int(word)",
    "strlen": "strlen(word)",
    "ambiguity": "ambiguity(feats)",
    "distance": "distance(a, b)",
    "dist": "dist(a, b)",
    "distabs": "distabs(a, b)",
    "add": "add(a, 1)",
    "sub": "sub(a, 1)",
    "mul": "mul(f(word), 2)",
    "lbound": "lbound(s)",
    "rbound": "rbound(s)",
    "lbound_of": "lbound_of(s, a)",
    "rbound_of": "rbound_of(s, a)",
}
ON_STRINGS = ("f", "int", "strlen", "ambiguity")
ON_POSITIONS = ("distance", "dist", "distabs")
ARITHMETIC: dict[str, Callable[[Array, Array], Array]] = {
    "distance": lambda first, second: second - first,
    "dist": lambda first, second: second - first,
    "distabs": lambda first, second: np.abs(second - first),
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
}
_LEADING_INTEGER = r"^\s*\+?(?P<digits>-?[0-9]{1,18})"


def misused(call: Call) -> Misplaced:
    """Return the error for a call with the wrong arguments."""
    return Misplaced(f"Write {call.name}() as in {_EXAMPLES[call.name]}.", call.at)


def check(call: Call) -> None:
    """Refuse a function that there is not, or the wrong number of arguments."""
    if call.name not in _EXAMPLES:
        raise Misplaced(f"The function {call.name}() is not supported. There are: {', '.join(_EXAMPLES)}.", call.at)
    if len(call.arguments) != _EXAMPLES[call.name].count(",") + 1:
        raise misused(call)


def table_of(index: Index, call: Call, source: Reference) -> Array:
    """Return what one of ON_STRINGS gives for each value of an attribute or a field. The first is for no value."""
    if source.region:
        if call.name == "f":
            raise misused(call)
        field = regions.field_of(index, source.region, Path((source.key,), call.at))
        return np.append(np.nan, _integers_of(field) if call.name == "int" else _of_strings(call.name, field.values))
    assert source.attribute
    values = index.values(source.attribute)
    if call.name != "f":
        return _of_strings(call.name, values.lowered.strings if source.is_lowered else values.strings)
    frequencies = index.frequencies(source.attribute)
    return np.bincount(values.lowered.of_id, frequencies) if source.is_lowered else frequencies


def _of_strings(name: str, strings: pa.Array) -> Array:
    if name == "strlen":
        return to_numpy(pc.utf8_length(strings))
    if name == "ambiguity":
        return np.bincount(set_members(strings).owners, minlength=len(strings))
    return np.nan_to_num(_leading_integers(strings))  # as in CQP, what begins with no digit is 0


def _leading_integers(strings: pa.Array) -> Array:
    digits = pc.struct_field(pc.extract_regex(strings, _LEADING_INTEGER), "digits")
    return to_numpy(digits.cast(pa.float64()))


def _integers_of(field: Field) -> Array:
    """Return the whole part of a field's numbers, or the years of its dates. A missing value is not 0, but unset."""
    if field.kind == "text":
        return _leading_integers(field.values)
    if field.kind == "number":
        return np.asarray(np.trunc(field.meanings().first))
    return field.years()
