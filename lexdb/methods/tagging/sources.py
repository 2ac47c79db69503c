"""Where a source comes from: the built-in English one, or a tagged corpus on which a network is trained."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods.shared.language import english_source_path, is_english, main_language
from lexdb.methods.shared.passages import neighbor_values
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.tagged_text import Tagged, read_source
from lexdb.methods.shared.vocabulary import lowered_frequencies
from lexdb.methods.tagging import affixes, features, hmm, network, training
from lexdb.store.database import Database

# Training makes this many passes through the corpus, within these limits on its steps.
_EPOCHS = 20
_LEAST_STEPS = 300
_MOST_STEPS = 8000

# A word of this frequency is hidden half the time in training. A rarer one is hidden more, and a commoner one less.
_HALF_HIDDEN_FREQUENCY = 3
# A word of an open class may be used quite otherwise in the field, however common it is in the source. So it is hidden
# at least this often.
_OPEN_CLASS_HIDING = 0.3
_OPEN_TAG_SHARE = 0.01  # a tag is open if it has more than this share of the tokens of the rarest words


def built_in(db: Database) -> Source:
    """Return the built-in English source. It is an error for the corpus to be in another language."""
    if not is_english(db):
        language = main_language(db)
        cure = "Give a tagged corpus of that language as --source, or ingest with --language en if it is English."
        raise LexdbError(
            f"The built-in tagger is for English, and the language of {db.path.name} is {language!r}. {cure}"
        )
    with np.load(english_source_path(), allow_pickle=False) as arrays:
        return Source.of(dict(arrays))


def learned(db: Database, source_db: Database, *, with_network: bool, seed: int) -> Source:
    """Return the source that the tagged corpus `source_db` gives. The queries of training run in `db`."""
    source, text = read_source(source_db)
    if not with_network:
        return source
    with threadpool_limits(1):
        return _with_network(db, source, text, seed)


def _adjacent_pairs(text: Tagged, word_count: int) -> Sparse:
    """Return the matrix (words, words) of how often the row stands just before the column in a sentence."""
    next_words = neighbor_values(text.words, text.bounds, distance=1, outside=-1)
    has_next = next_words >= 0
    places = (text.words[has_next], next_words[has_next])
    return sp.csr_array((np.ones(has_next.sum()), places), (word_count, word_count))


def _open_shares(source: Source, frequencies: Array) -> Array:
    """Return the share of each word's tokens that have an open tag. `frequencies` counts untagged tokens too."""
    is_rarest = frequencies <= frequencies.min() + 1
    is_open = hmm.tag_priors(source.counts[is_rarest]) > _OPEN_TAG_SHARE
    return np.asarray(normalized(source.counts.toarray() + hmm.TINY) @ is_open)


def _word_hiding(source: Source, frequencies: Array, form_frequencies: dict[str, int]) -> Array:
    """Return, for each word, the probability that its own name is hidden in training."""
    in_any_case = np.array([form_frequencies[word.lower()] for word in source.words])
    for_rarity = _HALF_HIDDEN_FREQUENCY / (_HALF_HIDDEN_FREQUENCY + in_any_case)
    for_openness = _OPEN_CLASS_HIDING * _open_shares(source, frequencies)
    return np.asarray(np.maximum(for_rarity, for_openness))


def _with_network(db: Database, source: Source, text: Tagged, seed: int) -> Source:
    """Return a source with a network that was trained on its text, and whose weights are rounded as if stored."""
    frequencies = np.bincount(text.words)
    form_frequencies = lowered_frequencies(source.words, frequencies)
    changes = affixes.learned(list(form_frequencies)).changes
    source = replace(source, features=features.inventory(source), changes=[change.feature for change in changes])
    pairs = _adjacent_pairs(text, len(source.words))
    described = features.describe(db, source, source.words, frequencies, pairs, form_frequencies)
    word_hiding = _word_hiding(source, frequencies, form_frequencies)

    random = np.random.default_rng(seed)
    weights = network.initial(len(source.features), described.evidence.shape[1], len(source.tags), random)
    steps = np.clip(_EPOCHS * len(text.words) / training.BATCH_TOKENS, _LEAST_STEPS, _MOST_STEPS)
    training.train(weights, described, text, word_hiding, int(steps), random)
    return replace(source, weights=network.rounded(weights))
