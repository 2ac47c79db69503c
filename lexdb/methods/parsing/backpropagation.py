"""The gradients of the parser's weights: a forward pass with dropout that keeps a trace, and the way back through it.

`d_x` is the gradient of the loss with respect to x, and has the shape of x. The tagger's encoder is not trained here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import float_kernel
from lexdb.base.sparse import summing_matrix
from lexdb.methods.parsing import network
from lexdb.methods.parsing.network import ARC_SCALE, LAYERS, WIDTH, Roles, affine, band_of, kept_share, standardized
from lexdb.methods.tagging import network as encoder
from lexdb.methods.tagging.backpropagation import Gradients, cross_entropy, name_gradients
from lexdb.methods.tagging.network import Weights, to_probabilities

UNKNOWN = -1  # a head or a label that there is nothing to learn from

# The shares of the units that are dropped.
_INPUT_DROPOUT = 0.3
_STATE_DROPOUT = 0.15
_SHOWN_DROPOUT = 0.1
_LEAST_PROBABILITY = 1e-30  # keeps the loss finite

# From a shape and the share to drop: factors that are 0 for each dropped unit, and that keep the mean.
Masks = Callable[[tuple[int, ...], float], Array]


class Batch(NamedTuple):
    """The sentences of one step of training."""

    names: Array  # (tokens, names of a word)
    vectors: Array  # (tokens, the encoder's width): of their words
    bounds: Array  # (sentences + 1,)
    heads: Array  # (tokens,): the place of each one's head among the batch's tokens, or UNKNOWN
    labels: Array  # (tokens,)


class _Tape:
    """The products with matrices in one forward pass, each after dropout, and then their gradients."""

    def __init__(self, weights: Weights, masks: Masks) -> None:
        self._weights = weights
        self._masks = masks
        self._inputs: dict[str, tuple[Array, Array]] = {}  # by matrix: what went in, and the mask that was put on it
        self.gradients: Weights = {}

    def forward(self, name: str, inputs: Array, dropout: float) -> Array:
        """Return `affine` of some inputs."""
        mask = self._masks(inputs.shape, dropout)
        self._inputs[name] = (inputs * mask, mask)
        return affine(self._weights, name, self._inputs[name][0])

    def back(self, name: str, d_outputs: Array) -> Array:
        """Keep the gradients of a matrix and its bias, and return that of its inputs."""
        inputs, mask = self._inputs[name]
        self.gradients[name] = inputs.T @ d_outputs
        self.gradients[f"{name}_bias"] = d_outputs.sum(0)
        d_inputs: Array = d_outputs @ self._weights[name].T
        d_inputs *= mask
        return d_inputs


@float_kernel
def _back_through_standardizing(scaled: Array, factors: Array, d_scaled: Array) -> Array:
    d_states = np.empty_like(scaled)
    for token in range(len(scaled)):
        along = scaled.dtype.type(0)
        for unit in range(WIDTH):
            along += d_scaled[token, unit] * scaled[token, unit]
        along /= WIDTH
        for unit in range(WIDTH):
            d_states[token, unit] = factors[token] * (d_scaled[token, unit] - along * scaled[token, unit])
    return d_states


@float_kernel
def _back_through_sweep(gates: Array, held: Array, bounds: Array, d_shown: Array) -> Array:
    """Return the gradient of a layer's gates, going over each sentence against the direction of its sweep."""
    half = WIDTH // 2
    d_gates = np.empty_like(gates)
    d_memory = np.empty(half, gates.dtype)
    nothing = np.zeros(half, gates.dtype)
    one = gates.dtype.type(1)
    for sentence in range(len(bounds) - 1):
        start = bounds[sentence]
        stop = bounds[sentence + 1]
        for side in range(2):
            first = side * half
            d_memory[:] = 0
            for step in range(stop - start - 1, -1, -1):
                token = stop - 1 - step if side else start + step
                before = held[token + 1 if side else token - 1, first:] if step else nothing
                for unit in range(half):
                    column = np.uint64(first + unit)
                    keeping = gates[token, column]
                    taking = gates[token, np.uint64(WIDTH + first + unit)]
                    showing = gates[token, np.uint64(2 * WIDTH + first + unit)]
                    is_shown = gates.dtype.type(showing > 0)
                    d_held = d_memory[unit] + d_shown[token, column] * showing * is_shown
                    spread = one + keeping * keeping
                    slope = one / ((spread + spread) * np.sqrt(spread))  # of `kept_share`
                    d_memory[unit] = d_held * kept_share(keeping)
                    d_gates[token, column] = d_held * (before[unit] - taking) * slope
                    d_gates[token, np.uint64(WIDTH + first + unit)] = d_held - d_memory[unit]
                    d_showing = d_shown[token, column] * held[token, column] * is_shown
                    d_gates[token, np.uint64(2 * WIDTH + first + unit)] = d_showing
    return d_gates


@float_kernel
def _arc_loss(roles: Roles, bounds: Array, heads: Array, d_roles: Roles) -> float:
    """Return the mean cross-entropy of the known heads, and put the gradients of the roles in arcs into `d_roles`."""
    share = 1 / max(1, (heads != UNKNOWN).sum())
    loss = 0.0
    for sentence in range(len(bounds) - 1):
        start = bounds[sentence]
        stop = bounds[sentence + 1]
        d_scores = network.arc_scores(roles, start, stop)
        to_probabilities(d_scores)
        for dependent in range(stop - start):
            if heads[start + dependent] == UNKNOWN:
                d_scores[dependent] = 0
                continue
            right_head = heads[start + dependent] - start
            loss -= share * np.log(d_scores[dependent, right_head] + _LEAST_PROBABILITY)
            d_scores[dependent, right_head] -= 1
            for head in range(stop - start):
                d_roles.reach[start + dependent, band_of(head - dependent)] += share * d_scores[dependent, head]
                d_scores[dependent, head] *= share * ARC_SCALE
        d_roles.as_dependent[start:stop] = np.dot(d_scores, roles.as_head[start:stop])
        d_roles.as_head[start:stop] = np.dot(d_scores.T, roles.as_dependent[start:stop])
    return loss


def _label_loss(weights: Weights, tape: _Tape, roles: Roles, batch: Batch, d_roles: Roles) -> float:
    """Return the mean cross-entropy of the known labels, and put the gradients of their roles into `d_roles`."""
    tokens = np.arange(len(batch.heads))
    heads = np.where(batch.heads == UNKNOWN, tokens, batch.heads)
    hidden = network.label_layer(weights["distances"], roles, tokens, heads)
    loss, d_scores = cross_entropy(tape.forward("labels", hidden, _SHOWN_DROPOUT), batch.labels)
    d_sums = tape.back("labels", d_scores) * (hidden > 0)
    d_roles.label_as_dependent[:] = d_sums
    d_roles.label_as_head[:] = summing_matrix(heads, len(tokens)) @ d_sums
    by_band = summing_matrix(network.bands_of(heads - tokens), len(weights["distances"]))
    tape.gradients["distances"] = (by_band @ d_sums).astype(d_sums.dtype)
    return loss


def gradients(weights: Weights, batch: Batch, masks: Masks) -> tuple[float, Gradients]:
    """Return the loss of a batch, and the gradients of the weights."""
    tape = _Tape(weights, masks)
    states = tape.forward("input", network.inputs_of(weights, batch.vectors, batch.names), _INPUT_DROPOUT)
    layers = []
    for layer in range(LAYERS):
        scaled, factors = standardized(states)
        gates = tape.forward(f"gates{layer}", scaled, _STATE_DROPOUT)
        held, shown = network.sweep(gates, batch.bounds)
        states = states + tape.forward(f"mix{layer}", shown, _SHOWN_DROPOUT)
        layers.append((scaled, factors, gates, held))
    scaled, factors = standardized(states)
    roles = Roles(*(tape.forward(role, scaled, _STATE_DROPOUT) for role in Roles._fields))

    d_roles = Roles(*map(np.zeros_like, roles))
    loss = _arc_loss(roles, batch.bounds, batch.heads, d_roles) + _label_loss(weights, tape, roles, batch, d_roles)

    d_scaled = np.add.reduce([tape.back(role, d_role) for role, d_role in d_roles._asdict().items()])
    d_states = _back_through_standardizing(scaled, factors, d_scaled)
    for layer, (scaled, factors, gates, held) in reversed(list(enumerate(layers))):
        d_gates = _back_through_sweep(gates, held, batch.bounds, tape.back(f"mix{layer}", d_states))
        d_states = d_states + _back_through_standardizing(scaled, factors, tape.back(f"gates{layer}", d_gates))
    d_own_vectors = tape.back("input", d_states)[:, encoder.WIDTH :]
    name_rows, tape.gradients["names"] = name_gradients(batch.names, network.NAME_SCALE * d_own_vectors)
    return loss, Gradients(tape.gradients, rows={"names": name_rows})
