"""Where a source comes from: a language's built-in one, or a tagged corpus on which a network is trained."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array, normalized
from lexdb.methods.shared.language import documents_by_language, language_served, read_built_in, source_path
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.tagged_text import Tagged, read_source
from lexdb.methods.shared.universal_tags import UniversalTags
from lexdb.methods.shared.vocabulary import lowered_frequencies
from lexdb.methods.tagging import affixes, features, hmm, network, training
from lexdb.methods.tagging.field import adjacent_pairs
from lexdb.methods.tagging.settings import TagSettings
from lexdb.methods.tagging.word_names import Namer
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


def built_in(languages: Iterable[str]) -> dict[str, Source]:
    """Return the built-in source of each of some languages that has one."""
    return {language: read_built_in(language) for language in languages if source_path(language)}


def for_languages(db: Database, source_db: Database | None, settings: TagSettings) -> dict[str, Source]:
    """Return the source for each of a corpus's languages that has one, with `source_db` for one of them."""
    languages = list(documents_by_language(db))
    if source_db is None:
        return built_in(languages)
    needs_network = settings.adapt and settings.preset != "paper"
    given = learned(db, source_db, with_network=needs_network, seed=settings.seed)
    served = language_served(db, given.language)
    languages.remove(served)
    return {served: given} | built_in(languages)


def learned(db: Database, source_db: Database, *, with_network: bool, seed: int) -> Source:
    """Return the source that the tagged corpus `source_db` gives. The queries of training run in `db`."""
    source, text = read_source(source_db)
    if not with_network:
        return source
    with threadpool_limits(1):
        return _with_network(db, source, text, seed)


def _open_shares(source: Source, frequencies: Array) -> Array:
    """Return the share of each word's tokens that have an open tag. `frequencies` counts untagged tokens too."""
    is_rarest = frequencies <= frequencies.min() + 1
    is_open = hmm.tag_priors(source.counts[is_rarest]) > _OPEN_TAG_SHARE
    return np.asarray(normalized(source.counts.toarray() + hmm.TINY) @ is_open)


def word_hiding(source: Source, frequencies: Array) -> Array:
    """Return, for each word, the probability that its own name is hidden in training."""
    form_frequencies = lowered_frequencies(source.words, frequencies)
    in_any_case = np.array([form_frequencies[word.lower()] for word in source.words])
    for_rarity = _HALF_HIDDEN_FREQUENCY / (_HALF_HIDDEN_FREQUENCY + in_any_case)
    for_openness = _OPEN_CLASS_HIDING * _open_shares(source, frequencies)
    return np.asarray(np.maximum(for_rarity, for_openness))


def _label_counts(source: Source) -> dict[str, int]:
    """Return the outputs that a source's network needs, with the size of each."""
    universal = UniversalTags(source)
    counts = {network.TAGS: len(source.tags)}
    if universal.depend_on_context:
        counts[network.UNIVERSAL_TAGS] = len(universal.names)
    return counts


def _with_network(db: Database, source: Source, text: Tagged, seed: int) -> Source:
    """Return a source with a network that was trained on its text, and whose weights are rounded as if stored."""
    frequencies = np.bincount(text.words)
    form_frequencies = lowered_frequencies(source.words, frequencies)
    changes = affixes.learned(list(form_frequencies)).changes
    source = replace(source, features=Namer(source).inventory(), changes=[change.feature for change in changes])
    pairs = adjacent_pairs(text.words, text.bounds, len(source.words))
    described = features.describe(db, source, source.words, frequencies, pairs, form_frequencies)

    random = np.random.default_rng(seed)
    weights = network.initial(len(source.features), described.evidence.shape[1], _label_counts(source), random)
    steps = np.clip(_EPOCHS * len(text.words) / training.BATCH_TOKENS, _LEAST_STEPS, _MOST_STEPS)
    training.train(weights, described, text, word_hiding(source, frequencies), int(steps), random)
    return replace(source, weights=network.rounded(weights))
