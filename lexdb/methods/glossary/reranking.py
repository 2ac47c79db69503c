"""Putting the undecided candidates in a new order, by what those that people have accepted and rejected are like.

A logistic model learns how the decisions differ from the scores: by the evidence, by the topic, and word by word. Its
weights are held near 0, so a few decisions move only what is most like them.
"""

import numpy as np
import pyarrow.compute as pc
import scipy.sparse as sp
from scipy.optimize import minimize
from scipy.special import expit, logit

from lexdb.base.arrays import Array, dense_numbers, string_array, to_numpy
from lexdb.base.sparse import Sparse, pair_counts
from lexdb.methods.terms.stored import Descriptions

# How far a weight is expected to be from 0, in log odds.
_OF_EVIDENCE = 0.1  # for one standard deviation
_OF_TOPIC = 0.7
_OF_WORD = 0.7
_OF_ALL = 1.0  # the same for every candidate: some people accept more than others
_WORD_LETTERS = 6  # words that begin with the same so many are taken as one
_SCORE_MARGIN = 1e-4  # keeps the log odds finite


def _word_features(headwords: list[str]) -> Sparse:
    """Return which words each headword has, as (headwords, words)."""
    words = pc.split_pattern_regex(pc.utf8_lower(string_array(headwords)), r"[ /'’-]")
    numbers = dense_numbers(to_numpy(pc.utf8_slice_codeunits(words.flatten(), 0, _WORD_LETTERS)))
    return pair_counts(to_numpy(pc.list_parent_indices(words)), numbers, (len(headwords), numbers.max() + 1))


def _dense_features(descriptions: Descriptions) -> Array:
    evidence = descriptions.evidence - descriptions.evidence.mean(0)
    deviations = evidence.std(0)
    evidence /= np.where(deviations > 0, deviations, 1)
    return np.hstack([_OF_EVIDENCE * evidence, _OF_TOPIC * descriptions.topics, np.full((len(evidence), 1), _OF_ALL)])


def _fit(features: Sparse, log_odds: Array, is_accepted: Array) -> Array:
    """Return the likeliest weights, given that each has a standard normal prior."""

    def loss_and_gradient(weights: Array) -> tuple[float, Array]:
        sums = log_odds + features @ weights
        loss = np.logaddexp(0, sums).sum() - sums @ is_accepted + weights @ weights / 2
        return loss, features.T @ (expit(sums) - is_accepted) + weights

    return np.asarray(minimize(loss_and_gradient, np.zeros(features.shape[1]), jac=True, method="L-BFGS-B").x)


def reranked(descriptions: Descriptions, scores: Array, is_accepted: Array, is_rejected: Array) -> Array:
    """Return, for each candidate, the one whose score it takes.

    The undecided ones only change places, so as many pass the threshold as did before.
    """
    decided = np.flatnonzero(is_accepted | is_rejected)
    undecided = np.flatnonzero(~is_accepted & ~is_rejected)
    takes_from = np.arange(len(scores))
    if not len(decided):
        return takes_from
    dense = _dense_features(descriptions)
    words = _OF_WORD * _word_features(descriptions.words)
    words = words[:, np.unique(words[decided].indices)]
    log_odds = logit(scores.clip(_SCORE_MARGIN, 1 - _SCORE_MARGIN))
    weights = _fit(
        sp.hstack([sp.csr_array(dense[decided]), words[decided]], "csr"), log_odds[decided], is_accepted[decided]
    )
    dense_weights, word_weights = np.split(weights, [dense.shape[1]])
    new_log_odds = log_odds + dense @ dense_weights + words @ word_weights
    new_order = undecided[np.argsort(-new_log_odds[undecided], kind="stable")]
    takes_from[new_order] = undecided[np.argsort(-scores[undecided], kind="stable")]
    return takes_from
