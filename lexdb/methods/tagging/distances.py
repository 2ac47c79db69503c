"""The paper's distances between words, by the frequencies of their related forms, and the search for the nearest.

A word's vector has a feature for each change of affix. Its values, which sum to 1, are the paper's RFreq, and the
places of those that are not 0 are the paper's Bin.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, slices
from lexdb.base.kernels import kernel
from lexdb.base.sparse import Compressed, Sparse, compressed
from lexdb.base.threads import parallel
from lexdb.methods.tagging.settings import Distance

# The number by which the kernels know each distance.
_FREQUENCY = 0
_BINARY = 1
_HYBRID = 2
DISTANCES: dict[Distance, int] = {"frequency": _FREQUENCY, "binary": _BINARY, "hybrid": _HYBRID}

_DELTA = 2.0  # the paper's weight on a feature that only one of two words has
_GREATEST_RF_DISTANCE = 2 * _DELTA  # that of two words which share no feature
_TIE = 1e-12  # distances this close are equal but for rounding
_LEAST_TOTAL = 1e-9  # keeps a word with no forms from a division by 0
_WORDS_PER_TASK = 5000


class Nearest(NamedTuple):
    """The nearest exemplars of some words, nearest first."""

    exemplars: Array  # (words, neighbours): the row of each
    distances: Array  # (words, neighbours)


def _relative_frequencies(frequencies: Sparse) -> Sparse:
    """Return RFreq: each row scaled to sum to 1."""
    totals = np.maximum(_LEAST_TOTAL, frequencies.sum(1))
    return (sp.diags_array(1 / totals) @ frequencies).tocsr()


@kernel
def _distance(measure: int, saving: float, shared_features: float, all_features: int) -> float:
    """Return the distance between two words. `all_features` counts those of both, so a shared one twice.

    RFDist is L1 over the shared features plus δ times L1 over the rest, which is its greatest value less the `saving`
    on the shared ones. BinDist counts the rest. The paper does not say how its hybrid joins them: here it is their sum,
    each scaled to at most 1.
    """
    rf_distance = max(0.0, _GREATEST_RF_DISTANCE - saving)
    bin_distance = all_features - 2 * shared_features
    if measure == _FREQUENCY:
        return rf_distance
    if measure == _BINARY:
        return bin_distance
    return rf_distance / _GREATEST_RF_DISTANCE + bin_distance / max(1, all_features)


@kernel
def _compare(words: Compressed, word: int, exemplars: Compressed, savings: Array, shared_features: Array) -> None:
    """Fill in, for each exemplar, how many features it shares with a word, and what those save of RFDist.

    `words` is by rows and `exemplars` by columns, so only the features that two words share are visited.
    """
    savings[:] = 0
    shared_features[:] = 0
    for word_cell in range(words.offsets[word], words.offsets[word + 1]):
        feature = words.indices[word_cell]
        word_value = words.values[word_cell]
        for cell in range(exemplars.offsets[feature], exemplars.offsets[feature + 1]):
            exemplar = exemplars.indices[cell]
            exemplar_value = exemplars.values[cell]
            savings[exemplar] += _DELTA * (word_value + exemplar_value) - abs(word_value - exemplar_value)
            shared_features[exemplar] += 1


@kernel
def _nearest(words: Compressed, exemplars: Compressed, feature_counts: Array, measure: int, count: int) -> Nearest:
    """Return the `count` nearest exemplars of each word. `feature_counts` has how many features each exemplar has."""
    word_count = len(words.offsets) - 1
    nearest = np.zeros((word_count, count), np.int64)
    distances = np.full((word_count, count), np.inf)
    savings = np.zeros(len(feature_counts))
    shared_features = np.zeros(len(feature_counts))
    for word in range(word_count):
        _compare(words, word, exemplars, savings, shared_features)
        word_features = words.offsets[word + 1] - words.offsets[word]
        for exemplar in range(len(feature_counts)):
            all_features = word_features + feature_counts[exemplar]
            distance = _distance(measure, savings[exemplar], shared_features[exemplar], all_features)
            # Insert it in order. Those that are farther move down a place, and the last drops out.
            place = count
            while place and distance < distances[word, place - 1] - _TIE:
                place -= 1
                if place + 1 < count:
                    nearest[word, place + 1] = nearest[word, place]
                    distances[word, place + 1] = distances[word, place]
            if place < count:
                nearest[word, place] = exemplar
                distances[word, place] = distance
    return Nearest(nearest, distances)


def nearest(words: Sparse, exemplars: Sparse, distance: Distance, count: int) -> Nearest:
    """Return the `count` exemplars that are nearest to each word, or all if they are fewer. The earlier wins a tie.

    Each matrix has at least one row, with the frequencies of a word's related forms.
    """
    words = _relative_frequencies(words)
    exemplars = _relative_frequencies(exemplars)
    count = min(count, exemplars.shape[0])
    by_feature = compressed(exemplars.tocsc())
    feature_counts = np.diff(exemplars.indptr).astype(np.int64)

    def search(rows: slice) -> Nearest:
        return _nearest(compressed(words[rows]), by_feature, feature_counts, DISTANCES[distance], count)

    parts = parallel(search, slices(words.shape[0], _WORDS_PER_TASK))
    return Nearest(
        exemplars=np.vstack([part.exemplars for part in parts]),
        distances=np.vstack([part.distances for part in parts]),
    )
