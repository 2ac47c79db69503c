"""Training the Markov model that segments and tags unspaced text. `lattice` applies it.

A *state* is a tag. In a lexicalised model, the commonest pairs of word and tag are states of their own, which are
numbered after the tags. The last state, the *edge*, begins and ends each sentence.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Compressed, compressed, summing_matrix
from lexdb.methods.extraction import unknown_words
from lexdb.methods.extraction.guide import Morphemes
from lexdb.methods.extraction.repeats import pair_keys
from lexdb.methods.extraction.unknown_words import Alphabet, UnknownWords
from lexdb.methods.shared.passages import transition_pairs

_MOST_LEXICAL_STATES = 120  # each further state slows the search
_LEAST_LEXICAL_FREQUENCY = 50  # a rarer pair has too few transitions to learn from

# A state's transitions are smoothed towards those of its tag, and a tag's towards the frequencies of the states. A
# weight is how many transitions the smoothing adds, so a larger one trusts those that were seen less.
_TAG_PRIOR_WEIGHT = 30
_FREQUENCY_PRIOR_WEIGHT = 20
_STATE_PRIOR = 0.01  # for each state, so that no transition is impossible


class AddedWord(NamedTuple):
    """An entry for the dictionary, besides those of the source."""

    word: str
    tag: str
    frequency: float  # as if in the source


class Model(NamedTuple):
    """A hidden Markov model of a source's words and tags."""

    tag_of_state: Array  # (states + 1,): indices into the source's tags; the edge has the one after the last
    transitions: Array  # (states + 1, states + 1): log P(the column's state | the row's state before it)
    words: list[str]  # the dictionary: the source's words, and then the added ones
    emissions: Compressed  # (words, states), by rows: log P(word | state)
    alphabet: Alphabet
    unknown: UnknownWords


class _Entries(NamedTuple):
    """The distinct pairs of word and tag in a source."""

    words: Array  # (entries,): indices into the source's words
    states: Array  # (entries,)
    frequencies: Array  # (entries,)


class _States(NamedTuple):
    """The states of a model, and where the source has them."""

    tags: Array  # (states + 1,): as `Model.tag_of_state`
    of_morpheme: Array  # (morphemes,)
    entries: _Entries

    @property
    def edge(self) -> int:
        """The number of the edge, which is also how many other states there are."""
        return len(self.tags) - 1


def train(source: Morphemes, added: list[AddedWord], *, lexicalised: bool) -> Model:
    """Return the model of a source. An added word is left out if the source lacks its tag."""
    states = _states(source, _MOST_LEXICAL_STATES if lexicalised else 0)
    words, emissions = _dictionary(source, states, added)
    alphabet = unknown_words.alphabet_of(source)
    return Model(
        tag_of_state=states.tags,
        transitions=_transitions(source, states),
        words=words,
        emissions=emissions,
        alphabet=alphabet,
        unknown=unknown_words.train(source, states.of_morpheme, states.edge, alphabet.classes),
    )


def _states(source: Morphemes, most_lexical_states: int) -> _States:
    """Choose the states. A morpheme without a tag is given the commonest."""
    tag_count = len(source.tags)
    commonest_tag = np.bincount(source.tag_of[source.is_tagged]).argmax()
    tag_of = np.where(source.is_tagged, source.tag_of, commonest_tag)
    keys, entry_of, frequencies = np.unique(
        pair_keys(source.word_of, tag_of, tag_count), return_inverse=True, return_counts=True
    )
    entry_words, entry_tags = np.divmod(keys, tag_count)

    lexical_count = min(most_lexical_states, int((frequencies >= _LEAST_LEXICAL_FREQUENCY).sum()))
    lexical_entries = np.argsort(-frequencies, kind="stable")[:lexical_count]
    entry_states = entry_tags.copy()
    entry_states[lexical_entries] = tag_count + np.arange(lexical_count)
    return _States(
        tags=np.concatenate([np.arange(tag_count), entry_tags[lexical_entries], [tag_count]]),
        of_morpheme=entry_states[entry_of],
        entries=_Entries(words=entry_words, states=entry_states, frequencies=frequencies),
    )


def _transitions(source: Morphemes, states: _States) -> Array:
    """Return `Model.transitions`."""
    before, after = transition_pairs(states.of_morpheme, source.bounds, states.edge)
    shape = (len(states.tags), len(states.tags))
    counts = sp.coo_array((np.ones(len(before)), (before, after)), shape).toarray()
    counts_after_tag = summing_matrix(states.tags, len(source.tags) + 1) @ counts

    by_frequency = normalized(counts.sum(0) + _STATE_PRIOR)
    by_tag = normalized(counts_after_tag[states.tags] + _FREQUENCY_PRIOR_WEIGHT * by_frequency)
    by_state = normalized(counts + _TAG_PRIOR_WEIGHT * by_tag)
    return np.asarray(np.log(by_state))


def _dictionary(source: Morphemes, states: _States, added: list[AddedWord]) -> tuple[list[str], Compressed]:
    """Return `Model.words` and `Model.emissions`. An added word has the plain state of its tag."""
    usable = [entry for entry in added if entry.tag in source.tags]
    words = list(dict.fromkeys([*source.words, *(entry.word for entry in usable)]))
    row_of_word = {word: row for row, word in enumerate(words)}
    added_rows = np.array([row_of_word[entry.word] for entry in usable], int)
    added_states = np.array([source.tags.index(entry.tag) for entry in usable], int)
    added_frequencies = np.array([entry.frequency for entry in usable], float)

    rows = np.concatenate([states.entries.words, added_rows])
    columns = np.concatenate([states.entries.states, added_states])
    frequencies = np.concatenate([states.entries.frequencies, added_frequencies])
    emissions = sp.csr_array((frequencies, (rows, columns)), (len(words), states.edge))
    state_totals = emissions.sum(0)
    emissions.data = np.log(emissions.data / state_totals[emissions.indices])
    return words, compressed(emissions)
