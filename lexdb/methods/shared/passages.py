"""Going through the tokens a stretch at a time, so that memory does not grow with the text."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lexdb.base import memory, progress
from lexdb.base.arrays import Array, concatenated_ranges, offsets_of
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

_TOKENS_AT_ONCE = 1 << 20
# What a method holds for each word or pair of words, it holds for so much text at a time. Models learn from as much.
PORTION_TOKENS = 12_000_000
_SAMPLED_RUNS = 200  # of sentences, which make an even sample


class Passage(NamedTuple):
    """Some whole sentences."""

    positions: Array  # (tokens,): in the corpus
    bounds: Array  # (sentences + 1,): where each sentence begins among `positions`, and where the last one ends


def passage_of(sentences: Ranges) -> Passage:
    """Return some sentences as one passage."""
    return Passage(sentences.positions(), offsets_of(sentences.lengths))


def sentences_in(index: Index, ranges: Ranges) -> Ranges:
    """Return the sentences that begin in some ranges. Where those follow each other, they are no copy."""
    sentences = index.sentences
    firsts, stops = sentences.starts.searchsorted(ranges.starts), sentences.starts.searchsorted(ranges.stops)
    if ranges.size and np.array_equal(firsts[1:], stops[:-1]):
        return sentences.take(slice(firsts[0], stops[-1]))
    return sentences.take(concatenated_ranges(firsts, stops - firsts))


def _cut(sentences: Ranges, part_count: int) -> list[Ranges]:
    """Return some sentences in up to so many parts, with about as many tokens each."""
    offsets = offsets_of(sentences.lengths)
    cuts = np.unique(offsets.searchsorted(np.linspace(0, offsets[-1], part_count + 1)))
    return [sentences.take(slice(first, stop)) for first, stop in pairwise(cuts)]


def portions(sentences: Ranges) -> list[Ranges]:
    """Return some sentences in as few parts as have up to about `PORTION_TOKENS` each."""
    return _cut(sentences, math.ceil(sentences.lengths.sum() / PORTION_TOKENS))


def even_sample(sentences: Ranges) -> Ranges:
    """Return runs of some sentences, evenly spread, that together make a portion: all, if they are no more than one."""
    portion_count = sentences.lengths.sum() / PORTION_TOKENS
    if portion_count <= 1:
        return sentences
    runs = _cut(sentences, math.ceil(_SAMPLED_RUNS * portion_count))
    chosen = [runs[int(number)] for number in np.arange(0, len(runs), portion_count)]
    return Ranges(*map(np.concatenate, zip(*chosen, strict=True)))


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
    memory.give_back()
    for step in progress.steps(stage, len(cuts) - 1):
        yield passage_of(sentences.take(slice(cuts[step], cuts[step + 1])))
        index.let_go()
    memory.give_back()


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
