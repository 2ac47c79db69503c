"""Going through the tokens a stretch at a time, so that memory does not grow with the text."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array, offsets_of
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

_TOKENS_AT_ONCE = 1 << 20


class Passage(NamedTuple):
    """Some whole sentences."""

    positions: Array  # (tokens,): in the corpus
    bounds: Array  # (sentences + 1,): where each sentence begins among `positions`, and where the last one ends


def passage_of(sentences: Ranges) -> Passage:
    """Return some sentences as one passage."""
    return Passage(sentences.positions(), offsets_of(sentences.lengths))


def passages(
    index: Index,
    stage: str,
    tokens: int = _TOKENS_AT_ONCE,
    sentences: Ranges | None = None,
    *,
    whole_documents: bool = False,
) -> Iterator[Passage]:
    """Yield all the sentences, or the given ones, in passages of about `tokens`.

    Progress is reported as `stage`. With `whole_documents`, no passage ends inside a document.
    """
    if sentences is None:
        sentences = index.sentences
    if not sentences.size:
        return
    offsets = index.documents.around(sentences.starts).starts if whole_documents else offsets_of(sentences.lengths)[:-1]
    inner_cuts = np.flatnonzero(np.diff(offsets // tokens)) + 1
    cuts = [0, *inner_cuts, sentences.size]
    for step in progress.steps(stage, len(cuts) - 1):
        yield passage_of(sentences.take(slice(cuts[step], cuts[step + 1])))


def sample_of(sentences: Ranges, tokens: int, seed: int) -> Passage:
    """Return sentences chosen at random: as many as fit in so many tokens, but at least one."""
    order = np.random.default_rng(seed).permutation(sentences.size)
    fitting = np.searchsorted(np.cumsum(sentences.lengths[order]), tokens, "right")
    chosen = sentences.take(np.sort(order[: max(1, fitting)]))
    return passage_of(chosen)


def neighbor_values(values: Array, bounds: Array, distance: int, outside: int) -> Array:
    """Return, for each token of a passage, the value `distance` places after it, or `outside` beyond its sentence.

    `values` has one value for each token. A negative distance looks back.
    """
    shifted = np.roll(values, -distance)
    lengths = np.diff(bounds)
    for step in range(abs(distance)):
        near_edge = bounds[1:] - 1 - step if distance > 0 else bounds[:-1] + step
        shifted[near_edge[lengths > step]] = outside
    return shifted


def transition_pairs(states: Array, bounds: Array, edge: int) -> tuple[Array, Array]:
    """Return the state before and the state after each move of a Markov chain through a passage.

    `states` has the state of each token. A sentence begins and ends in the state `edge`, so both arrays have one item
    for each token and one for each sentence.
    """
    last_states = states[bounds[1:] - 1]
    before = np.append(neighbor_values(states, bounds, -1, edge), last_states)
    after = np.append(states, np.full(len(last_states), edge))
    return before, after
