"""Reading contexts from the corpus: those of all forms as counts, and those of single occurrences as windows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.errors import LexdbError
from lexdb.methods.classes import forms
from lexdb.methods.classes.contexts import DEFAULT_WINDOW, Contexts, distances
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.methods.shared.settings import Preset
from lexdb.methods.shared.vocabulary import Vocabulary, read_vocabulary, vocabulary_in
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.store.database import Database
from lexdb.text.cleaning import clean_value


class Counted(NamedTuple):
    """The contexts of a corpus's forms, and the way from its words to those forms."""

    vocabulary: Vocabulary
    form_of_word: Array  # (words of the vocabulary,)
    contexts: Contexts
    is_of_sample: bool = False

    @property
    def form_of_id(self) -> Array:
        """The form of each id of the lexicon, or -1 for an id that is not in use."""
        return look_up(self.form_of_word, self.vocabulary.rank_of_id)


def look_up(values: Array, indices: Array) -> Array:
    """Return `values[indices]`, but -1 where the index is -1."""
    return np.asarray(np.append(values, -1)[indices])


def _fold_words(vocabulary: Vocabulary, adjacent_words: Sparse, preset: Preset) -> forms.Forms:
    """Return the forms of a vocabulary. `adjacent_words` counts how often the column's word follows the row's."""
    if preset == "paper":
        names = [forms.paper_form(word) for word in vocabulary.words]
    else:
        inside_frequencies = dict(zip(vocabulary.words, adjacent_words.sum(0).tolist(), strict=True))
        names = [forms.default_form(word, inside_frequencies) for word in vocabulary.words]
    return forms.gather(names, vocabulary.frequencies)


def _frequencies_in_pairs(adjacent_forms: Sparse) -> Array:
    """Return the frequencies of the forms as far as their pairs show them.

    Supplied counts with a floor lack the rare pairs. A token with no neighbour is taken to be at a sentence's edge, so
    the tokens of those pairs must go too.
    """
    as_second = adjacent_forms.sum(0)
    as_first = adjacent_forms.sum(1)
    return np.asarray(np.maximum(1, np.maximum(as_second, as_first)))


def _as_runs(sentences: Ranges) -> list[tuple[int, int]]:
    """Return the start and the stop of each run of sentences that follow each other."""
    breaks = np.flatnonzero(sentences.starts[1:] != sentences.stops[:-1])
    starts = sentences.starts[np.append(0, breaks + 1)]
    stops = sentences.stops[np.append(breaks, -1)]
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def count(db: Database, preset: Preset, paper_window: int, sample: Ranges | None = None) -> Counted:
    """Fold the words of the corpus, or of a sample of its sentences, into forms, and count their contexts.

    The default preset ignores `paper_window`.
    """
    window = paper_window if preset == "paper" else DEFAULT_WINDOW
    vocabulary = read_vocabulary(db) if sample is None else vocabulary_in(Index(db), sample)
    ranges = None if sample is None else _as_runs(sample)
    # The forms depend on the adjacent pairs, so these are counted by word and folded afterwards.
    adjacent_words = pair_counts(db, vocabulary.rank_of_id, len(vocabulary.words), 1, ranges=ranges)
    names, frequencies, form_of_word = _fold_words(vocabulary, adjacent_words, preset)
    form_of_id = look_up(form_of_word, vocabulary.rank_of_id)
    further_pairs = [
        pair_counts(db, form_of_id, len(names), distance, ranges=ranges) for distance in range(2, window + 1)
    ]
    folding = summing_matrix(form_of_word, len(names))
    adjacent_forms = (folding @ adjacent_words @ folding.T).tocsr()
    if supplied.totals(db).get("floor", 1) > 1:
        frequencies = _frequencies_in_pairs(adjacent_forms)
    return Counted(
        vocabulary, form_of_word, Contexts(names, frequencies, [adjacent_forms, *further_pairs]), sample is not None
    )


def positions_of(index: Index, words: Sequence[str]) -> Array:
    """Return the occurrences of some words as they are written, in corpus order. Each word must occur."""
    values = index.values("word")
    ids: list[int] = []
    for word in map(clean_value, words):
        ids_in_use = [word_id for word_id in values.equal(word).tolist() if index.frequencies("word")[word_id]]
        if not ids_in_use:
            raise LexdbError(
                f"The word {word!r} is not in the corpus. Check its spelling and its case with `lexdb freq`."
            )
        ids += ids_in_use
    return index.positions("word", np.unique(ids))


def windows_at(index: Index, positions: Array, form_of_id: Array, form_count: int, window: int) -> Array:
    """Return the forms around each position, with its own in the middle: (positions, 2 * window + 1).

    Beyond the sentence stand the markers, which are numbered from `form_count` as in `Contexts`.
    """
    sentences = index.sentences.around(positions)
    columns = []
    for distance in range(-window, window + 1):
        places = positions + distance
        past_end = np.maximum(0, places - sentences.stops + 1)
        overshoot = np.where(places < sentences.starts, places - sentences.starts, past_end)
        is_inside = overshoot == 0
        ids = index.at("word", np.where(is_inside, places, positions))
        markers = form_count + np.searchsorted(distances(window), overshoot)
        columns.append(np.where(is_inside, form_of_id[ids], markers))
    return np.column_stack(columns)
