"""Choosing one tuple of each group from the credits that relaxation gave."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import kernel

# An instance's status. It is stored in `_instance_tuples`, and the views and queries/attachment/ know these numbers.
REJECTED = 0
CHOSEN = 1
TIED = 2  # for the best of its group

_NEARBY_GROUPS = 12  # on each side of a group, whose links are checked for crossing its own
_CROSSING_PENALTY = 2  # more than any credit, so that a link that crosses is chosen only where all of them do
_TIE_MARGIN = 1e-6  # credits closer than this are equal
_SURENESS_LEVELS = 100  # groups are ordered by their best credit in per cent, which fits a byte and so sorts quickly


def decide(credits: Array, firsts: Array, positions: Array, head_reach: Array) -> Array:
    """Return the status of each instance. The arguments have one item for each, as in `Tuples` and `Instances`.

    The surest groups choose first. A link that crosses one already made is passed over while another is left, so that a
    compound comes out as a tree.
    """
    best_credits = np.maximum.reduceat(credits, np.flatnonzero(firsts))
    sureness = np.rint(_SURENESS_LEVELS * best_credits).astype(np.int8)
    group_order = np.argsort(-sureness, kind="stable")
    return _decide_in_order(credits, firsts, positions, head_reach, group_order)


@kernel
def _decide_in_order(credits: Array, firsts: Array, positions: Array, head_reach: Array, group_order: Array) -> Array:
    offsets = np.append(np.flatnonzero(firsts), len(firsts))
    group_count = len(offsets) - 1
    status = np.full(len(credits), REJECTED, np.int8)
    chosen_rows = np.full(group_count, -1)  # by group; -1 while it is undecided, and for a tie
    for group in group_order:
        start = offsets[group]
        stop = offsets[group + 1]
        merits = credits[start:stop].astype(np.float64)
        is_in_text = positions[start] >= 0
        if stop - start > 1 and is_in_text:
            for nearby_group in range(max(0, group - _NEARBY_GROUPS), min(group_count, group + _NEARBY_GROUPS + 1)):
                nearby_row: int = chosen_rows[nearby_group]
                if nearby_row < 0 or positions[nearby_row] < 0:
                    continue
                for row in range(start, stop):
                    if _links_cross(positions[row], head_reach[row], positions[nearby_row], head_reach[nearby_row]):
                        merits[row - start] = credits[row] - _CROSSING_PENALTY
        best_rows = start + np.flatnonzero(merits >= merits.max() - _TIE_MARGIN)
        if len(best_rows) == 1:
            status[best_rows] = CHOSEN
            chosen_rows[group] = best_rows[0]
        else:
            status[best_rows] = TIED
    return status


@kernel
def _links_cross(cpos: int, reach: int, other_cpos: int, other_reach: int) -> bool:
    """Tell whether two links cross, each going from a position to the head that is `reach` away."""
    left = min(cpos, cpos + reach)
    right = max(cpos, cpos + reach)
    other_left = min(other_cpos, other_cpos + other_reach)
    other_right = max(other_cpos, other_cpos + other_reach)
    return left < other_left < right < other_right or other_left < left < other_right < right
