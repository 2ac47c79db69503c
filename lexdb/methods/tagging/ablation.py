"""What decided a word's tags in the default tagger: how far their odds fall when each kind of input is taken away."""

from typing import NamedTuple

import numpy as np
from scipy.special import logit, logsumexp

from lexdb.base.arrays import Array, offsets_of, softmax
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import default_tagger, network, word_names
from lexdb.methods.tagging.bias import Bias, bias_of
from lexdb.methods.tagging.features import Described, EvidenceColumns
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.word_names import NO_NAME, OWN_NAME

_LEAST_PROBABILITY = 0.001  # of a tag or of all the others, when the rules' effect is measured

_NAMES: dict[str, int | slice] = {
    "the word itself, as the source has it": OWN_NAME,
    "its shape and length": word_names.SHAPE_NAMES,
    "its beginning and ending": word_names.AFFIX_NAMES,
    "its forms in the dictionary": word_names.DICTIONARY_NAMES,
}


class Weight(NamedTuple):
    """What one kind of input adds to the log odds of a tag, on average over the tokens that got the tag."""

    tag: str
    cause: str
    log_odds: float


def _log_odds(scores: Array) -> Array:
    """Return, as (tokens, tags), the log odds of each tag against all the others."""
    others = np.where(np.eye(scores.shape[1], dtype=bool), -np.inf, scores[:, None, :])
    return np.asarray(scores - logsumexp(others, axis=2))


def _gain_by_bias(bias: Bias, scores: Array, words: Array) -> Array:
    """Return, as (tokens, tags), what the corrections add to the log odds that some scores give."""
    probabilities = softmax(scores)
    corrected = probabilities.copy()
    bias.apply(corrected, words)
    bounds = (_LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
    return np.asarray(logit(corrected.clip(*bounds)) - logit(probabilities.clip(*bounds)))


def _without_each_input(source: Source, described: Described, word: int) -> dict[str, Described]:
    """Return a word's description without each kind of input. Its evidence gives way to that of the average word."""
    columns = EvidenceColumns.of(source)
    evidence = {
        "the words that it stands beside in the corpus": columns.contexts,
        "its related forms in the corpus": columns.forms,
        "its capitals in the corpus": columns.capitals,
    }
    usual_evidence = described.evidence.mean(0, dtype=np.float32)
    lessened = {cause: described.take(np.array([word])) for cause in [*_NAMES, *evidence]}
    for cause, name_columns in _NAMES.items():
        lessened[cause].names[:, name_columns] = NO_NAME
    for cause, evidence_columns in evidence.items():
        lessened[cause].evidence[:, evidence_columns] = usual_evidence[evidence_columns]
    return lessened


class _Trial:
    """The sentences of a field, run through the network with a vector of one's choice for one word."""

    def __init__(self, field: Field, source: Source, vectors: Array, word: int) -> None:
        self._weights = source.weights
        self._layers = network.Layers.of(source.weights)
        self._vectors = vectors
        self._word = word
        self.words = field.words_at(field.sentences.positions())
        self.bounds = offsets_of(field.sentences.lengths)

    def scores(self, vector: Array, tokens: Array) -> Array:
        """Return the scores of the tags at some tokens, where the word is put with some vector."""
        vectors = self._vectors.copy()
        vectors[self._word] = vector
        words = self.words.copy()
        words[tokens] = self._word
        states = network.encode(self._layers, vectors, words, self.bounds)
        return network.scores(self._weights, network.TAGS, states[tokens])


def weigh(
    field: Field, source: Source, described: Described, stored: dict[str, Array], tag_at: dict[int, str]
) -> list[Weight]:
    """Return what each kind of input did for each tag of one word. `tag_at` has the tag at each of its positions."""
    vectors = default_tagger.restored_vectors(field, source, described, stored)
    positions = np.array(list(tag_at))
    tokens = field.sentences.positions().searchsorted(positions)
    word = int(field.words_at(positions)[0])
    trial = _Trial(field, source, vectors, word)

    scores = trial.scores(vectors[word], tokens)
    log_odds = _log_odds(scores)
    whole = network.embed(source.weights, described.take(np.array([word])))[0]
    gains = {}
    for cause, lessened in _without_each_input(source, described, word).items():
        lost = whole - network.embed(source.weights, lessened)[0]
        gains[cause] = log_odds - _log_odds(trial.scores(vectors[word] - lost, tokens))
    # Elsewhere is at random tokens of the same sentences.
    elsewhere = np.random.default_rng(0).integers(trial.bounds[:-1], trial.bounds[1:])
    gains["the rest of each sentence"] = log_odds - _log_odds(trial.scores(vectors[word], elsewhere)).mean(0)
    is_fixed = field.fixes.key_of(field.vocabulary.words[word]) is not None
    corrector = "your fix" if is_fixed else "the language's rules"
    gains[corrector] = _gain_by_bias(bias_of(field, source), scores, trial.words[tokens])

    tags = np.array([source.tags.index(tag) for tag in tag_at.values()])
    return [
        Weight(source.tags[tag], cause, float(gain[tags == tag, tag].mean()))
        for tag in np.unique(tags)
        for cause, gain in gains.items()
    ]
