"""A small convolutional network from described words to tag probabilities, with its training."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, softmax
from lexdb.base.kernels import float_kernel
from lexdb.methods.tagging.features import Described

Weights = dict[str, Array]
WIDTH = 80
DILATIONS = (1, 1, 2, 4)
_GAP = max(DILATIONS)
_BATCH_TOKENS = 800
_BLOCK_TOKENS = 512
_DROPOUT = 0.2


def initial(names: int, evidence: int, tags: int, random: np.random.Generator) -> Weights:
    def normal(scale: float, *shape: int) -> Array:
        return scale * random.standard_normal(shape, np.float32)

    weights = {
        "names": normal(0.03, names, WIDTH),
        "evidence": normal(0.1, evidence, WIDTH),
        "out": normal(0.05, WIDTH, tags),
    }
    weights |= {"own": normal(0.1, WIDTH, WIDTH), "edge": normal(0.1, WIDTH), "out_bias": normal(0, tags)}
    for layer in range(len(DILATIONS)):
        weights |= {f"layer{layer}": normal(0.05, 3 * WIDTH, WIDTH), f"bias{layer}": normal(0, WIDTH)}
    weights["names"][0] = 0
    return weights


def _sums(weights: Weights, described: Described) -> Array:
    return np.asarray(
        weights["names"][described.names].sum(1) + described.evidence.astype(np.float32) @ weights["evidence"]
    )


def embed(weights: Weights, described: Described) -> Array:
    sums = _sums(weights, described)
    return np.asarray(sums + np.maximum(sums @ weights["own"], 0))


def _places(lengths: Array) -> Array:
    """The rows of the tokens, where sentences are laid out with gaps that no layer sees across."""
    return concatenated_ranges(offsets_of(lengths + _GAP)[:-1] + _GAP, lengths)


def _layers(weights: Weights, vectors: Array, places: Array, keep: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For each layer, its input in threes, what it adds, and the state after it."""
    size = places[-1] + 1 + _GAP
    state, is_token = np.tile(weights["edge"], (size, 1)), np.zeros((size - 2 * _GAP, 1), np.float32)
    state[places], is_token[places - _GAP] = vectors, 1
    for layer, reach in enumerate(DILATIONS):
        stacked = np.hstack([state[_GAP + shift : size - _GAP + shift] for shift in (-reach, 0, reach)])
        added = (
            np.maximum(stacked @ weights[f"layer{layer}"] + weights[f"bias{layer}"], 0)
            * is_token
            * keep[layer, : len(stacked)]
        )
        state[_GAP:-_GAP] += added
        yield stacked, added, state


class Frozen(NamedTuple):
    """The weights as `forward` takes them: a layer's three parts side by side, and what the edge gives through it."""

    layers: Array
    edges: Array
    biases: Array
    out: Array
    out_bias: Array

    @staticmethod
    def of(weights: Weights) -> "Frozen":
        numbers = range(len(DILATIONS))
        layers = np.array([np.hstack(np.vsplit(weights[f"layer{n}"], 3)) for n in numbers])
        biases = np.array([weights[f"bias{n}"] for n in numbers])
        return Frozen(layers, weights["edge"] @ layers, biases, weights["out"], weights["out_bias"])


@float_kernel
def forward(frozen: Frozen, vectors: Array, words: Array, bounds: Array, found: Array) -> None:
    """Fill `found` with the probabilities of the tags, a few sentences at a time, in buffers that stay in the cache."""
    room = max(_BLOCK_TOKENS, np.diff(bounds).max())
    state, parts = np.empty((room, WIDTH), np.float32), np.empty((room, 3 * WIDTH), np.float32)
    first = 0
    while first < len(bounds) - 1:
        last, base = np.searchsorted(bounds, bounds[first] + room, "right") - 1, bounds[first]
        size = bounds[last] - base
        for row in range(size):
            vector = vectors[words[base + row]]
            for unit in range(WIDTH):
                state[row, unit] = vector[unit]
        for layer, reach in enumerate(DILATIONS):
            np.dot(state[:size], frozen.layers[layer], parts[:size])
            edge, bias = frozen.edges[layer], frozen.biases[layer]
            for sentence in range(first, last):
                start, stop = bounds[sentence] - base, bounds[sentence + 1] - base
                for row in range(start, stop):
                    left, right = (
                        parts[row - reach] if row - reach >= start else edge,
                        parts[row + reach] if row + reach < stop else edge,
                    )
                    own, changed = parts[row], state[row]
                    for unit in range(WIDTH):
                        changed[unit] += max(
                            left[unit] + own[WIDTH + unit] + right[2 * WIDTH + unit] + bias[unit], np.float32(0)
                        )
        np.dot(state[:size], frozen.out, found[base : base + size])
        for scores in found[base : base + size]:
            best, total = np.float32(-1e30), np.float32(0)
            for tag in range(len(scores)):
                scores[tag] += frozen.out_bias[tag]
                best = max(best, scores[tag])
            for tag in range(len(scores)):
                scores[tag] = np.exp(scores[tag] - best) if scores[tag] - best > -10 else 0
                total += scores[tag]
            for tag in range(len(scores)):
                scores[tag] /= total
        first = last


def gradients(
    weights: Weights, described: Described, lengths: Array, tags: Array, keep: Array
) -> tuple[float, Weights, Array]:
    """The mean cross-entropy over the tokens with known tags, its gradients, and the rows of names that those are for.

    `keep` holds a dropout mask for each layer and one for the input.
    """
    places, sums = _places(lengths), _sums(weights, described)
    own = np.maximum(sums @ weights["own"], 0)
    trace = list(_layers(weights, (sums + own) * keep[-1, : len(sums)], places, keep))
    last, known = trace[-1][2][places], np.flatnonzero(tags >= 0)
    errors = softmax(last @ weights["out"] + weights["out_bias"])
    loss = -np.log(errors[known, tags[known]] + 1e-30).sum() / max(1, len(known))
    errors[known, tags[known]] -= 1
    errors *= (tags >= 0)[:, None] / max(1, len(known))
    found = {"out": last.T @ errors, "out_bias": errors.sum(0)}
    back = np.zeros_like(trace[-1][2])
    back[places] = errors @ weights["out"].T
    for layer, reach in reversed(list(enumerate(DILATIONS))):
        stacked, added, _ = trace[layer]
        local = back[_GAP:-_GAP] * (added > 0) * keep[layer, : len(added)]
        found |= {f"layer{layer}": stacked.T @ local, f"bias{layer}": local.sum(0)}
        for shift, part in zip((-reach, 0, reach), np.hsplit(local @ weights[f"layer{layer}"].T, 3), strict=True):
            back[_GAP + shift : len(back) - _GAP + shift] += part
    found["edge"] = back.sum(0) - back[places].sum(0)
    back = back[places] * keep[-1, : len(sums)]
    local = back * (own > 0)
    back += local @ weights["own"].T
    rows, columns = np.unique(described.names.ravel(), return_inverse=True)
    cells = (columns, np.repeat(np.arange(len(sums)), described.names.shape[1]))
    uses = sp.csr_array(((described.names.ravel() > 0).astype(np.float32), cells), (len(rows), len(sums)))
    found |= {"own": sums.T @ local, "evidence": described.evidence.astype(np.float32).T @ back, "names": uses @ back}
    return float(loss), found, rows


def _batches(bounds: Array, random: np.random.Generator) -> list[Array]:
    order = random.permutation(len(bounds) - 1)
    return np.split(order, np.flatnonzero(np.diff(np.cumsum(np.diff(bounds)[order]) // _BATCH_TOKENS)) + 1)


def train(
    weights: Weights,
    described: Described,
    words: Array,
    tags: Array,
    bounds: Array,
    forget: Array,
    steps: int,
    random: np.random.Generator,
) -> None:
    """By Adam.

    With the probability `forget` a word's own name is hidden, so that the network learns to do without it.
    """
    moments = {name: (np.zeros_like(value), np.zeros_like(value)) for name, value in weights.items()}
    waiting: list[Array] = []
    masks: Array = np.zeros((0, 0, 0), np.float32)
    for step in progress.steps("Training the tagger", steps):
        waiting = waiting or _batches(bounds, random)
        sentences = waiting.pop()
        lengths = np.diff(bounds)[sentences]
        tokens, size = concatenated_ranges(bounds[sentences], lengths), int((lengths + _GAP).sum())
        names, evidence = described.names[words[tokens]], described.evidence[words[tokens]]
        hidden = random.random(len(tokens)) < forget[words[tokens]]
        names[hidden, 0] = 0
        names[:, 3:] *= random.random((len(tokens), names.shape[1] - 3)) > np.where(hidden, 0.3, 0.1)[:, None]
        if masks.shape[1] < 2 * size or not step % 50:
            masks = (random.random((len(DILATIONS) + 1, 8 * size, WIDTH), np.float32) > _DROPOUT) / np.float32(
                1 - _DROPOUT
            )
        keep = masks[:, random.integers(masks.shape[1] - size) :]
        _, found, rows = gradients(weights, Described(names, evidence), lengths, tags[tokens], keep)
        rate = 0.004 * min(1, (step + 1) / 30) * (1 - step / steps)
        for name, gradient in found.items():
            (mean, square), at = moments[name], rows if name == "names" else slice(None)
            mean[at] = new_mean = 0.9 * mean[at] + 0.1 * gradient
            square[at] = new_square = 0.99 * square[at] + 0.01 * gradient**2
            weights[name][at] -= rate * (new_mean / (np.sqrt(new_square) + 1e-7) + 0.05 * weights[name][at])
