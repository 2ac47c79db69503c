"""Relaxing the proposed tuples under either preset, which gives each its credit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.attachment import backoff
from lexdb.methods.attachment.decisions import decide
from lexdb.methods.attachment.proposals import Chances, Instances
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared import relaxation, word_nearness
from lexdb.methods.shared.hypotheses import Coder, Hypotheses
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.word_nearness import Nearnesses
from lexdb.store import runs
from lexdb.text.grammar import Grammar

_ENDING_LETTERS = 3  # that stand in for the class of a word


class Decided(NamedTuple):
    """The outcome for some instances."""

    credits: Array  # (instances,)
    status: Array  # (instances,): one of the constants in `decisions`


class Relaxed(NamedTuple):
    """The state in which the cycles end."""

    tuples: Tuples
    credits: Array  # (rows of `tuples`,)
    hypotheses: Hypotheses  # with their plausibilities
    coder: Coder  # of the hypotheses' keys
    nearness: Sparse  # (names, names): 1 − D, learned or given

    def decided(self, instances: Instances) -> Decided:
        """Choose among some instances, which must be whole groups."""
        credits = self.credits[instances.rows]
        firsts = self.tuples.firsts[instances.rows]
        status = decide(credits, firsts, instances.positions, instances.head_reach)
        return Decided(credits.astype(float), status)


def relax_as_paper(tuples: Tuples, names: Names, fixed: Sparse, settings: AttachSettings, run: runs.Run) -> Relaxed:
    """Relax from equal shares, by the paper's plausibility. `fixed` is the nearness that the user gave."""
    coder = Coder(len(names), tuples.relations)
    model = relaxation.PaperModel(
        coder.pack(tuples.triples), tuples.counts, coder, fixed, alpha=settings.alpha, beta=settings.beta
    )
    credits = _run_cycles(model.scores, np.ones(tuples.size), tuples, settings, run)
    return Relaxed(tuples, credits, model.hypotheses, coder, model.nearness)


def relax_by_counts(
    tuples: Tuples, words: backoff.Words, fixed: Sparse, settings: AttachSettings, run: runs.Run
) -> Relaxed:
    """Relax from the rules' weights, by the scores of `backoff`. `fixed` is the nearness that the user gave.

    The scores need neither plausibilities nor learned distances, so those are worked out once, at the end.
    """
    coder = Coder(len(words.classes), tuples.relations)
    keys, hypothesis_of_row = np.unique(coder.pack(tuples.triples), return_inverse=True)
    model = backoff.BackoffModel(tuples, words)

    def frequencies_from(credits: Array) -> Array:
        return np.bincount(hypothesis_of_row, credits * tuples.counts, len(keys))

    def scores_from(credits: Array) -> Array:
        if not fixed.nnz:
            return model(credits)
        nearnesses = Nearnesses(heads=fixed, relations=fixed, arguments=fixed)
        support = word_nearness.nearest_support(Hypotheses(keys, frequencies_from(credits)), nearnesses, coder)
        return model(credits, support.at(keys)[hypothesis_of_row])

    credits = _run_cycles(scores_from, tuples.weights, tuples, settings, run)
    frequencies = frequencies_from(credits)
    hypotheses = Hypotheses(keys, frequencies / (frequencies + 1))  # from 0 to 1, as the paper's V is
    compared = word_nearness.words_to_compare(tuples.arguments, tuples.counts)
    learned = word_nearness.learned_nearness(hypotheses, coder, compared, settings.beta)
    return Relaxed(tuples, credits, hypotheses, coder, word_nearness.with_fixed(learned, fixed))


def _run_cycles(
    scores_from: Callable[[Array], Array], first_scores: Array, tuples: Tuples, settings: AttachSettings, run: runs.Run
) -> Array:
    return relaxation.relax(
        scores_from,
        first_scores,
        tuples.firsts,
        tuples.counts,
        cycles=settings.cycles,
        tolerance=settings.tolerance,
        run=run,
    )


def describe_words(grammar: Grammar, names: Names, chances: Chances) -> backoff.Words:
    """Return what `backoff` needs to know of each name."""
    shape = (len(grammar.kinds) + 1, len(names))
    chance_table = sp.coo_array((chances.counts, (chances.kinds, chances.words)), shape).toarray()
    return backoff.Words(chance_table, _ending_classes(names.strings))


def _ending_classes(words: pa.Array) -> Array:
    """Return a number for each word's last letters. Words with a digit before any letter all have the same."""
    is_number = pc.match_substring_regex(words, r"^\PL*\d")
    endings = pc.if_else(is_number, "0", pc.utf8_slice_codeunits(words, -_ENDING_LETTERS))
    return to_numpy(endings.dictionary_encode().indices).astype(np.int64)
