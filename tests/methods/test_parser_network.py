"""The parser's kernels, each beside a slow and obvious twin."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexdb.methods.attachment.tally import Tally
from lexdb.methods.parsing import backpropagation, network
from lexdb.methods.parsing.backpropagation import UNKNOWN, Batch
from lexdb.methods.parsing.trees import best_tree
from lexdb.methods.tagging import network as encoder


def is_projective_tree(heads):
    def ancestors(token):
        chain = [token]
        for _ in heads:
            chain.append(heads[chain[-1]])
        return chain

    roots = [token for token, head in enumerate(heads) if token == head]
    is_connected = len(roots) == 1 and all(roots[0] in ancestors(token) for token in range(len(heads)))
    spans = ((head, range(min(token, head), max(token, head))) for token, head in enumerate(heads))
    return is_connected and all(head in ancestors(between) for head, span in spans for between in span)


@given(st.integers(1, 5), st.integers(0, 1000))
def test_the_best_tree_is_the_best_of_all_whose_arcs_do_not_cross(size, seed):
    scores = np.random.default_rng(seed).standard_normal((size, size), np.float32)
    trees = filter(is_projective_tree, itertools.product(range(size), repeat=size))
    assert tuple(best_tree(scores)) == max(trees, key=lambda heads: scores[range(size), heads].sum())


def test_a_sweep_carries_each_half_through_its_own_sentence():
    gates = np.random.default_rng(0).standard_normal((7, 3 * network.WIDTH), np.float32)
    keeping, taking, showing = np.hsplit(gates, 3)
    kept = (1 + keeping / np.sqrt(1 + keeping**2)) / 2
    expected = np.zeros_like(taking)
    for sentence in range(3), range(3, 7):
        for tokens, units in (sentence, slice(network.WIDTH // 2)), (sentence[::-1], slice(network.WIDTH // 2, None)):
            memory = 0
            for token in tokens:
                memory = kept[token, units] * memory + (1 - kept[token, units]) * taking[token, units]
                expected[token, units] = memory * np.maximum(showing[token, units], 0)
    assert network.sweep(gates, np.array([0, 3, 7]))[1] == pytest.approx(expected, abs=1e-5)


def test_gradients_agree_with_finite_differences():
    random = np.random.default_rng(0)
    weights = network.initial(name_count=6, label_count=4, random=random)
    batch = Batch(
        names=random.integers(1, 6, (7, 3)),
        vectors=random.standard_normal((7, encoder.WIDTH), np.float32),
        bounds=np.array([0, 3, 7]),
        heads=np.array([1, 1, 1, 6, UNKNOWN, 6, 6]),
        labels=np.array([2, 0, 3, 1, UNKNOWN, 2, 0]),
    )

    def gradients(of):
        masks = np.random.default_rng(1)
        return backpropagation.gradients(of, batch, lambda shape, share: np.float32(masks.random(shape) > share))

    _, found = gradients(weights)
    assert set(found.values) == set(weights)
    for name, values in found.values.items():
        gradient = np.zeros_like(weights[name])
        gradient[found.rows.get(name, slice(None))] = values
        length = np.linalg.norm(gradient)
        step = np.float32(0.005) * gradient / max(length, 1e-3)
        above, below = (gradients(weights | {name: weights[name] + sign * step})[0] for sign in (1, -1))
        assert (above - below) / 0.01 == pytest.approx(length, rel=0.05, abs=1e-3), name


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(-3, 9))), st.integers(1, 40))
def test_a_tally_sums_the_first_keys_that_it_has_room_for(additions, capacity):
    expected = Counter()
    for first, second, amount in additions:
        if len(expected) < capacity or (first, second) in expected:
            expected[first, second] += amount
    tally = Tally(capacity)
    firsts, seconds, amounts = np.array(additions, int).reshape(-1, 3).T
    tally.add(amounts, firsts, seconds)
    keys = list(itertools.product(range(6), repeat=2))
    assert tally.at(*np.array(keys).T).tolist() == [expected[key] for key in keys]
