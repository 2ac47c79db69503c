"""The gradients of the network's weights: a forward pass that keeps a trace, and the way back through it.

`encode` and `encoder_gradients` know nothing of tags, so any output can be trained on the encoder's states, as
`label_gradients` trains those of the tagger.

The sentences of a batch are laid out as the rows of one array, with a gap before, between and after them that no layer
sees across. A row in a gap has the state of the edge.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, softmax
from lexdb.methods.tagging import network
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.network import DILATIONS, Weights
from lexdb.methods.tagging.word_names import NO_NAME

GAP = max(DILATIONS)  # in rows
_INNER = slice(GAP, -GAP)  # the rows without the first and the last gap, which are those that a layer works on
_LEAST_PROBABILITY = 1e-30  # keeps the loss finite


class Dropout(NamedTuple):
    """Factors that are 0 for each unit that is dropped. The arrays may have more rows than are needed."""

    vectors: Array  # (tokens, WIDTH): on the words' vectors
    layers: Array  # (layers, inner rows, WIDTH): on what each layer adds


class Batch(NamedTuple):
    """The sentences of one step of training."""

    tokens: Described  # with a row for each token
    lengths: Array  # (sentences,)
    dropout: Dropout


class _LayerTrace(NamedTuple):
    """What went into a layer and what came out."""

    inputs: Array  # (inner rows, 3 * WIDTH): the states to the left, of the row, and to the right
    added: Array  # (inner rows, WIDTH)


class Trace(NamedTuple):
    """The encoder's output for a batch, and what the way back needs."""

    states: Array  # (tokens, WIDTH): after the last layer
    token_rows: Array  # (tokens,): the row of each in the layout with gaps
    sums: Array  # (tokens, WIDTH): the summed inputs
    refinement: Array  # (tokens, WIDTH): what the embedding's hidden layer added to them
    layers: list[_LayerTrace]


class Gradients(NamedTuple):
    """The gradients of a loss, by the names of the weights."""

    values: Weights
    rows: dict[str, Array]  # for a weight whose gradient covers only some of its rows, those rows


def _token_rows(lengths: Array) -> Array:
    """Return the row of each token, where sentences of these lengths are laid out with gaps."""
    starts = offsets_of(lengths + GAP)[:-1] + GAP
    return concatenated_ranges(starts, lengths)


def _windows(rows: Array, reach: int) -> list[Array]:
    """Return three views of an array: its inner rows shifted to the left by `reach`, unshifted, and to the right."""
    return [rows[GAP + shift : len(rows) - GAP + shift] for shift in (-reach, 0, reach)]


def _row_count(token_rows: Array) -> int:
    """Return the number of rows in the layout, with its last gap."""
    return int(token_rows[-1]) + 1 + GAP


def encode(weights: Weights, batch: Batch) -> Trace:
    """Run the encoder on a batch, with dropout."""
    sums = network.summed_inputs(weights, batch.tokens)
    refinement = network.refinement(weights, sums)
    token_rows = _token_rows(batch.lengths)
    states = np.tile(weights["edge"], (_row_count(token_rows), 1))
    states[token_rows] = (sums + refinement) * batch.dropout.vectors[: len(sums)]
    is_token = np.zeros((len(states), 1), np.float32)
    is_token[token_rows] = 1

    layers = []
    for layer, reach in enumerate(DILATIONS):
        inputs = np.hstack(_windows(states, reach))
        activations = np.maximum(inputs @ weights[f"layer{layer}"] + weights[f"bias{layer}"], 0)
        added = activations * is_token[_INNER] * batch.dropout.layers[layer, : len(inputs)]
        states[_INNER] += added
        layers.append(_LayerTrace(inputs, added))
    return Trace(states=states[token_rows], token_rows=token_rows, sums=sums, refinement=refinement, layers=layers)


# In what follows, `d_x` is the gradient of the loss with respect to x, and has the shape of x.


def _back_through_layers(weights: Weights, batch: Batch, trace: Trace, d_states: Array) -> tuple[Weights, Array]:
    """Return the gradients of the layers' weights, and that of the tokens' vectors."""
    gradients = {}
    d_rows = np.zeros((_row_count(trace.token_rows), network.WIDTH), trace.states.dtype)
    d_rows[trace.token_rows] = d_states
    for layer, reach in reversed(list(enumerate(DILATIONS))):
        inputs, added = trace.layers[layer]
        d_products = d_rows[_INNER] * (added > 0) * batch.dropout.layers[layer, : len(added)]
        gradients[f"layer{layer}"] = inputs.T @ d_products
        gradients[f"bias{layer}"] = d_products.sum(0)
        d_inputs = d_products @ weights[f"layer{layer}"].T
        for window, d_window in zip(_windows(d_rows, reach), np.hsplit(d_inputs, 3), strict=True):
            window += d_window
    d_tokens = d_rows[trace.token_rows]
    gradients["edge"] = d_rows.sum(0) - d_tokens.sum(0)  # the sum over the gaps
    return gradients, d_tokens * batch.dropout.vectors[: len(d_tokens)]


def name_gradients(names: Array, d_sums: Array) -> tuple[Array, Array]:
    """Return the distinct names that some tokens have, and the gradient of each one's vector. NO_NAME's is 0."""
    token_count, names_per_token = names.shape
    uses = names.ravel()
    distinct, name_of_use = np.unique(uses, return_inverse=True)
    token_of_use = np.repeat(np.arange(token_count), names_per_token)
    is_named = (uses != NO_NAME).astype(np.float32)
    use_counts = sp.csr_array((is_named, (name_of_use, token_of_use)), (len(distinct), token_count))
    return distinct, use_counts @ d_sums


def encoder_gradients(weights: Weights, batch: Batch, trace: Trace, d_states: Array) -> Gradients:
    """Return the gradients of the encoder's weights, given that of `trace.states`."""
    gradients, d_vectors = _back_through_layers(weights, batch, trace, d_states)
    d_products = d_vectors * (trace.refinement > 0)
    gradients["own"] = trace.sums.T @ d_products
    d_sums = d_vectors + d_products @ weights["own"].T
    gradients["evidence"] = batch.tokens.evidence.astype(np.float32).T @ d_sums
    name_rows, gradients["names"] = name_gradients(batch.tokens.names, d_sums)
    return Gradients(gradients, rows={"names": name_rows})


def cross_entropy(scores: Array, tags: Array) -> tuple[float, Array]:
    """Return the mean cross-entropy of the tokens whose tag is not -1, and its gradient with respect to the scores."""
    has_tag = tags >= 0
    tagged_count = max(1, int(has_tag.sum()))
    right_cells = (np.flatnonzero(has_tag), tags[has_tag])
    probabilities = softmax(scores)
    loss = -np.log(probabilities[right_cells] + _LEAST_PROBABILITY).sum() / tagged_count
    d_scores = probabilities.copy()
    d_scores[right_cells] -= 1
    d_scores *= has_tag[:, None] / tagged_count
    return float(loss), d_scores


def label_gradients(weights: Weights, batch: Batch, labels: dict[str, Array]) -> tuple[float, Gradients]:
    """Return the loss of a batch and the weights' gradients. `labels` has, by output, each token's, or -1."""
    trace = encode(weights, batch)
    total_loss = 0.0
    d_states = np.zeros_like(trace.states)
    of_outputs = {}
    for output, token_labels in labels.items():
        loss, d_scores = cross_entropy(network.scores(weights, output, trace.states), token_labels)
        total_loss += loss
        d_states += d_scores @ weights[output].T
        of_outputs[output] = trace.states.T @ d_scores
        of_outputs[f"{output}_bias"] = d_scores.sum(0)
    gradients = encoder_gradients(weights, batch, trace, d_states)
    gradients.values.update(of_outputs)
    return total_loss, gradients
