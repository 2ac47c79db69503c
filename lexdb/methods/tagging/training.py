"""From a tagged corpus to a source."""

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.passages import neighbor_values
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import last_part
from lexdb.methods.shared.tagged_text import Tagged
from lexdb.methods.shared.vocabulary import lowered_frequencies
from lexdb.methods.tagging import affixes, features, network
from lexdb.store.database import Database

_EPOCHS, _LEAST_STEPS, _MOST_STEPS = 20, 300, 8000


def describe(
    db: Database, source: Source, words: list[str], frequencies: Array, pairs: Sparse, lexicon: dict[str, int]
) -> features.Described:
    """`lexicon` has the words, in lower case, among which related forms are sought."""
    rows: dict[str, int] = {}
    lower = np.array([rows.setdefault(word.lower(), len(rows)) for word in words])
    changes = affixes.of_changes(list(map(affixes.Change.parse, source.changes)))
    parts: dict[str, int] = {}
    part_of = np.array([parts.setdefault(last_part(word), len(parts)) for word in rows])
    related = affixes.frequency_matrix(affixes.related_words(db, lexicon, changes), list(parts), changes)
    return features.describe(source, words, frequencies, pairs, related[part_of], lower)


def train(db: Database, source: Source, tagged: Tagged, seed: int) -> Source:
    """With the network's weights, rounded as they are stored."""
    frequencies, size = np.bincount(tagged.words), len(source.words)
    lexicon = lowered_frequencies(source.words, frequencies)
    source.features = features.inventory(source)
    source.changes = [change.feature for change in affixes.learned(list(lexicon)).changes]
    following = neighbor_values(tagged.words, tagged.bounds, 1, -1)
    inside = following >= 0
    pairs = sp.csr_array((np.ones(inside.sum()), (tagged.words[inside], following[inside])), (size, size))
    described = describe(db, source, source.words, frequencies, pairs, lexicon)
    # A word of an open class may be used quite otherwise in the field, however common it is in the source.
    rare = normalized(source.counts[frequencies <= frequencies.min() + 1].sum(0) + 1e-9)
    openness = normalized(source.counts.toarray() + 1e-9) @ (rare > 0.01)
    forget = np.maximum(3 / (3 + np.array([lexicon[word.lower()] for word in source.words])), 0.3 * openness)
    random = np.random.default_rng(seed)
    source.weights = network.initial(len(source.features), described.evidence.shape[1], len(source.tags), random)
    steps = int(np.clip(_EPOCHS * len(tagged.words) / 800, _LEAST_STEPS, _MOST_STEPS))
    network.train(source.weights, described, *tagged, forget, steps, random)
    return Source.of(source.arrays())
