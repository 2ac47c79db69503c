"""The default tagger: the source's network, with corrections, after a round of training on its own surest tags."""

from dataclasses import replace

import numpy as np

from lexdb.base.arrays import Array, index_in, normalized, offsets_of, slices
from lexdb.base.sparse import summing_matrix
from lexdb.base.threads import parallel
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.methods.shared.passages import Passage
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.tagged_text import Tagged
from lexdb.methods.tagging import features, network, training
from lexdb.methods.tagging.bias import Bias, bias_of
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.network import Weights
from lexdb.methods.tagging.tagger import Decoder, Tagger, Tagging
from lexdb.search.ranges import Ranges
from lexdb.store import models

# Self-training makes at most one pass through a sample of the field. A smaller field keeps the source's network.
_SAMPLE_TOKENS = 600_000
_LEAST_SAMPLE_TOKENS = 20_000
_MOST_STEPS = 500
_SURE_PROBABILITY = 0.8  # a likelier tag is taken as true; a lower value gives more tags to train on, and worse ones
_WORD_HIDING = 0.3  # how likely any word's own name is to be hidden

# The vectors of words this frequent are stored, since new text may be too short to describe them as well.
_STORED_FREQUENCY = 3

_WORDS_AT_ONCE = 10_000  # to embed, which bounds the memory that it takes
_SENTENCES_PER_TASK = 1000


def _describe(field: Field, source: Source) -> Described:
    """Return the descriptions of the field's words, from the text that is to be tagged."""
    db = field.index.db
    words, frequencies, rank_of_id = field.vocabulary
    pairs = pair_counts(db, rank_of_id, len(words), distance=1, start=field.start)
    return features.describe(db, source, words, frequencies, pairs, field.form_frequencies)


def _word_vectors(weights: Weights, described: Described) -> Array:
    """Return the words' vectors, as (words, WIDTH), rounded to the 16 bits in which they are stored."""
    parts = [
        network.embed(weights, described.take(words)).astype(np.float16)
        for words in slices(len(described.names), _WORDS_AT_ONCE)
    ]
    return np.vstack(parts, dtype=np.float32)


def _predict(weights: Weights, vectors: Array, bias: Bias, words: Array, bounds: Array) -> Array:
    """Return the corrected probabilities, (tokens, tags), of some sentences. `words` indexes `vectors` and `bias`."""
    layers = network.Layers.of(weights)
    probabilities = np.empty((len(words), len(weights["out_bias"])), np.float32)

    def fill(sentences: slice) -> None:
        task_bounds = bounds[sentences.start : sentences.stop + 1]
        network.forward(layers, weights["out"], weights["out_bias"], vectors, words, task_bounds, probabilities)
        tokens = slice(task_bounds[0], task_bounds[-1])
        bias.apply(probabilities[tokens], words[tokens])

    parallel(fill, slices(len(bounds) - 1, _SENTENCES_PER_TASK))
    return probabilities


def _decoder(weights: Weights, vectors: Array, bias: Bias) -> Decoder:
    """Return a decoder that gives each token its likeliest tag."""

    def tag(words: Array, bounds: Array) -> Tagging:
        probabilities = _predict(weights, vectors, bias, words, bounds)
        return Tagging(probabilities.argmax(1), probabilities)

    return tag


def _sample(sentences: Ranges, seed: int) -> Passage:
    """Return sentences chosen at random: as many as fit in the sample, but at least one."""
    order = np.random.default_rng(seed).permutation(sentences.size)
    fitting = np.searchsorted(np.cumsum(sentences.lengths[order]), _SAMPLE_TOKENS, "right")
    chosen = sentences.take(np.sort(order[: max(1, fitting)]))
    return Passage(chosen.positions(), offsets_of(chosen.lengths))


def _sure_tags(weights: Weights, described: Described, bias: Bias, words: Array, bounds: Array) -> Array:
    """Return each token's tag where the network is sure of it, and -1 elsewhere.

    A word mostly keeps to one tag in a field, so each token's probabilities are first drawn toward its word's.
    """
    probabilities = _predict(weights, _word_vectors(weights, described), bias, words, bounds)
    by_word = summing_matrix(words, len(described.names)).astype(np.float32)
    word_probabilities = normalized(by_word @ probabilities)
    probabilities = normalized(probabilities * word_probabilities[words])
    return np.where(probabilities.max(1) > _SURE_PROBABILITY, probabilities.argmax(1), -1)


def _self_trained(field: Field, weights: Weights, described: Described, bias: Bias, seed: int) -> Weights:
    """Return the weights after training on their own surest tags in a sample of the field, rounded as if stored."""
    positions, bounds = _sample(field.index.sentences, seed)
    field_words = field.words_at(positions)
    if len(field_words) < _LEAST_SAMPLE_TOKENS:
        return weights
    # From here on, words are numbered among those of the sample.
    sample_words, words = np.unique(field_words, return_inverse=True)
    described = described.take(sample_words)
    tags = _sure_tags(weights, described, bias.take(sample_words), words, bounds)

    trained = {name: weight.copy() for name, weight in weights.items()}
    word_hiding = np.full(len(sample_words), _WORD_HIDING)
    steps = min(_MOST_STEPS, len(words) // training.BATCH_TOKENS)
    training.train(trained, described, Tagged(words, tags, bounds), word_hiding, steps, np.random.default_rng(seed))
    return network.rounded(trained)


def adapt(field: Field, source: Source, seed: int) -> Tagger:
    """Return the default tagger for a field, from a source that has a network."""
    described = _describe(field, source)
    bias = bias_of(field, source)
    weights = _self_trained(field, source.weights, described, bias, seed)
    vectors = _word_vectors(weights, described)
    common_count = int((field.vocabulary.frequencies >= _STORED_FREQUENCY).sum())  # the commonest words come first
    stored = replace(source, weights=weights).arrays() | {
        "field_words": models.pack(field.vocabulary.words[:common_count]),
        "field_vectors": vectors[:common_count].astype(np.float16),
    }
    return Tagger(_decoder(weights, vectors, bias), stored)


def is_stored_in(stored: dict[str, Array]) -> bool:
    """Tell whether a stored model is one that `adapt` made."""
    return "field_words" in stored


def restore(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """Return a stored tagger for new text. A word with no stored vector is described from that text alone."""
    vectors = _word_vectors(source.weights, _describe(field, source))
    stored_rows = index_in(field.vocabulary.words, models.unpack(stored["field_words"]))
    is_stored = stored_rows >= 0
    vectors[is_stored] = stored["field_vectors"][stored_rows[is_stored]]
    return Tagger(_decoder(source.weights, vectors, bias_of(field, source)), stored)
