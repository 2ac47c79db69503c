"""Vectors whose cosines rank similar words.

The default's have two parts. The words near a word tell its topic: that part is positive PMI, reduced by SVD (Levy,
Goldberg and Dagan 2015). The fine classes next to it tell how it behaves. `syntactic_contexts` adds a third.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, unit_rows
from lexdb.base.sparse import Sparse, drop_smallest, summing_matrix
from lexdb.methods.classes import forms
from lexdb.methods.classes.contexts import Contexts, root_shares
from lexdb.methods.classes.corpus_contexts import Counted, look_up
from lexdb.methods.classes.model import Model
from lexdb.methods.classes.svd import truncated_svd
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.store.database import Database

MOST_CELLS = 12_000_000  # of a matrix of counts. 10M tokens do not reach it, and beyond it the rarest are dropped.
_MOST_WORDS = 60_000
_LEAST_FREQUENCY = 5  # a rarer word has too few contexts to go by
_SMALL_CORPUS = 100_000  # up to this many tokens, rarer words are taken too

# What a word counts for as a context, at the distances 1, 2, ... on either side.
WINDOW_WEIGHTS = (1.0, 1.0, 1.0, 0.8, 0.6)
_CONTEXT_POWER = 0.75  # of the contexts' frequencies, so that rare ones do not seem telling
_PMI_SHIFT = 0.7  # is taken off each PMI, so that weak ties are dropped
_PMI_DIMENSIONS = 256
_SINGULAR_VALUE_POWER = 0.15  # at 0 all dimensions would count alike, and at 1 the leading ones would rule

_BEHAVIOUR_DIMENSIONS = 32
_BEHAVIOUR_SHARE = 0.1  # of a cosine. The topic has the rest.


class Thesaurus(NamedTuple):
    """Words, commonest first, with their vectors."""

    words: list[str]
    vectors: Array  # (words, dimensions): of length 1
    row_of_form: Array  # (forms of the model,): each form's place in `words`, or -1
    parts_of_speech: Array | None = None  # (words,): a number for each one's commonest, where the corpus has tags

    def vectors_of(self, chosen_forms: Array) -> Array:
        """Return the vector of each of some forms, with zeros for a form that has none."""
        rows = self.row_of_form[chosen_forms]
        return np.where(rows[:, None] >= 0, self.vectors[rows], 0)


def paper_thesaurus(model: Model, profiles: Sparse, leaves: Array) -> Thesaurus:
    """Return the vectors that the paper's tree was built from. `leaves` has the form at each of its leaves."""
    contexts = model.contexts
    vectors = model.space.vectors(profiles[leaves].toarray(), contexts.frequencies[leaves])
    return Thesaurus([contexts.names[form] for form in leaves], vectors, model.unit_of_form)


def _choose_words(contexts: Contexts) -> tuple[list[str], Array]:
    """Return the words of the thesaurus, and each form's row among them or -1.

    Forms that differ only in case share a row, which has the name of the commonest.
    """
    usual_case: dict[str, str] = {}
    names = [usual_case.setdefault(name.lower(), name) for name in contexts.names]
    words, frequencies, word_of_form = forms.gather(names, contexts.frequencies)
    least_frequency = _LEAST_FREQUENCY if contexts.tokens > _SMALL_CORPUS else 1
    common_enough = int((frequencies >= least_frequency).sum())
    size = max(1, min(_MOST_WORDS, common_enough))
    return words[:size], np.where(word_of_form < size, word_of_form, -1)


def _window_counts(db: Database, counted: Counted, row_of_form: Array, size: int) -> Sparse:
    """Return the matrix (words, words) of how often two words are near each other, weighted by their distance."""
    folding = summing_matrix(row_of_form, size)
    row_of_id = look_up(row_of_form, counted.form_of_id)
    following = sp.csr_array((size, size), dtype=np.float32)
    for distance, weight in enumerate(WINDOW_WEIGHTS, 1):
        if distance <= counted.contexts.window and not counted.is_of_sample:
            pairs = folding @ counted.contexts.pairs[distance - 1] @ folding.T
        else:
            pairs = pair_counts(db, row_of_id, size, distance, most_cells=MOST_CELLS)
        following += (weight * pairs).astype(np.float32)
        drop_smallest(following, MOST_CELLS)
    return following + following.T


def _adjacent_counts(contexts: Contexts, profiles: Sparse) -> Sparse:
    """Return the part of the profiles that is about the distances -1 and 1, for the forms of `contexts`."""
    middle = profiles.shape[1] // 2
    block_width = middle // contexts.window
    return profiles[: contexts.size, middle - block_width : middle + block_width]


def positive_pmi(counts: Sparse) -> Sparse:
    """Return log(P(word, context) / (P(word)·P(context))) less the shift, where that is above 0. Words are rows."""
    cells = counts.tocoo()
    word_totals = counts.sum(1)
    context_totals = counts.sum(0) ** _CONTEXT_POWER
    pmi = np.log(cells.data * context_totals.sum() / (word_totals[cells.row] * context_totals[cells.col]))
    pmi -= _PMI_SHIFT
    kept = pmi > 0
    return sp.csr_array((pmi[kept].astype(np.float32), (cells.row[kept], cells.col[kept])), counts.shape)


def reduced_pmi(counts: Sparse) -> Array:
    """Return each word's positive PMI with some contexts, reduced and of length 1. Words are rows."""
    vectors, singular_values = truncated_svd(positive_pmi(counts), _PMI_DIMENSIONS)
    return unit_rows(vectors * singular_values**_SINGULAR_VALUE_POWER)


def _behaviour_vectors(adjacent_counts: Sparse) -> Array:
    """Return the principal components of the roots of each word's shares of the classes next to it, of length 1."""
    roots = root_shares(adjacent_counts).toarray().astype(np.float32)
    roots -= roots.mean(0)
    _, axes = np.linalg.eigh(roots.T @ roots)
    return unit_rows(roots @ axes[:, -_BEHAVIOUR_DIMENSIONS:])


def default_thesaurus(db: Database, counted: Counted, profiles: Sparse) -> Thesaurus:
    """Count a wider window, and return the default's vectors. `profiles` are the model's, and a sense gets no row."""
    words, row_of_form = _choose_words(counted.contexts)
    topics = reduced_pmi(_window_counts(db, counted, row_of_form, len(words)))
    folding = summing_matrix(row_of_form, len(words))
    behaviours = _behaviour_vectors(folding @ _adjacent_counts(counted.contexts, profiles))
    topics *= math.sqrt(1 - _BEHAVIOUR_SHARE)
    behaviours *= math.sqrt(_BEHAVIOUR_SHARE)
    vectors = unit_rows(np.hstack([topics, behaviours])).astype(np.float32)
    sense_count = profiles.shape[0] - counted.contexts.size
    return Thesaurus(words, vectors, np.append(row_of_form, np.full(sense_count, -1)))
