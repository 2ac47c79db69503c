"""How evenly items are spread through a scope.

For an item of frequency f in a scope of N tokens:

- DP, the deviation of proportions (Gries 2008), is ½ Σ |v - s| over the documents, where v is a document's share of the
  item and s is its share of the tokens. That equals 1 - Σ min(v, s), which needs only the documents that have the item.
- ARF, the average reduced frequency (Savický and Hlaváčová 2002), is Σ min(gap, N/f) / (N/f) over the gaps between the
  item's occurrences. The scope is read as one closed text, so a last gap leads round to the first occurrence.

Both sums are made in one pass over the tokens, a batch at a time.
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

_SUM_COLUMNS = 3
_OVERLAP = 0  # Σ min(v, s), but for the last document
_GAPS = 1  # Σ min(gap, N/f), but for the gap that leads round
_USUAL_GAP = 2  # N/f

_STEPS_OF_TOKEN = 2  # what one costs the interpreter, in steps of a simple loop


class Stretches(NamedTuple):
    """Some stretches of a scope, in corpus order, with an id for each of their tokens."""

    ids: Array
    starts: Array  # (stretches,): in `ids`, as are the next
    stops: Array
    positions: Array  # (stretches,): of each one's first token, in the corpus


class Dispersion(NamedTuple):
    """The measures of spread. Each is of shape (items,)."""

    documents: Array  # how many have the item
    dp: Array
    arf: Array


def document_sizes(index: Index, scope: Ranges) -> Array:
    """Return how many tokens each document of the corpus has inside a scope, as floats."""
    return np.bincount(index.documents.locate(scope.starts), scope.lengths, index.documents.size)


def dispersion(
    index: Index, scope: Ranges, row_of_id: Array, frequencies: Array, batches: Iterable[Stretches]
) -> Dispersion:
    """Return the spread of some items, whose `frequencies` in the scope are given. The batches must be in corpus order.

    `row_of_id` has each id's place among those items, or -1.
    """
    size = int(scope.lengths.sum())
    document_shares = document_sizes(index, scope) / size
    document_of_range = index.documents.locate(scope.starts)
    tokens_before_range = offsets_of(scope.lengths)
    # All other items share a first row, which spares the pass a branch that could not be predicted.
    rows = (row_of_id + 1).astype(np.int32)
    divisors = np.append(1, np.maximum(frequencies, 1))
    state = np.zeros((len(divisors), _STATE_COLUMNS), np.int64)
    state[:, _LAST_DOCUMENT] = -1
    sums = np.zeros((len(divisors), _SUM_COLUMNS))
    sums[:, _USUAL_GAP] = size / divisors
    for ids, starts, stops, positions in batches:
        ranges = scope.locate(positions)
        places = tokens_before_range[ranges] + positions - scope.starts[ranges]
        _add_up(ids, starts, stops, places, document_of_range[ranges], rows, document_shares, divisors, state, sums)
    return Dispersion(
        documents=state[1:, _DOCUMENTS],
        dp=_deviation_of_proportions(state, sums, divisors, document_shares)[1:],
        arf=_average_reduced_frequency(state, sums, divisors, size)[1:],
    )


@interpreted_at_first(lambda _ids, starts, stops, *_: _STEPS_OF_TOKEN * (stops - starts).sum())
def _add_up(
    ids: Array,
    starts: Array,
    stops: Array,
    places: Array,
    documents: Array,
    row_of_id: Array,
    document_shares: Array,
    frequencies: Array,
    state: Array,
    sums: Array,
) -> None:
    """Take some stretches into `state` and `sums`. `places` and `documents` have those of each one's first token."""
    for stretch, document in enumerate(documents):
        shift = places[stretch] - starts[stretch]
        for token in range(starts[stretch], stops[stretch]):
            row = row_of_id[ids[token]]
            place = token + shift
            last_document = state[row, _LAST_DOCUMENT]
            if document != last_document:
                if last_document < 0:
                    state[row, _FIRST_PLACE] = state[row, _LAST_PLACE] = place
                share_of_item = state[row, _IN_LAST_DOCUMENT] / frequencies[row]
                sums[row, _OVERLAP] += min(share_of_item, document_shares[last_document])
                state[row, _LAST_DOCUMENT] = document
                state[row, _IN_LAST_DOCUMENT] = 0
                state[row, _DOCUMENTS] += 1
            sums[row, _GAPS] += min(place - state[row, _LAST_PLACE], sums[row, _USUAL_GAP])
            state[row, _LAST_PLACE] = place
            state[row, _IN_LAST_DOCUMENT] += 1


def _deviation_of_proportions(state: Array, sums: Array, frequencies: Array, document_shares: Array) -> Array:
    """Return 1 - Σ min(v, s) for each item, once its last document is counted in."""
    share_of_item = state[:, _IN_LAST_DOCUMENT] / frequencies
    last_overlap = np.minimum(share_of_item, document_shares[state[:, _LAST_DOCUMENT]])
    deviation: Array = np.maximum(0, 1 - sums[:, _OVERLAP] - last_overlap)
    return deviation


def _average_reduced_frequency(state: Array, sums: Array, frequencies: Array, size: int) -> Array:
    """Return Σ min(gap, N/f) / (N/f) for each item, once the gap that leads round is counted in."""
    last_gap = state[:, _FIRST_PLACE] + size - state[:, _LAST_PLACE]
    gaps = sums[:, _GAPS] + np.minimum(last_gap, sums[:, _USUAL_GAP])
    reduced_frequency: Array = gaps * frequencies / size
    return reduced_frequency
