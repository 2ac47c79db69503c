"""The best tree of a sentence, by Eisner's algorithm. Its arcs do not cross, and it has one root."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import float_kernel

_LEAST_SCORE = np.float32(-1e30)


@float_kernel
def _best_sum(first: Array, second: Array) -> float:
    best = _LEAST_SCORE
    for place in range(len(first)):
        best = max(best, first[place] + second[place])
    return best  # type: ignore[return-value]


@float_kernel
def _place_of_best_sum(first: Array, second: Array) -> int:
    best = 0
    for place in range(len(first)):
        if first[place] + second[place] > first[best] + second[best]:
            best = place
    return best


@float_kernel
def _charts(scores: Array) -> tuple[Array, Array, Array]:
    """Return the best scores of all spans that have their head at one end, as matrices (head's end, other end).

    In the first the other end is a dependent of the head, and may yet get more of its own. In the second the span is
    closed. The third is the second transposed, so that all sums run along rows.
    """
    size = len(scores)
    opened = np.zeros((size, size), np.float32)
    closed = np.zeros((size, size), np.float32)
    closed_at = np.zeros((size, size), np.float32)
    for width in range(1, size):
        for left in range(size - width):
            right = left + width
            between = _best_sum(closed[left, left:right], closed[right, left + 1 : right + 1])
            opened[left, right] = between + scores[right, left]
            opened[right, left] = between + scores[left, right]
            closed[left, right] = _best_sum(opened[left, left + 1 : right + 1], closed_at[right, left + 1 : right + 1])
            closed[right, left] = _best_sum(opened[right, left:right], closed_at[left, left:right])
            closed_at[right, left] = closed[left, right]
            closed_at[left, right] = closed[right, left]
    return opened, closed, closed_at


@float_kernel
def best_tree(scores: Array) -> Array:
    """Return each token's head in the tree with the best sum of `scores`, (dependents, heads). A root is its own."""
    size = len(scores)
    opened, closed, closed_at = _charts(scores)
    root = int(np.argmax(closed_at[0] + closed_at[size - 1] + np.diag(scores)))
    heads = np.full(size, root)
    spans = [(root, 0), (root, size - 1)]  # the closed ones whose arcs are still to be found, as (head, other end)
    while spans:
        head, end = spans.pop()
        if head == end:
            continue
        start, stop = (head + 1, end + 1) if head < end else (end, head)
        dependent = start + _place_of_best_sum(opened[head, start:stop], closed_at[end, start:stop])
        heads[dependent] = head
        left = min(head, dependent)
        right = max(head, dependent)
        cut = left + _place_of_best_sum(closed[left, left:right], closed[right, left + 1 : right + 1])
        spans.extend([(dependent, end), (left, cut), (right, cut + 1)])
    return heads
