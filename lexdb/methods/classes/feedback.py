"""`classes --split`: cluster the occurrences of some words into senses, count each sense as a form, and learn again.

The senses are numbered after the corpus's own forms. A form that was split stays, with the tokens that are left to it.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse
from lexdb.methods.classes import corpus_contexts, forms, occurrences
from lexdb.methods.classes.contexts import Contexts, distances
from lexdb.methods.classes.corpus_contexts import Counted
from lexdb.methods.classes.model import Model, learn
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.substitutes import Substitutes
from lexdb.search.index import Index
from lexdb.store import runs, supplied


class Split(NamedTuple):
    """The occurrences that are counted as senses."""

    positions: Array  # (occurrences,): in corpus order
    senses: Array  # (occurrences,): the number of each one's sense among the forms

    def senses_at(self, places: Array) -> Array:
        """Return the sense at each of some corpus positions, or -1 where the token was not split."""
        nearest = np.minimum(self.positions.searchsorted(places), len(self.positions) - 1)
        return np.where(self.positions[nearest] == places, self.senses[nearest], -1)


NO_SPLIT = Split(np.zeros(0, np.int64), np.zeros(0, np.int64))


def _pair_matrix(centers: Array, neighbors: Array, distance: int, size: int) -> Sparse:
    """Count pairs of forms as `Contexts.pairs` does, where each neighbour is at `distance` from its centre."""
    cells = (centers, neighbors) if distance > 0 else (neighbors, centers)
    return sp.csr_array((np.ones(len(centers), np.int64), cells), (size, size))


def relabelled(contexts: Contexts, split: Split, windows: Array, sense_names: list[str]) -> Contexts:
    """Return the counts as they would be if the split occurrences were written as their senses.

    `windows` has the forms and markers around each of those occurrences, as `contexts` numbers them.
    """
    size = contexts.size + len(sense_names)
    old_forms = windows[:, contexts.window]
    frequencies = np.pad(contexts.frequencies, (0, len(sense_names)))
    frequencies += np.bincount(split.senses, minlength=size)
    frequencies -= np.bincount(old_forms, minlength=size)

    no_pairs = sp.csr_array((len(sense_names), len(sense_names)), dtype=np.int64)
    pairs = [sp.csr_array(sp.block_diag([old_pairs, no_pairs])) for old_pairs in contexts.pairs]
    for distance in distances(contexts.window):
        old_neighbors = windows[:, contexts.window + distance]
        neighbor_senses = split.senses_at(split.positions + distance)
        new_neighbors = np.where(neighbor_senses >= 0, neighbor_senses, old_neighbors)
        moves = old_neighbors < contexts.size  # a marker is in no pair
        if distance < 0:
            # A pair of two split occurrences is seen from both ends, and is moved from the left one.
            moves &= neighbor_senses < 0
        pairs[abs(distance) - 1] -= _pair_matrix(old_forms[moves], old_neighbors[moves], distance, size)
        pairs[abs(distance) - 1] += _pair_matrix(split.senses[moves], new_neighbors[moves], distance, size)
    return Contexts(contexts.names + sense_names, frequencies, pairs)


def _relabelled_windows(contexts: Contexts, split: Split, windows: Array, sense_count: int) -> Array:
    """Return the windows as `relabelled` numbers them: with the senses, and with the markers moved up after those."""
    places = split.positions[:, None] + np.arange(-contexts.window, contexts.window + 1)
    senses = split.senses_at(places)
    new_forms = np.where(senses >= 0, senses, windows)
    is_marker = windows >= contexts.size
    return np.where(is_marker, windows + sense_count, new_forms)


def _cluster(index: Index, counted: Counted, model: Model, windows: Array, settings: ClassSettings) -> Array:
    """Return the cluster of each occurrence. `windows` is numbered as the model's contexts are."""
    if settings.preset == "paper":
        return occurrences.cluster_as_paper(model.contexts, windows, settings.senses, settings, expand=True)
    substitutes = Substitutes(index, counted.form_of_id, model.unit_of_form, model.tree)
    return occurrences.cluster_by_substitutes(substitutes, windows, settings.senses, settings.seed)


def _senses(form_names: list[str], old_forms: Array, clusters: Array) -> tuple[Array, list[str]]:
    """Make a sense of each form in each cluster. Return each occurrence's sense, from 0, and the senses' names."""
    distinct, labels = np.unique(np.column_stack([old_forms, clusters]), axis=0, return_inverse=True)
    return labels, [forms.sense_name(form_names[form], cluster) for form, cluster in distinct.tolist()]


def _count_moved(old_labels: Array, new_labels: Array) -> int:
    """Count the occurrences that have parted from most of their old sense, however the senses are numbered."""
    overlaps = sp.coo_array((np.ones(len(new_labels)), (new_labels, old_labels))).toarray()
    stayed = int(overlaps.max(0).sum())
    return len(new_labels) - stayed


def feed_back(
    index: Index, counted: Counted, model: Model, settings: ClassSettings, run: runs.Run
) -> tuple[Model, Split]:
    """Split the words of `settings.split` and learn again, until no occurrence moves or the rounds are over.

    `model` is the one learned from `counted`. Each round clusters by the latest model, and splits the first counts.
    """
    supplied.refuse(index.db, "feed occurrences back")
    unsplit = counted.contexts
    positions = corpus_contexts.positions_of(index, settings.split)
    unsplit_windows = corpus_contexts.windows_at(index, positions, counted.form_of_id, unsplit.size, unsplit.window)
    old_forms = unsplit_windows[:, unsplit.window]
    windows = unsplit_windows
    labels = np.zeros(len(positions), np.int64)
    split = NO_SPLIT
    for round_number in range(1, settings.rounds + 1):
        clusters = _cluster(index, counted, model, windows, settings)
        new_labels, sense_names = _senses(unsplit.names, old_forms, clusters)
        moved = _count_moved(labels, new_labels)
        run.record_step(round_number, "occurrences moved", moved)
        if round_number > 1 and not moved:
            break
        labels = new_labels
        split = Split(positions, unsplit.size + labels)
        windows = _relabelled_windows(unsplit, split, unsplit_windows, len(sense_names))
        del model  # frees the last round's counts
        model = learn(relabelled(unsplit, split, unsplit_windows, sense_names), settings)
    return model, split
