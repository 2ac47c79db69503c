"""The default tagger in a field: the network, the spelling codes, and a round of training on its own surest tags."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, concatenated_ranges, normalized, offsets_of, slices
from lexdb.base.sparse import summing_matrix
from lexdb.base.threads import parallel
from lexdb.methods.shared.lemmas import classical_singular
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import last_part
from lexdb.methods.tagging import network
from lexdb.methods.tagging.features import Described
from lexdb.text import languages

SAMPLE_TOKENS = 600_000
_LEAST_TOKENS = 20_000
_SURE = 0.8


class Bias(NamedTuple):
    """What is known of words beyond the network: each has one of a few rows of factors on its tags."""

    factors: Array
    row_of: Array
    kinds: Array  # for each word, 1 if it is hyphenated and 2 if it is a classical plural
    moves: list[tuple[int, int, int, float]]  # for words of a kind, a share of one tag's probability goes to another

    def applied(self, probabilities: Array, words: Array) -> Array:
        for kind, old, new, share in self.moves:
            chosen = np.flatnonzero(self.kinds[words] == kind)
            probabilities[chosen, new] += share * probabilities[chosen, old]
            probabilities[chosen, old] *= 1 - share
        chosen = np.flatnonzero(self.row_of[words])
        probabilities[chosen] = normalized((probabilities[chosen] + 1e-5) * self.factors[self.row_of[words[chosen]]])
        return probabilities


def bias_of(source: Source, words: list[str], fixed: dict[str, Array], field: dict[str, int]) -> Bias:
    """A code makes other tags unlikely, and a fix makes them impossible."""
    rows: dict[bytes, int] = {np.ones(len(source.tags)).tobytes(): 0}
    row_of = np.zeros(len(words), np.int32)
    for at, word in enumerate(words):
        if (allowed := fixed.get(word, fixed.get(word.lower()))) is None and (code := source.code(word)):
            allowed = code[1] + 0.01
        if allowed is not None:
            row_of[at] = rows.setdefault(allowed.tobytes(), len(rows))
    data = languages.data(source.language, "tagging")
    named = [(1, part, whole, 0.7) for part, whole in data.get("hyphenated", {}).items()]
    named += [(2, data["plurals"]["singular"], data["plurals"]["plural"], 0.9)] if "plurals" in data else []
    moves = [
        (kind, source.tags.index(a), source.tags.index(b), share)
        for kind, a, b, share in named
        if {a, b} <= set(source.tags)
    ]
    kinds = [
        1 if word.endswith(f"-{last_part(word)}") else 2 * bool(classical_singular(word, source, field))
        for word in words
    ]
    return Bias(np.array([np.frombuffer(row) for row in rows], np.float32), row_of, np.array(kinds, np.int8), moves)


def embed_all(weights: network.Weights, described: Described) -> Array:
    """Rounded as they are stored."""
    parts = (
        Described(described.names[part], described.evidence[part]) for part in slices(len(described.names), 10_000)
    )
    return np.vstack([network.embed(weights, part).astype(np.float16) for part in parts], dtype=np.float32)


def predict(weights: network.Weights, vectors: Array, bias: Bias, words: Array, bounds: Array) -> Array:
    frozen, found = network.Frozen.of(weights), np.empty((len(words), len(weights["out_bias"])), np.float32)

    def some(part: slice) -> None:
        own = bounds[part.start : part.stop + 1]
        network.forward(frozen, vectors, words, own, found)
        bias.applied(found[own[0] : own[-1]], words[own[0] : own[-1]])

    parallel(some, slices(len(bounds) - 1, 1000))
    return found


def self_train(
    weights: network.Weights, described: Described, bias: Bias, words: Array, bounds: Array, seed: int
) -> network.Weights:
    """A word mostly keeps to one tag in a field, so each token's tags are first drawn toward its word's."""
    if len(words) < _LEAST_TOKENS:
        return weights
    used, local = np.unique(words, return_inverse=True)
    described = Described(described.names[used], described.evidence[used])
    bias = bias._replace(row_of=bias.row_of[used], kinds=bias.kinds[used])
    found = predict(weights, embed_all(weights, described), bias, local, bounds)
    found = normalized(found * normalized(summing_matrix(local, len(used)).astype(np.float32) @ found)[local])
    labels = np.where(found.max(1) > _SURE, found.argmax(1), -1)
    weights = {name: value.copy() for name, value in weights.items()}
    steps = min(500, len(words) // 800)
    network.train(
        weights, described, local, labels, bounds, np.full(len(used), 0.3), steps, np.random.default_rng(seed)
    )
    return {name: value.astype(np.float16).astype(np.float32) for name, value in weights.items()}


def sample(starts: Array, lengths: Array, seed: int) -> tuple[Array, Array]:
    """The positions and bounds of some sentences, chosen at random."""
    order = np.random.default_rng(seed).permutation(len(starts))
    chosen = np.sort(order[: max(1, np.searchsorted(np.cumsum(lengths[order]), SAMPLE_TOKENS, "right"))])
    return concatenated_ranges(starts[chosen], lengths[chosen]), offsets_of(lengths[chosen])
