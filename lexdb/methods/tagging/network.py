"""A small convolutional network from described words to the probabilities of tags: its weights, and how it is run.

It has three parts. The first two are the encoder, which knows nothing of tags.

1. The embedding gives each word a vector, whatever its context.
2. The layers turn the vectors of a sentence's words into a state for each token. Each layer reads the state of a token
   and those of the two at some distance from it, and adds to that state.
3. Each output turns a state into scores: one for the tags, and perhaps one for the universal tags.

`backpropagation.py` has a slower pass through the same network, which keeps what training needs.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import float_kernel
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.word_names import NO_NAME

# The arrays of a network, by the names under which they are stored:
#   names     (names, WIDTH)              a vector for each of the source's `features`
#   evidence  (kinds of evidence, WIDTH)  a vector for each
#   own       (WIDTH, WIDTH)              the embedding's hidden layer, which sees only the word's own description
#   edge      (WIDTH,)                    the state of every place beyond a sentence
#   layerN    (3 * WIDTH, WIDTH)          layer N, from the states to the left, of the token, and to the right
#   biasN     (WIDTH,)
#   OUTPUT    (WIDTH, labels)             an output, under its name
#   OUTPUT_bias  (labels,)
Weights = dict[str, Array]

# The names of the outputs.
TAGS = "out"
UNIVERSAL_TAGS = "universal"  # only where a tag does not settle the universal tag

# A change to either of these would spoil the built-in sources and users' stored models.
WIDTH = 80  # of a word's vector and of a token's state
DILATIONS = (1, 1, 2, 4)  # how far each layer looks to either side; a token's last state has seen as far as their sum

# The standard deviations of the weights before training.
_INITIAL_SCALES = {"names": 0.03, "evidence": 0.1, "own": 0.1, "edge": 0.1, "layer": 0.05, "out": 0.05, "bias": 0}

_BLOCK_TOKENS = 512  # are worked on at once, so that their states stay in the processor's cache
_NEGLIGIBLE_SCORE = -10  # a tag whose score is this far from the best gets the probability 0, which saves an `exp`
_BELOW_ANY_SCORE = -1e30


def initial(name_count: int, evidence_count: int, label_counts: dict[str, int], random: np.random.Generator) -> Weights:
    """Return random weights for training to begin from. `label_counts` has the size of each output."""

    def normal(kind: str, *shape: int) -> Array:
        return _INITIAL_SCALES[kind] * random.standard_normal(shape, np.float32)

    weights = {
        "names": normal("names", name_count, WIDTH),
        "evidence": normal("evidence", evidence_count, WIDTH),
        "own": normal("own", WIDTH, WIDTH),
        "edge": normal("edge", WIDTH),
    }
    for output, label_count in label_counts.items():
        weights[output] = normal("out", WIDTH, label_count)
        weights[f"{output}_bias"] = normal("bias", label_count)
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
def _encode_block(layers: Layers, vectors: Array, words: Array, bounds: Array, states: Array, messages: Array) -> None:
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
def encode(layers: Layers, vectors: Array, words: Array, bounds: Array) -> Array:
    """Return the last states, (tokens, WIDTH), of the tokens of some sentences, working on a block of them at a time.

    `words` has each token's row of `vectors`, and `bounds` begins at 0.
    """
    room = max(_BLOCK_TOKENS, np.diff(bounds).max())
    states = np.empty((len(words), WIDTH), np.float32)
    messages = np.empty((room, 3 * WIDTH), np.float32)
    sentence = 0
    while sentence < len(bounds) - 1:
        start = bounds[sentence]
        next_block = np.searchsorted(bounds, start + room, "right") - 1
        stop = bounds[next_block]
        block_bounds = bounds[sentence : next_block + 1] - start
        _encode_block(layers, vectors, words[start:stop], block_bounds, states[start:stop], messages[: stop - start])
        sentence = next_block
    return states


def scores(weights: Weights, output: str, states: Array) -> Array:
    """Return what one of the outputs makes of some states, as (tokens, labels)."""
    return np.asarray(states @ weights[output] + weights[f"{output}_bias"])


@float_kernel
def to_probabilities(token_scores: Array) -> None:
    """Turn each row of scores into its softmax, in place."""
    for row in token_scores:
        best = np.float32(_BELOW_ANY_SCORE)
        for label in range(len(row)):
            best = max(best, row[label])
        total = np.float32(0)
        for label in range(len(row)):
            row[label] = np.exp(row[label] - best) if row[label] - best > _NEGLIGIBLE_SCORE else 0
            total += row[label]
        for label in range(len(row)):
            row[label] /= total
