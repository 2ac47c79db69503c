"""How evenly items are spread through a scope.

For an item of frequency f in a scope of N tokens:

- DP, the deviation of proportions (Gries 2008), is ½ Σ |v - s| over the documents, where v is a document's share of the
  item and s is its share of the tokens. That equals 1 - Σ min(v, s), which needs only the documents that have the item.
- ARF, the average reduced frequency (Savický and Hlaváčová 2002), is Σ min(gap, N/f) / (N/f) over the gaps between the
  item's occurrences. The scope is read as one closed text, so a last gap leads round to the first occurrence.

Both sums are made in one pass over the occurrences, a batch at a time.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, offsets_of
from lexdb.base.deferred import interpreted_at_first
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

# The pass keeps a row of `state` and a row of `sums` for each item. A place is a count of the scope's tokens.
_STATE_COLUMNS = 5
_FIRST_PLACE = 0
_LAST_PLACE = 1
_LAST_DOCUMENT = 2
_IN_LAST_DOCUMENT = 3  # its occurrences there so far
_DOCUMENTS = 4  # how many have had it so far

_SUM_COLUMNS = 2
_OVERLAP = 0  # Σ min(v, s), but for the last document
_GAPS = 1  # Σ min(gap, N/f), but for the gap that leads round

_STEPS_OF_OCCURRENCE = 2  # what one costs the interpreter, in steps of a simple loop


class Occurrences(NamedTuple):
    """Some occurrences of items, in corpus order."""

    items: Array  # (occurrences,)
    positions: Array  # (occurrences,): in the corpus


class Dispersion(NamedTuple):
    """The measures of spread. Each is of shape (items,)."""

    documents: Array  # how many have the item
    dp: Array
    arf: Array


def document_sizes(index: Index, scope: Ranges) -> Array:
    """Return how many tokens each document of the corpus has inside a scope, as floats."""
    return np.bincount(index.documents.locate(scope.starts), scope.lengths, index.documents.size)


def dispersion(index: Index, scope: Ranges, frequencies: Array, batches: Iterable[Occurrences]) -> Dispersion:
    """Return the spread of each item. It has a meaning only for the items whose occurrences are in `batches`.

    `frequencies` has each item's frequency in the scope. The batches must come in corpus order.
    """
    size = int(scope.lengths.sum())
    document_shares = document_sizes(index, scope) / size
    document_of_range = index.documents.locate(scope.starts)
    tokens_before_range = offsets_of(scope.lengths)
    state = np.zeros((len(frequencies), _STATE_COLUMNS), np.int64)
    sums = np.zeros((len(frequencies), _SUM_COLUMNS))
    for batch in batches:
        ranges = scope.locate(batch.positions)
        places = tokens_before_range[ranges] + batch.positions - scope.starts[ranges]
        documents = document_of_range[ranges]
        _add_up(batch.items.astype(np.int32), places, documents, document_shares, frequencies, size, state, sums)
    divisors = np.maximum(frequencies, 1)
    return Dispersion(
        documents=state[:, _DOCUMENTS],
        dp=_deviation_of_proportions(state, sums, divisors, document_shares),
        arf=_average_reduced_frequency(state, sums, divisors, size),
    )


@interpreted_at_first(lambda items, *_: _STEPS_OF_OCCURRENCE * len(items))
def _add_up(
    items: Array,
    places: Array,
    documents: Array,
    document_shares: Array,
    frequencies: Array,
    size: int,
    state: Array,
    sums: Array,
) -> None:
    """Take some occurrences into `state` and `sums`. The first three arrays have a value for each occurrence."""
    for occurrence, item in enumerate(items):
        if not item:
            continue
        place = places[occurrence]
        document = documents[occurrence]
        is_first = state[item, _DOCUMENTS] == 0
        if is_first:
            state[item, _FIRST_PLACE] = place
        else:
            gap = place - state[item, _LAST_PLACE]
            sums[item, _GAPS] += min(gap, size / frequencies[item])
        last_document = state[item, _LAST_DOCUMENT]
        if is_first or document != last_document:
            share_of_item = state[item, _IN_LAST_DOCUMENT] / frequencies[item]
            sums[item, _OVERLAP] += min(share_of_item, document_shares[last_document])
            state[item, _LAST_DOCUMENT] = document
            state[item, _IN_LAST_DOCUMENT] = 0
            state[item, _DOCUMENTS] += 1
        state[item, _LAST_PLACE] = place
        state[item, _IN_LAST_DOCUMENT] += 1


def _deviation_of_proportions(state: Array, sums: Array, frequencies: Array, document_shares: Array) -> Array:
    """Return 1 - Σ min(v, s) for each item, once its last document is counted in."""
    share_of_item = state[:, _IN_LAST_DOCUMENT] / frequencies
    last_overlap = np.minimum(share_of_item, document_shares[state[:, _LAST_DOCUMENT]])
    deviation: Array = np.maximum(0, 1 - sums[:, _OVERLAP] - last_overlap)
    return deviation


def _average_reduced_frequency(state: Array, sums: Array, frequencies: Array, size: int) -> Array:
    """Return Σ min(gap, N/f) / (N/f) for each item, once the gap that leads round is counted in."""
    last_gap = state[:, _FIRST_PLACE] + size - state[:, _LAST_PLACE]
    gaps = sums[:, _GAPS] + np.minimum(last_gap, size / frequencies)
    reduced_frequency: Array = gaps * frequencies / size
    return reduced_frequency
