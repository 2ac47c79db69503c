"""A Markov model that segments and tags unspaced text, with a character-class model for the words that it lacks."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized, offsets_of
from lexdb.base.kernels import kernel
from lexdb.base.sparse import summing_matrix
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.characters import BREAK, Tagged
from lexdb.methods.shared.passages import transition_pairs

_OWN_STATES = 120
_LONGEST_MIXED, _LONGEST = 6, 40


class Unknown(NamedTuple):
    """Log probabilities, learned from the source's rare words, for the states that take new ones."""

    states: Array
    beginnings: Array  # by state, first class and length
    steps: Array  # by state, class and next class


class Model(NamedTuple):
    tag_of_state: Array
    transitions: Array  # logs; the last state is the sentence's edge
    words: list[str]
    entries: sp.csr_array  # log P(word | state)
    classes: list[str]
    unknown: Unknown
    letters: dict[str, int]  # in how many of the source's words each character is


def _unknown(source: Tagged, states: Array, classes: list[str], totals: Array) -> Unknown:
    rare = np.flatnonzero(np.bincount(source.word_of)[source.word_of] <= 1)
    rare = rare if len(rare) else np.arange(len(states))
    sizes = np.bincount(states[rare], minlength=len(totals))
    open_states = np.flatnonzero(sizes >= max(1, len(rare) / 500))
    beginnings, steps = (
        np.zeros((len(totals), len(classes), _LONGEST + 1)),
        np.zeros((len(totals), len(classes), len(classes))),
    )
    for state, word in zip(states[rare].tolist(), source.word_of[rare].tolist(), strict=True):
        own = [classes.index(characters.character_class(c)) for c in source.words[word]]
        beginnings[state, own[0], min(len(own), _LONGEST)] += 1
        np.add.at(steps[state], (own[:-1], own[1:]), 1)
    usual = normalized(beginnings.sum(0) + 0.8 ** np.arange(_LONGEST + 1) / 10)
    firsts = normalized(beginnings.sum(2) + 0.02) * (sizes / np.maximum(1, totals))[:, None]
    beginnings = firsts[..., None] * normalized(beginnings + 3 * usual)
    return Unknown(
        open_states,
        np.log(beginnings[open_states]),
        np.log(normalized(steps + 0.01 + np.eye(len(classes)))[open_states]),
    )


def train(source: Tagged, added: list[tuple[str, str, float]], lexicalised: bool) -> Model:
    """`added` has further words with their tags and counts.

    By default the commonest morphemes are states of their own.
    """
    k, tags = len(source.tags), np.where(source.tag_of < 0, np.bincount(source.tag_of + 1)[1:].argmax(), source.tag_of)
    pairs, pair_of, sizes = np.unique(
        source.word_of.astype(np.int64) * k + tags, return_inverse=True, return_counts=True
    )
    own = np.argsort(-sizes, kind="stable")[: min(_OWN_STATES, int((sizes >= 50).sum())) * lexicalised]
    state_of_pair = pairs % k
    state_of_pair[own] = k + np.arange(len(own))
    states, tag_of_state, edge = (
        state_of_pair[pair_of],
        np.concatenate([np.arange(k), pairs[own] % k, [k]]),
        k + len(own),
    )
    before, after = transition_pairs(states, source.bounds, edge)
    moves = sp.coo_array((np.ones(len(before)), (before, after)), (edge + 1,) * 2).toarray()
    usual = normalized(moves.sum(0) + 0.01)
    by_tag = normalized((summing_matrix(tag_of_state, k + 1) @ moves)[tag_of_state] + 20 * usual)
    rows = {word: row for row, word in enumerate(source.words)}
    extra = [
        (rows.setdefault(word, len(rows)), source.tags.index(tag), count)
        for word, tag, count in added
        if tag in source.tags
    ]
    cells = np.vstack([np.column_stack([pairs // k, state_of_pair, sizes]), np.array(extra).reshape(-1, 3)])
    entries = sp.csr_array((cells[:, 2].astype(float), cells[:, :2].T.astype(int)), (len(rows), edge))
    entries.data = np.log(entries.data / entries.sum(0)[entries.indices])
    letters = "".join(source.words)
    classes = sorted({*map(characters.character_class, set(letters)), "OTHER"})
    frequencies = dict(zip(*(column.tolist() for column in np.unique(list(letters), return_counts=True)), strict=True))
    unknown = _unknown(source, states, classes, np.bincount(states, minlength=edge))
    return Model(
        tag_of_state, np.log(normalized(moves + 30 * by_tag)), list(rows), entries, classes, unknown, frequencies
    )


@kernel
def _best_path(
    codes: Array, classes: Array, spelling: Array, bonus: Array, matches: tuple[Array, Array, Array],
    entries: tuple[Array, Array, Array], transitions: Array, unknown: Unknown,
) -> Array:  # fmt: skip
    """Viterbi over the lattice of each line. Returns rows of start, stop and state, last word first."""
    edge, found, count = len(transitions) - 1, np.zeros((len(codes), 3), np.int64), 0
    breaks = np.flatnonzero(codes == BREAK)
    room = np.diff(breaks).max() + 1
    scores, origins = np.empty((room, edge + 1), np.float32), np.empty((room, edge + 1, 2), np.int32)
    entering, previous, alive = np.empty(edge + 1), np.empty(edge + 1, np.int64), np.empty(edge + 1, np.int64)
    for line in range(len(breaks) - 2, -1, -1):
        first, size = breaks[line] + 1, breaks[line + 1] - breaks[line] - 1
        scores[: size + 1] = -np.inf
        scores[0, edge] = 0
        for at in range(size + 1):
            place, living, best = first + at, 0, scores[at].max()
            for state in range(edge + 1):
                if scores[at, state] > best - 15:
                    alive[living] = state
                    living += 1
            entering[:] = -np.inf
            for state in alive[:living]:
                for following in range(edge + 1):
                    if scores[at, state] + transitions[state, following] > entering[following]:
                        entering[following], previous[following] = (
                            scores[at, state] + transitions[state, following],
                            state,
                        )
            if at == size or not living:
                continue
            entering += bonus[place]
            for match in range(matches[0][place], matches[0][place + 1]):
                stop = at + matches[1][match]
                for entry in range(entries[0][matches[2][match]], entries[0][matches[2][match] + 1]):
                    state = entries[1][entry]
                    if entering[state] + entries[2][entry] > scores[stop, state]:
                        scores[stop, state] = entering[state] + entries[2][entry]
                        origins[stop, state, 0], origins[stop, state, 1] = at, previous[state]
            for row, state in enumerate(unknown.states):
                inside, changes = 0.0, 0
                for length in range(1, min(_LONGEST, size - at) + 1):
                    last = place + length - 1
                    if length > 1:
                        changes += classes[last] != classes[last - 1]
                        if (
                            changes > 2
                            or (changes and length > _LONGEST_MIXED)
                            or codes[last] == 32
                            or codes[place] == 32
                        ):
                            break
                        inside += unknown.steps[row, classes[last - 1], classes[last]]
                    inside += spelling[last]
                    score = entering[state] + inside + unknown.beginnings[row, classes[place], length]
                    if score > scores[at + length, state]:
                        scores[at + length, state] = score
                        origins[at + length, state, 0], origins[at + length, state, 1] = at, previous[state]
        stop, state = size, previous[edge]
        while stop:
            found[count, 0], found[count, 1], found[count, 2] = first + origins[stop, state, 0], first + stop, state
            count += 1
            stop, state = origins[stop, state, 0], origins[stop, state, 1]
    return found[:count]


def segment(model: Model, codes: Array, bonus: Array) -> tuple[Array, Array, Array]:
    """The starts, stops and tags of the words. `bonus` is added to a path's score where it begins a word."""
    alphabet = characters.alphabet(codes)
    names = {
        c: name if (name := characters.character_class(c)) in model.classes else "OTHER"
        for c in {*alphabet, *model.letters}
    }
    classes = characters.mapped(codes, {c: model.classes.index(names[c]) for c in alphabet})
    totals = dict.fromkeys(model.classes, 5.0)
    for c, name in names.items():
        totals[name] += model.letters.get(c, 0) + 0.5
    spelling = np.log([(model.letters.get(c, 0) + 0.5) / totals[names[c]] for c in alphabet])[
        characters.mapped(codes, {c: n for n, c in enumerate(alphabet)})
    ]
    parts = [
        (starts, np.full(len(starts), length), words)
        for length, starts, words in characters.occurrences(codes, model.words)
    ]
    starts, lengths, words = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(starts, kind="stable")
    matches = offsets_of(np.bincount(starts, minlength=len(codes))), lengths[order], words[order]
    entries = model.entries.indptr.astype(np.int64), model.entries.indices.astype(np.int64), model.entries.data
    rows = _best_path(
        codes, classes, spelling, bonus.astype(float), matches, entries, model.transitions, model.unknown
    )[::-1]
    rows = rows[codes[rows[:, 0]] != ord(" ")]
    return rows[:, 0], rows[:, 1], model.tag_of_state[rows[:, 2]]
