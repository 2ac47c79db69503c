"""The default tagger: the source's network, with corrections, after a round of training on its own surest tags."""

from dataclasses import replace

import numpy as np

from lexdb.base.arrays import Array, index_in, normalized, slices
from lexdb.base.sparse import summing_matrix
from lexdb.base.threads import parallel
from lexdb.methods.shared.passages import sample_of
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.tagged_text import Tagged
from lexdb.methods.shared.universal_tags import UniversalTags
from lexdb.methods.tagging import features, network, training
from lexdb.methods.tagging.bias import Bias, bias_of
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.network import Weights
from lexdb.methods.tagging.tagger import Decoder, Tagger, Tagging
from lexdb.store import models

# Self-training makes at most one pass through a sample of the field. A smaller field keeps the source's network.
_SAMPLE_TOKENS = 600_000
_LEAST_SAMPLE_TOKENS = 20_000
_MOST_STEPS = 500
_SURE_PROBABILITY = 0.8  # a likelier tag is taken as true; a lower value gives more tags to train on, and worse ones
_WORD_HIDING = 0.3  # how likely any word's own name is to be hidden

# The vectors of words this frequent are stored, since new text may be too short to describe them as well.
STORED_FREQUENCY = 3

_WORDS_AT_ONCE = 10_000  # to embed, which bounds the memory that it takes
_SENTENCES_PER_TASK = 200


def _describe(field: Field, source: Source) -> Described:
    """Return the descriptions of the field's words, from the text that is to be tagged."""
    words, frequencies, _ = field.vocabulary
    return features.describe(field.index.db, source, words, frequencies, field.adjacent_pairs, field.form_frequencies)


def word_vectors(weights: Weights, described: Described) -> Array:
    """Return the words' vectors, as (words, WIDTH), rounded to the 16 bits in which they are stored."""
    parts = [
        network.embed(weights, described.take(words)).astype(np.float16)
        for words in slices(len(described.names), _WORDS_AT_ONCE)
    ]
    return np.vstack(parts, dtype=np.float32)


def _decoder(source: Source, vectors: Array, bias: Bias) -> Decoder:
    """Return a decoder that gives each token its likeliest tag. Its words are numbered as in `vectors` and `bias`."""
    weights = source.weights
    layers = network.Layers.of(weights)
    universal = UniversalTags(source) if network.UNIVERSAL_TAGS in weights else None

    def tag(words: Array, bounds: Array) -> Tagging:
        tags = np.empty(len(words), np.int64)
        probabilities = np.empty((len(words), len(source.tags)), np.float32)
        universal_tags = np.empty(len(words), np.int64)

        def fill(sentences: slice) -> None:
            task_bounds = bounds[sentences.start : sentences.stop + 1]
            tokens = slice(task_bounds[0], task_bounds[-1])
            states = network.encode(layers, vectors, words[tokens], task_bounds - tokens.start)
            probabilities[tokens] = network.scores(weights, network.TAGS, states)
            network.to_probabilities(probabilities[tokens])
            bias.apply(probabilities[tokens], words[tokens])
            tags[tokens] = probabilities[tokens].argmax(1)
            if universal:
                scores = network.scores(weights, network.UNIVERSAL_TAGS, states)
                universal_tags[tokens] = universal.chosen(tags[tokens], scores)

        parallel(fill, slices(len(bounds) - 1, _SENTENCES_PER_TASK))
        return Tagging(tags, probabilities, universal_tags if universal else None)

    return tag


def _sure_text(tagging: Tagging, words: Array, bounds: Array) -> Tagged:
    """Return some sentences with the tags of which the network is sure, and -1 elsewhere.

    A word mostly keeps to one tag in a field, so each token's probabilities are first drawn toward its word's.
    """
    by_word = summing_matrix(words, words.max() + 1).astype(np.float32)
    word_probabilities = normalized(by_word @ tagging.probabilities)
    probabilities = normalized(tagging.probabilities * word_probabilities[words])
    tags = np.where(probabilities.max(1) > _SURE_PROBABILITY, probabilities.argmax(1), -1)
    universal_tags = np.full(len(words), -1)
    if tagging.universal_tags is not None:
        is_unchanged = tags == tagging.tags  # so the universal tag was chosen for it
        universal_tags[is_unchanged] = tagging.universal_tags[is_unchanged]
    return Tagged(words, tags, universal_tags, bounds)


def _self_trained(field: Field, source: Source, described: Described, bias: Bias, seed: int) -> Source:
    """Return the source with its network trained on its own surest tags in a sample of the field."""
    positions, bounds = sample_of(field.sentences, _SAMPLE_TOKENS, seed)
    field_words = field.words_at(positions)
    if len(field_words) < _LEAST_SAMPLE_TOKENS:
        return source
    # From here on, words are numbered among those of the sample.
    sample_words, words = np.unique(field_words, return_inverse=True)
    described = described.take(sample_words)
    decoder = _decoder(source, word_vectors(source.weights, described), bias.take(sample_words))
    text = _sure_text(decoder(words, bounds), words, bounds)

    trained = {name: weight.copy() for name, weight in source.weights.items()}
    word_hiding = np.full(len(sample_words), _WORD_HIDING)
    steps = min(_MOST_STEPS, len(words) // training.BATCH_TOKENS)
    training.train(trained, described, text, word_hiding, steps, np.random.default_rng(seed))
    return replace(source, weights=network.rounded(trained))


def adapt(field: Field, source: Source, seed: int) -> Tagger:
    """Return the default tagger for a field, from a source that has a network."""
    described = _describe(field, source)
    bias = bias_of(field, source)
    adapted = _self_trained(field, source, described, bias, seed)
    vectors = word_vectors(adapted.weights, described)
    common_count = int((field.vocabulary.frequencies >= STORED_FREQUENCY).sum())  # the commonest words come first
    stored = adapted.arrays() | {
        "field_words": models.pack(field.vocabulary.words[:common_count]),
        "field_vectors": vectors[:common_count].astype(np.float16),
    }
    return Tagger(_decoder(adapted, vectors, bias), stored)


def is_stored_in(stored: dict[str, Array]) -> bool:
    """Tell whether a stored model is one that `adapt` made."""
    return "field_words" in stored


def restored_vectors(field: Field, source: Source, described: Described, stored: dict[str, Array]) -> Array:
    """Return the vectors of a field's words: the stored ones, and for any other word that of its description."""
    vectors = word_vectors(source.weights, described)
    stored_rows = index_in(field.vocabulary.words, models.unpack(stored["field_words"]))
    is_stored = stored_rows >= 0
    vectors[is_stored] = stored["field_vectors"][stored_rows[is_stored]]
    return vectors


def restore(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """Return a stored tagger for new text. A word with no stored vector is described from that text alone."""
    vectors = restored_vectors(field, source, _describe(field, source), stored)
    return Tagger(_decoder(source, vectors, bias_of(field, source)), stored)
