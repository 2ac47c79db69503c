"""What the class methods read from the file."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import summing_matrix
from lexdb.errors import LexdbError
from lexdb.methods.classes import forms
from lexdb.methods.classes.contexts import Contexts, distances
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.methods.shared.vocabulary import Vocabulary, read_vocabulary
from lexdb.search.index import Index
from lexdb.store import supplied
from lexdb.store.database import Database
from lexdb.text.cleaning import clean_value


class Counted(NamedTuple):
    vocabulary: Vocabulary
    form_of_word: Array
    contexts: Contexts

    @property
    def form_of_id(self) -> Array:
        return np.append(self.form_of_word, -1)[self.vocabulary.rank_of_id]


def count(db: Database, preset: str, window: int) -> Counted:
    vocabulary = read_vocabulary(db)
    size = len(vocabulary.words)
    first = pair_counts(db, vocabulary.rank_of_id, size, 1)
    form = (
        forms.paper_form
        if preset == "paper"
        else forms.usual_case(dict(zip(vocabulary.words, first.sum(0).tolist(), strict=True)))
    )
    found = forms.gather(list(map(form, vocabulary.words)), vocabulary.frequencies)
    folding = summing_matrix(found.of_word, len(found.names))
    form_of_id = np.append(found.of_word, -1)[vocabulary.rank_of_id]
    further = [pair_counts(db, form_of_id, len(found.names), distance) for distance in range(2, window + 1)]
    pairs, frequencies = [(folding @ first @ folding.T).tocsr(), *further], found.frequencies
    if supplied.totals(db).get("floor", 1) > 1:
        # A token with no neighbour is taken to be at a sentence's edge, so those whose pairs were too rare must go.
        frequencies = np.maximum(1, np.maximum(pairs[0].sum(0), pairs[0].sum(1)))
    return Counted(vocabulary, found.of_word, Contexts(found.names, frequencies, pairs))


def positions_of(index: Index, words: Sequence[str]) -> Array:
    """The occurrences of words as written, in corpus order."""
    values, ids = index.values("word"), list[int]()
    for word in map(clean_value, words):
        ids += [found for found in values.equal(word).tolist() if index.frequencies("word")[found]] or _missing(word)
    return index.positions("word", np.unique(ids))


def _missing(word: str) -> list[int]:
    raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling and its case with `lexdb freq`.")


def windows_at(index: Index, positions: Array, form_of_id: Array, size: int, window: int) -> Array:
    """The forms around each position, its own in the middle. Beyond the sentence, markers are numbered from `size`."""
    sentences, order = index.sentences.around(positions), distances(window)
    columns = []
    for distance in range(-window, window + 1):
        places = positions + distance
        over = np.where(
            places < sentences.starts, places - sentences.starts, np.maximum(0, places - sentences.stops + 1)
        )
        markers = size + np.searchsorted(order, over)
        columns.append(
            np.where(over == 0, form_of_id[index.at("word", np.where(over == 0, places, positions))], markers)
        )
    return np.column_stack(columns)


def triple_counts(index: Index, fine_of_id: Array, coarse: Array) -> Array:
    """As `Substitutes` takes them. `coarse` has a class for each fine class, and last for the sentence's edge."""
    k, width = len(coarse) - 1, coarse.max() + 1
    triples = np.zeros((2, (k + 1) * width * k), np.int64)
    for positions, bounds in passages(index, "Counting classes in context"):
        own = fine_of_id[index.at("word", positions)].astype(np.int64)
        for side, step in enumerate((-1, 1)):
            near, far = (neighbor_values(own, bounds, distance, k) for distance in (step, 2 * step))
            triples[side] += np.bincount((near * width + coarse[far]) * k + own, minlength=triples.shape[1])
    return triples.reshape(2, k + 1, width, k)
