"""A first-order hidden Markov model: forward–backward, damped EM and Viterbi."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.base.kernels import kernel

BIGRAM_WEIGHT = 0.9


class Hmm(NamedTuple):
    transitions: Array  # P(tag | previous); the last row and column are the sentence's edge
    emissions: Array  # P(symbol | tag), a row to each symbol


class Expected(NamedTuple):
    transitions: Array
    emissions: Array
    log_likelihood: float


def smoothed_transitions(counts: Array) -> Array:
    """0.9·P(t | t′) + 0.1·P(t)."""
    return normalized(BIGRAM_WEIGHT * normalized(counts) + (1 - BIGRAM_WEIGHT) * normalized(counts.sum(0) + 1e-9))


def emissions_from(lexicon: Array, frequencies: Array) -> Array:
    """P(w | t) from P(t | w), by Bayes' rule with the field's frequencies."""
    return np.ascontiguousarray(normalized((lexicon * frequencies[:, None]).T).T)


@kernel
def _forward_backward(
    symbols: Array, bounds: Array, transitions: Array, emissions: Array, posteriors: Array, moves: Array
) -> float:
    """Each step is scaled to sum to 1, so no length underflows. Tags that a symbol cannot take are skipped."""
    edge, total = emissions.shape[1], 0.0
    back, weighted = np.zeros(edge), np.zeros(edge)
    for sentence in range(len(bounds) - 1):
        start, stop = bounds[sentence], bounds[sentence + 1]
        scales = np.empty(stop - start)
        for at in range(start, stop):
            for tag in range(edge):
                weighted[tag] = transitions[edge, tag] * (at == start)
            for previous in range(edge if at > start else 0):
                if posteriors[at - 1, previous]:
                    for tag in range(edge):
                        weighted[tag] += posteriors[at - 1, previous] * transitions[previous, tag]
            scale = 0.0
            for tag in range(edge):
                posteriors[at, tag] = weighted[tag] * emissions[symbols[at], tag]
                scale += posteriors[at, tag]
            posteriors[at] /= scale
            scales[at - start] = scale
        ending = (posteriors[stop - 1] * transitions[:edge, edge]).sum()
        total += np.log(scales).sum() + np.log(ending)
        back[:] = transitions[:edge, edge] / ending
        moves[:edge, edge] += posteriors[stop - 1] * back
        for at in range(stop - 1, start - 1, -1):
            for tag in range(edge):
                weighted[tag] = back[tag] * emissions[symbols[at], tag] / scales[at - start]
                posteriors[at, tag] *= back[tag]
            for previous in range(edge if at > start else 0):
                back[previous] = 0
                if posteriors[at - 1, previous]:
                    for tag in range(edge):
                        step = transitions[previous, tag] * weighted[tag]
                        back[previous] += step
                        moves[previous, tag] += posteriors[at - 1, previous] * step
        moves[edge, :edge] += posteriors[start]
    return total


def forward_backward(model: Hmm, symbols: Array, bounds: Array) -> tuple[Array, Array, float]:
    """Each token's P(tag), the expected transitions, and the log-likelihood."""
    posteriors, moves = np.zeros((len(symbols), model.emissions.shape[1])), np.zeros_like(model.transitions)
    return posteriors, moves, _forward_backward(symbols, bounds, *model, posteriors, moves)


def damped(model: Hmm, expected: Expected, damping: float) -> Hmm:
    """Keep the share `damping` of the old model. A tag that was never expected keeps all of it."""

    def mix(old: Array, counts: Array) -> Array:
        return np.where(counts.sum(1, keepdims=True) > 0, damping * old + (1 - damping) * normalized(counts), old)

    return Hmm(
        mix(model.transitions, expected.transitions),
        np.ascontiguousarray(mix(model.emissions.T, expected.emissions.T).T),
    )


@kernel
def viterbi(symbols: Array, bounds: Array, transitions: Array, emissions: Array) -> Array:
    edge, logs = emissions.shape[1], np.log(transitions)
    tags, before, now = np.zeros(len(symbols), np.int64), np.zeros(edge), np.zeros(edge)
    for sentence in range(len(bounds) - 1):
        start, stop = bounds[sentence], bounds[sentence + 1]
        sources = np.zeros((stop - start, edge), np.int16)
        for at in range(start, stop):
            for tag in range(edge):
                now[tag] = -np.inf
                if emissions[symbols[at], tag]:
                    best = logs[edge, tag] if at == start else -np.inf
                    for previous in range(edge if at > start else 0):
                        if before[previous] + logs[previous, tag] > best:
                            best, sources[at - start, tag] = before[previous] + logs[previous, tag], previous
                    now[tag] = best + np.log(emissions[symbols[at], tag])
            before, now = now, before
        tags[stop - 1] = (before + logs[:edge, edge]).argmax()
        for at in range(stop - 1, start, -1):
            tags[at - 1] = sources[at - start, tags[at]]
    return tags
