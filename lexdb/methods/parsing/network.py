"""The parser's network, which stands on the tagger's vectors of words: its weights, and how it is run.

1. A word's first state joins its vector in the tagger's encoder to one of the parser's own for its names. The
   encoder's layers are not used, since sweeps of the same cost parse better.
2. Each layer sweeps over the sentence, half of its units from the left and half from the right. A gate says how much
   of what has come before a unit keeps. So a token's state has seen all of its sentence.
3. The last state gives a token its roles: what it is like as a dependent, and as a head.
4. An arc's score is the product of the two tokens' roles, with the dependent's liking for a head at that distance. A
   root is a token that is its own head. The arc's label comes from a hidden layer over both tokens and the distance.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.kernels import float_kernel
from lexdb.methods.parsing.parser import ROOT
from lexdb.methods.tagging import network as encoder
from lexdb.methods.tagging.network import Weights, to_probabilities
from lexdb.methods.tagging.word_names import NO_NAME

# The arrays of a network, by the names under which they are stored. Each matrix X has a vector X_bias.
#   names     (names, _NAME_WIDTH)        a vector for each of the source's `features`
#   input     (INPUT_WIDTH, WIDTH)
#   gatesN    (WIDTH, 3 * WIDTH)          layer N, to what each unit keeps, takes in and shows
#   mixN      (WIDTH, WIDTH)              from what its units show, to what it adds to the state
#   ROLE      (WIDTH, the role's width)   for each field of `Roles`
#   distances (bands, _LABEL_WIDTH)       what the distance adds to the labels' hidden layer
#   labels    (_LABEL_WIDTH, labels)

# A change to any of these would spoil the built-in parsers and users' stored models.
WIDTH = 80
LAYERS = 5
_NAME_WIDTH = 32
_ARC_WIDTH = 64
_LABEL_WIDTH = 48
_BAND_EDGES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 24)  # the least distance in each band, to either side
NAME_SCALE = 3  # lets the names' vectors, each of which is seldom met, learn that much faster
ARC_SCALE = 0.2  # keeps the first scores of arcs small
INPUT_WIDTH = encoder.WIDTH + _NAME_WIDTH

_FARTHEST = _BAND_EDGES[-1]
_BAND_COUNT = 2 * len(_BAND_EDGES) + 1
_DISTANCES = np.arange(-_FARTHEST, _FARTHEST + 1)
_BANDS = len(_BAND_EDGES) + np.sign(_DISTANCES) * np.searchsorted(_BAND_EDGES, np.abs(_DISTANCES), "right")

_INITIAL_NAME_SCALE = 0.03
_INITIAL_DISTANCE_SCALE = 0.1
_DECISIVE_SCORE = 1e4
_EPSILON = np.float32(1e-5)  # keeps a state of zeros from a division by 0
_HALF = np.float32(0.5)
_ONE = np.float32(1)
_ZERO = np.float32(0)


class Roles(NamedTuple):
    """What the network makes of some tokens. Each array has a row for each."""

    as_dependent: Array
    as_head: Array
    reach: Array  # (tokens, bands): the token's liking for a head in each band of distances
    label_as_dependent: Array
    label_as_head: Array


_ROLE_WIDTHS = (_ARC_WIDTH, _ARC_WIDTH, _BAND_COUNT, _LABEL_WIDTH, _LABEL_WIDTH)


def initial(name_count: int, label_count: int, random: np.random.Generator) -> Weights:
    """Return random weights for training to begin from."""
    shapes = {"input": (INPUT_WIDTH, WIDTH), "labels": (_LABEL_WIDTH, label_count)}
    shapes |= {role: (WIDTH, width) for role, width in zip(Roles._fields, _ROLE_WIDTHS, strict=True)}
    for layer in range(LAYERS):
        shapes |= {f"gates{layer}": (WIDTH, 3 * WIDTH), f"mix{layer}": (WIDTH, WIDTH)}
    weights = {
        "names": _INITIAL_NAME_SCALE * random.standard_normal((name_count, _NAME_WIDTH), np.float32),
        "distances": _INITIAL_DISTANCE_SCALE * random.standard_normal((_BAND_COUNT, _LABEL_WIDTH), np.float32),
    }
    weights["names"][NO_NAME] = 0
    for name, (rows, columns) in shapes.items():
        weights[name] = (random.uniform(-1, 1, (rows, columns)) / np.sqrt(rows)).astype(np.float32)
        weights[f"{name}_bias"] = np.zeros(columns, np.float32)
    return weights


def affine(weights: Weights, name: str, inputs: Array) -> Array:
    """Return the product of some rows with one of the matrices, and its bias added."""
    outputs: Array = inputs @ weights[name]
    outputs += weights[f"{name}_bias"]
    return outputs


@float_kernel
def standardized(states: Array) -> tuple[Array, Array]:
    """Return each row scaled to a mean square of 1, and the factor that did it."""
    scaled = np.empty_like(states)
    factors = np.empty(len(states), states.dtype)
    for token in range(len(states)):
        squares = _ZERO
        for unit in range(states.shape[1]):
            squares += states[token, unit] * states[token, unit]
        factors[token] = 1 / np.sqrt(squares / states.shape[1] + _EPSILON)
        for unit in range(states.shape[1]):
            scaled[token, unit] = states[token, unit] * factors[token]
    return scaled, factors


def inputs_of(weights: Weights, vectors: Array, names: Array) -> Array:
    """Return, as (words, INPUT_WIDTH), the inputs of the words with some vectors of the encoder and some names."""
    own_vectors = NAME_SCALE * weights["names"][names].sum(1)
    return np.hstack([standardized(vectors)[0], own_vectors])


@float_kernel
def kept_share(gate: float) -> float:
    """Return a share from 0 to 1. It is shaped like the logistic function, but runs in vector registers."""
    return _HALF + _HALF * gate / np.sqrt(_ONE + gate * gate)  # type: ignore[no-any-return]


@float_kernel
def sweep(gates: Array, bounds: Array) -> tuple[Array, Array]:
    """Return what each unit holds at each token, and what it shows. `gates` is (tokens, 3 * WIDTH)."""
    half = WIDTH // 2
    held = np.empty((len(gates), WIDTH), gates.dtype)
    shown = np.empty_like(held)
    memory = np.empty(half, gates.dtype)
    for sentence in range(len(bounds) - 1):
        start = bounds[sentence]
        stop = bounds[sentence + 1]
        for side in range(2):
            first = side * half
            memory[:] = 0
            for step in range(stop - start):
                token = stop - 1 - step if side else start + step
                keeping = gates[token, first:]
                taking = gates[token, WIDTH + first :]
                showing = gates[token, 2 * WIDTH + first :]
                token_held = held[token, first:]
                token_shown = shown[token, first:]
                for unit in range(half):
                    memory[unit] = taking[unit] + kept_share(keeping[unit]) * (memory[unit] - taking[unit])
                    token_held[unit] = memory[unit]
                    token_shown[unit] = memory[unit] * max(showing[unit], _ZERO)
    return held, shown


def roles_of(weights: Weights, states: Array, bounds: Array) -> Roles:
    """Return the roles of the tokens of some sentences, given their first states, which are changed in place.

    `backpropagation.py` has the same pass, with dropout.
    """
    for layer in range(LAYERS):
        gates = affine(weights, f"gates{layer}", standardized(states)[0])
        states += affine(weights, f"mix{layer}", sweep(gates, bounds)[1])
    last_states = standardized(states)[0]
    return Roles(*(affine(weights, role, last_states) for role in Roles._fields))


@float_kernel
def band_of(distance: int) -> int:
    """Return the band of the distance from a dependent to its head."""
    return int(_BANDS[min(max(distance, -_FARTHEST), _FARTHEST) + _FARTHEST])


def bands_of(distances: Array) -> Array:
    """Return the same for each of some distances."""
    return np.asarray(_BANDS[distances.clip(-_FARTHEST, _FARTHEST) + _FARTHEST])


@float_kernel
def arc_scores(roles: Roles, start: int, stop: int) -> Array:
    """Return the score of each arc in the sentence from `start` to `stop`, as (dependents, heads)."""
    scores: Array = np.dot(roles.as_dependent[start:stop], roles.as_head[start:stop].T)
    for dependent in range(stop - start):
        reach = roles.reach[start + dependent]
        for head in range(stop - start):
            scores[dependent, head] = ARC_SCALE * scores[dependent, head] + reach[band_of(head - dependent)]
    return scores


@float_kernel
def label_layer(distances: Array, roles: Roles, dependents: Array, heads: Array) -> Array:
    """Return the labels' hidden layer for each of some arcs. `distances` is the array of weights of that name."""
    hidden = np.empty((len(heads), _LABEL_WIDTH), np.float32)
    for arc in range(len(heads)):
        of_dependent = roles.label_as_dependent[dependents[arc]]
        of_head = roles.label_as_head[heads[arc]]
        of_distance = distances[band_of(heads[arc] - dependents[arc])]
        for unit in range(_LABEL_WIDTH):
            hidden[arc, unit] = max(of_dependent[unit] + of_head[unit] + of_distance[unit], _ZERO)
    return hidden


def label_probabilities(weights: Weights, roles: Roles, dependents: Array, heads: Array) -> Array:
    """Return, as (arcs, labels), the probability of each label on each of some arcs. Only a root has ROOT."""
    scores = affine(weights, "labels", label_layer(weights["distances"], roles, dependents, heads))
    scores[:, ROOT] = np.where(dependents == heads, _DECISIVE_SCORE, -_DECISIVE_SCORE)
    to_probabilities(scores)
    return scores
