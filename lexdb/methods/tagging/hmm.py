"""A first-order hidden Markov model: forward–backward, damped EM and Viterbi.

Its states are tags, and what it emits are symbols, each of which stands for one word or for many. Sentences are given
as `symbols`, with one for each token, and `bounds`, with where each sentence begins and where the last one ends.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.base.kernels import kernel

_BIGRAM_WEIGHT = 0.9  # the paper's
TINY = 1e-9  # is added to counts and probabilities that must not be 0


class Hmm(NamedTuple):
    """A model's probabilities."""

    transitions: Array  # (tags + 1, tags + 1): P(column | row); the last row and column are the sentence's edge
    emissions: Array  # (symbols, tags): P(symbol | tag), where for tagging alone each row may be scaled at will


class Posteriors(NamedTuple):
    """What a model makes of some sentences."""

    tags: Array  # (tokens, tags): P(tag | the token's sentence)
    transitions: Array  # (tags + 1, tags + 1): the expected count of each
    log_likelihood: float


class Expected(NamedTuple):
    """The counts that a model expects in a text, from which EM makes the next model."""

    transitions: Array  # (tags + 1, tags + 1)
    emissions: Array  # (symbols, tags)
    log_likelihood: float


def tag_priors(counts: Array) -> Array:
    """Return P(t), which is never 0, from a matrix of counts with a column for each tag."""
    return normalized(counts.sum(0) + TINY)


def smoothed_transitions(counts: Array) -> Array:
    """Return 0.9·P(t | t′) + 0.1·P(t), from the counts of transitions."""
    return normalized(_BIGRAM_WEIGHT * normalized(counts) + (1 - _BIGRAM_WEIGHT) * tag_priors(counts))


def emissions_from(lexicon: Array, frequencies: Array) -> Array:
    """Return P(w | t) from a lexicon of P(t | w), by Bayes' rule with each symbol's frequency in the field."""
    joint = lexicon * frequencies[:, None]
    return np.ascontiguousarray(normalized(joint.T).T)


@kernel
def _forward(model: Hmm, symbols: Array, forward: Array) -> Array:
    """Fill `forward`, (tokens, tags), with P(tag | the symbols so far) for one sentence.

    Each row is scaled to sum to 1, so that no length underflows. Return what each was divided by.
    """
    transitions, emissions = model
    tag_count = emissions.shape[1]
    edge = tag_count
    scales = np.empty(len(symbols))
    predicted = transitions[edge, :tag_count].copy()  # P(tag | the symbols before the token)
    for token in range(len(symbols)):
        if token > 0:
            predicted.fill(0)
            for previous in range(tag_count):
                if forward[token - 1, previous]:  # most tags are impossible for a symbol
                    for tag in range(tag_count):
                        predicted[tag] += forward[token - 1, previous] * transitions[previous, tag]
        scale = 0.0
        for tag in range(tag_count):
            forward[token, tag] = predicted[tag] * emissions[symbols[token], tag]
            scale += forward[token, tag]
        for tag in range(tag_count):
            forward[token, tag] /= scale
        scales[token] = scale
    return scales


@kernel
def _backward(model: Hmm, symbols: Array, scales: Array, posteriors: Array, expected_transitions: Array) -> float:
    """Turn one sentence's forward probabilities into posteriors, in place, and add to the expected transitions.

    Return the probability that the sentence ends where it does, given its symbols.
    """
    transitions, emissions = model
    tag_count = emissions.shape[1]
    edge = tag_count
    ending: float = (posteriors[-1] * transitions[:tag_count, edge]).sum()
    backward = transitions[:tag_count, edge] / ending  # P(what follows the token | tag), scaled
    expected_transitions[:tag_count, edge] += posteriors[-1] * backward
    onward = np.empty(tag_count)  # P(the token and what follows it | tag), scaled
    for token in range(len(symbols) - 1, -1, -1):
        for tag in range(tag_count):
            onward[tag] = backward[tag] * emissions[symbols[token], tag] / scales[token]
            posteriors[token, tag] *= backward[tag]
        if token == 0:
            break
        for previous in range(tag_count):
            forward = posteriors[token - 1, previous]
            total = 0.0
            if forward:
                for tag in range(tag_count):
                    through_tag = transitions[previous, tag] * onward[tag]
                    total += through_tag
                    expected_transitions[previous, tag] += forward * through_tag
            backward[previous] = total
    expected_transitions[edge, :tag_count] += posteriors[0]
    return ending


@kernel
def _forward_backward(model: Hmm, symbols: Array, bounds: Array, posteriors: Array, transitions: Array) -> float:
    """Fill `posteriors`, add to the expected `transitions`, and return the log-likelihood."""
    log_likelihood = 0.0
    for sentence in range(len(bounds) - 1):
        tokens = slice(bounds[sentence], bounds[sentence + 1])
        scales = _forward(model, symbols[tokens], posteriors[tokens])
        ending = _backward(model, symbols[tokens], scales, posteriors[tokens], transitions)
        log_likelihood += np.log(scales).sum() + np.log(ending)
    return log_likelihood


def forward_backward(model: Hmm, symbols: Array, bounds: Array) -> Posteriors:
    """Return the probabilities of each token's tags, with the expected transitions and the log-likelihood."""
    tags = np.zeros((len(symbols), model.emissions.shape[1]))
    transitions = np.zeros_like(model.transitions)
    log_likelihood = _forward_backward(model, symbols, bounds, tags, transitions)
    return Posteriors(tags, transitions, log_likelihood)


def damped(model: Hmm, expected: Expected, damping: float) -> Hmm:
    """Return the next model of EM, which keeps the share `damping` of the old one.

    A tag that was never expected keeps all of its old probabilities.
    """

    def mixed(old: Array, counts: Array) -> Array:
        was_expected = counts.sum(1, keepdims=True) > 0
        return np.where(was_expected, damping * old + (1 - damping) * normalized(counts), old)

    transitions = mixed(model.transitions, expected.transitions)
    emissions = mixed(model.emissions.T, expected.emissions.T).T
    return Hmm(transitions, np.ascontiguousarray(emissions))


@kernel
def _best_path(log_transitions: Array, emissions: Array, symbols: Array, tags: Array) -> None:
    """Fill `tags` with the likeliest sequence for one sentence."""
    tag_count = emissions.shape[1]
    edge = tag_count
    # The log probability of the best path that ends in each tag, at this token and at the one before.
    scores = np.empty(tag_count)
    previous_scores = np.empty(tag_count)
    best_previous = np.zeros((len(symbols), tag_count), np.int16)
    for token in range(len(symbols)):
        scores, previous_scores = previous_scores, scores
        for tag in range(tag_count):
            emission = emissions[symbols[token], tag]
            if not emission:
                scores[tag] = -np.inf
            elif token == 0:
                scores[tag] = log_transitions[edge, tag] + np.log(emission)
            else:
                best = -np.inf
                for previous in range(tag_count):
                    score = previous_scores[previous] + log_transitions[previous, tag]
                    if score > best:
                        best = score
                        best_previous[token, tag] = previous
                scores[tag] = best + np.log(emission)
    tags[-1] = (scores + log_transitions[:tag_count, edge]).argmax()
    for token in range(len(symbols) - 1, 0, -1):
        tags[token - 1] = best_previous[token, tags[token]]


@kernel
def viterbi(model: Hmm, symbols: Array, bounds: Array) -> Array:
    """Return each token's tag in the likeliest sequence of tags for its sentence."""
    log_transitions = np.log(model.transitions)
    tags = np.zeros(len(symbols), np.int64)
    for sentence in range(len(bounds) - 1):
        tokens = slice(bounds[sentence], bounds[sentence + 1])
        _best_path(log_transitions, model.emissions, symbols[tokens], tags[tokens])
    return tags
