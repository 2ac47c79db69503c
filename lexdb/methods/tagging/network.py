"""A small convolutional network from described words to the probabilities of tags: its weights, and how it is run.

It has three parts. The first two are the encoder, which knows nothing of tags.

1. The embedding gives each word a vector, whatever its context.
2. The layers turn the vectors of a sentence's words into a state for each token. Each layer reads the state of a token
   and those of the two at some distance from it, and adds to that state.
3. The output turns each state into probabilities.

`backpropagation.py` has a slower pass through the same network, which keeps what training needs.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import float_kernel
from lexdb.methods.tagging.features import NO_NAME, Described

# The arrays of a network, by the names under which they are stored:
#   names     (names, WIDTH)              a vector for each of the source's `features`
#   evidence  (kinds of evidence, WIDTH)  a vector for each
#   own       (WIDTH, WIDTH)              the embedding's hidden layer, which sees only the word's own description
#   edge      (WIDTH,)                    the state of every place beyond a sentence
#   layerN    (3 * WIDTH, WIDTH)          layer N, from the states to the left, of the token, and to the right
#   biasN     (WIDTH,)
#   out       (WIDTH, tags)               the output
#   out_bias  (tags,)
Weights = dict[str, Array]

# A change to either of these needs the built-in source to be rebuilt with `build.py`.
WIDTH = 80  # of a word's vector and of a token's state
DILATIONS = (1, 1, 2, 4)  # how far each layer looks to either side; a token's last state has seen as far as their sum

# The standard deviations of the weights before training.
_INITIAL_SCALES = {"names": 0.03, "evidence": 0.1, "own": 0.1, "edge": 0.1, "layer": 0.05, "out": 0.05, "bias": 0}

_BLOCK_TOKENS = 512  # are worked on at once, so that their states stay in the processor's cache
_NEGLIGIBLE_SCORE = -10  # a tag whose score is this far from the best gets the probability 0, which saves an `exp`
_BELOW_ANY_SCORE = -1e30


def initial(name_count: int, evidence_count: int, tag_count: int, random: np.random.Generator) -> Weights:
    """Return random weights for training to begin from."""

    def normal(kind: str, *shape: int) -> Array:
        return _INITIAL_SCALES[kind] * random.standard_normal(shape, np.float32)

    weights = {
        "names": normal("names", name_count, WIDTH),
        "evidence": normal("evidence", evidence_count, WIDTH),
        "out": normal("out", WIDTH, tag_count),
        "own": normal("own", WIDTH, WIDTH),
        "edge": normal("edge", WIDTH),
        "out_bias": normal("bias", tag_count),
    }
    for layer in range(len(DILATIONS)):
        weights[f"layer{layer}"] = normal("layer", 3 * WIDTH, WIDTH)
        weights[f"bias{layer}"] = normal("bias", WIDTH)
    weights["names"][NO_NAME] = 0
    return weights


def rounded(weights: Weights) -> Weights:
    """Return the weights as they will be once they have been stored, in 16 bits, and loaded again."""
    return {name: weight.astype(np.float16).astype(np.float32) for name, weight in weights.items()}


def summed_inputs(weights: Weights, described: Described) -> Array:
    """Return, as (words, WIDTH), the sum of the vectors of each word's names and of its evidence."""
    from_names = weights["names"][described.names].sum(1)
    from_evidence = described.evidence.astype(np.float32) @ weights["evidence"]
    return np.asarray(from_names + from_evidence)


def refinement(weights: Weights, sums: Array) -> Array:
    """Return what the embedding's hidden layer adds to the summed inputs."""
    return np.asarray(np.maximum(sums @ weights["own"], 0))


def embed(weights: Weights, described: Described) -> Array:
    """Return the words' vectors, as (words, WIDTH)."""
    sums = summed_inputs(weights, described)
    return np.asarray(sums + refinement(weights, sums))


class Layers(NamedTuple):
    """The layers' weights as the kernels take them.

    A layer's three matrices stand side by side. One product then gives each token's three *messages*: what it gives as
    a left neighbour, as the token itself, and as a right neighbour.
    """

    matrices: Array  # (layers, WIDTH, 3 * WIDTH)
    edge_messages: Array  # (layers, 3 * WIDTH): those of a place beyond the sentence
    biases: Array  # (layers, WIDTH)

    @staticmethod
    def of(weights: Weights) -> "Layers":
        """Return the layers of a network."""
        layers = range(len(DILATIONS))
        matrices = np.array([np.hstack(np.vsplit(weights[f"layer{layer}"], 3)) for layer in layers])
        biases = np.array([weights[f"bias{layer}"] for layer in layers])
        return Layers(matrices, weights["edge"] @ matrices, biases)


@float_kernel
def encode_block(layers: Layers, vectors: Array, words: Array, bounds: Array, states: Array, messages: Array) -> None:
    """Fill `states`, (tokens, WIDTH), with the last states of the tokens of a few sentences.

    `words` has each token's row of `vectors`, and `bounds` begins at 0. `messages`, (tokens, 3 * WIDTH), is work space.
    """
    for token in range(len(words)):
        vector = vectors[words[token]]
        for unit in range(WIDTH):
            states[token, unit] = vector[unit]
    for layer, reach in enumerate(DILATIONS):
        np.dot(states, layers.matrices[layer], messages)
        edge = layers.edge_messages[layer]
        bias = layers.biases[layer]
        for sentence in range(len(bounds) - 1):
            start = bounds[sentence]
            stop = bounds[sentence + 1]
            for token in range(start, stop):
                left = messages[token - reach] if token - reach >= start else edge
                middle = messages[token]
                right = messages[token + reach] if token + reach < stop else edge
                state = states[token]
                for unit in range(WIDTH):
                    total = left[unit] + middle[WIDTH + unit] + right[2 * WIDTH + unit] + bias[unit]
                    state[unit] += max(total, np.float32(0))


@float_kernel
def _output_block(states: Array, out: Array, out_bias: Array, probabilities: Array) -> None:
    """Fill `probabilities`, (tokens, tags), with the softmax of each state's scores."""
    np.dot(states, out, probabilities)
    for scores in probabilities:
        best = np.float32(_BELOW_ANY_SCORE)
        for tag in range(len(scores)):
            scores[tag] += out_bias[tag]
            best = max(best, scores[tag])
        total = np.float32(0)
        for tag in range(len(scores)):
            scores[tag] = np.exp(scores[tag] - best) if scores[tag] - best > _NEGLIGIBLE_SCORE else 0
            total += scores[tag]
        for tag in range(len(scores)):
            scores[tag] /= total


@float_kernel
def forward(
    layers: Layers, out: Array, out_bias: Array, vectors: Array, words: Array, bounds: Array, probabilities: Array
) -> None:
    """Fill in the rows of `probabilities`, (tokens, tags), that lie within `bounds`, a block of sentences at a time.

    `words` has each token's row of `vectors`. `bounds` may cover only some of the tokens.
    """
    room = max(_BLOCK_TOKENS, np.diff(bounds).max())
    states = np.empty((room, WIDTH), np.float32)
    messages = np.empty((room, 3 * WIDTH), np.float32)
    sentence = 0
    while sentence < len(bounds) - 1:
        start = bounds[sentence]
        next_block = np.searchsorted(bounds, start + room, "right") - 1
        stop = bounds[next_block]
        size = stop - start
        block_bounds = bounds[sentence : next_block + 1] - start
        encode_block(layers, vectors, words[start:stop], block_bounds, states[:size], messages[:size])
        _output_block(states[:size], out, out_bias, probabilities[start:stop])
        sentence = next_block
