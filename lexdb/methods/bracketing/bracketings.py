"""Bracketing compounds of any lengths. The chart takes them a length at a time, and the longest only in parts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array, string_array
from lexdb.methods.bracketing import chart
from lexdb.methods.bracketing.noun_counts import Compounds, Words

_CONFIDENCE_DECIMALS = 6


class Bracketing(NamedTuple):
    """The answer for one compound."""

    structure: str  # as in "[[amino acid] sequence]"
    branching: str  # "left" if the first two nouns go together, else "right"
    confidence: float


def bracket_all(compounds: Compounds, model: chart.Model) -> dict[Words, Bracketing]:
    """Return the bracketing of each compound, and of each part of those that are too long for the chart."""
    by_length: defaultdict[int, Compounds] = defaultdict(dict)
    for words, nouns in compounds.items():
        for start in range(0, len(words), chart.LONGEST):
            stop = start + chart.LONGEST
            part = words[start:stop]
            by_length[len(part)][part] = nouns[start:stop]

    bracketings: dict[Words, Bracketing] = {}
    for done, of_one_length in enumerate(by_length.values()):
        progress.report("Bracketing", done, len(by_length))
        bracketings.update(zip(of_one_length, _bracket_alike(of_one_length, model), strict=True))

    for words in compounds.keys() - bracketings.keys():
        starts = range(0, len(words), chart.LONGEST)
        parts = [bracketings[words[start : start + chart.LONGEST]] for start in starts]
        bracketings[words] = _joined_from_left(parts)
    return bracketings


def _bracket_alike(compounds: Compounds, model: chart.Model) -> Iterable[Bracketing]:
    """Return the bracketings of some compounds of one length, in their order."""
    scorer = model(np.array(list(compounds.values())))
    trees = chart.best_trees([list(words) for words in compounds], scorer)
    branchings = np.where(trees.is_left, "left", "right").tolist()
    confidences = trees.confidences.round(_CONFIDENCE_DECIMALS).tolist()
    return map(Bracketing, trees.structures, branchings, confidences)


def _joined_from_left(parts: list[Bracketing]) -> Bracketing:
    """Return the bracketing [[A B] C] of the parts A, B and C."""
    first, *later = parts
    opening = "[" * len(later)
    closing = "".join(f" {part.structure}]" for part in later)
    confidence = float(np.prod([part.confidence for part in parts]))
    return Bracketing(opening + first.structure + closing, first.branching, confidence)


def as_columns(compounds: list[Words], bracketings: dict[Words, Bracketing]) -> dict[str, Array | pa.Array]:
    """Return the bracketings of some compounds as the columns of a table, with a row for each."""
    rows = [bracketings[words] for words in compounds]
    return {
        "structure": string_array(row.structure for row in rows),
        "branching": string_array(row.branching for row in rows),
        "confidence": np.array([row.confidence for row in rows], float),
    }
