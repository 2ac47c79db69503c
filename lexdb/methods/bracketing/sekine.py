"""The model that runs the relaxation of Sekine et al. on compounds, in which each noun may modify any later one."""

from dataclasses import dataclass

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, cells_at
from lexdb.methods.bracketing import chart
from lexdb.methods.bracketing.noun_counts import Compounds, NounCounter, Runs
from lexdb.methods.shared import relaxation
from lexdb.methods.shared.hypotheses import Coder, Triples
from lexdb.store.runs import Run

# The paper's α, and the β and the number of cycles with which its worked example comes out.
_ALPHA = 4.0
_BETA = 0.5
_CYCLES = 5
_TOLERANCE = 0.002  # as `attach` has by default
_LEAST_PLAUSIBILITY = 1e-30  # stands in for 0, which has no logarithm


@dataclass
class Sekine:
    """The model in which a link has the score V^α."""

    plausibilities: Sparse  # (modifiers, heads): V

    def scorer(self, compounds: Array) -> chart.Scorer:
        """Return the scorer for an array (compounds, length) of nouns."""

        def score(_first: int, cut: int, last: int) -> Array:
            plausibilities = cells_at(self.plausibilities, compounds[:, cut], compounds[:, last])
            return np.asarray(_ALPHA * np.log(plausibilities + _LEAST_PLAUSIBILITY))

        return score


def learn(counter: NounCounter, runs: Runs, compounds: Compounds, record: Run) -> Sekine:
    """Relax the links inside all runs of nouns and all `compounds`, and return the model of where that ends."""
    heads, modifiers, is_next, counts = _possible_links(runs, compounds).T
    firsts = is_next > 0  # a modifier's links compete, and begin with that to the next noun
    only_relation = np.zeros(1, int)
    coder = Coder(counter.noun_count, only_relation)
    links = Triples(heads, only_relation.repeat(len(heads)), modifiers)
    no_distances = counter.matrix_of([])
    model = relaxation.PaperModel(coder.pack(links), counts, coder, no_distances, alpha=_ALPHA, beta=_BETA)
    equal_scores = np.ones(len(heads))
    relaxation.relax(model.scores, equal_scores, firsts, counts, cycles=_CYCLES, tolerance=_TOLERANCE, run=record)
    learned = coder.unpack(model.hypotheses.keys)
    return Sekine(counter.matrix(learned.arguments, learned.heads, model.hypotheses.values))


def _possible_links(runs: Runs, compounds: Compounds) -> Array:
    """Return the array (links, 4) of a head, its modifier, whether they are neighbors, and how often their run stands.

    A compound that the corpus lacks counts once.
    """
    links = []
    for words, nouns in (runs.nouns | compounds).items():
        count = runs.frequencies[words] or 1
        for modifier in range(len(nouns) - 1):
            for head in range(modifier + 1, min(len(nouns), modifier + chart.LONGEST)):
                links.append((nouns[head], nouns[modifier], head == modifier + 1, count))
    return np.array(links, int).reshape(-1, 4)
