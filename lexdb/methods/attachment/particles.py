"""The particles of separable verbs, which the field's own lemmas show: "stellt ... fest" where it has "feststellen"."""

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in
from lexdb.methods.parsing.alternatives import Alternatives
from lexdb.search.index import Index
from lexdb.stats import relations
from lexdb.stats.word_kinds import KINDS, kinds_at, may_be
from lexdb.text import languages

_LABEL = "compound:prt"


def relabelled(index: Index, language: str, labels: list[str], positions: Array, arcs: Alternatives) -> Alternatives:
    """Return the alternatives among the tokens at some positions, with the label of a particle on those that are one.

    Such a word ends its clause, hangs under a verb before it, and makes a lemma of the corpus with that verb's.
    """
    if not languages.data(language, "syntax").get("joins_particles") or _LABEL not in labels:
        return arcs
    kinds = kinds_at(index, positions)
    ends_clause = np.append(kinds[1:] == KINDS.index("other"), True)  # such as a comma or a conjunction
    may_be_particle = ends_clause & may_be(kinds, "preposition adverb adjective")
    is_under_verb = (kinds[arcs.heads] == KINDS.index("verb")) & (arcs.heads < arcs.dependents)
    rows = np.flatnonzero(may_be_particle[arcs.dependents] & is_under_verb)

    attribute = relations.lemma_attribute(index)
    lemmas = index.values(attribute).folding.strings
    particles = index.values("word").folded.of(index.at("word", positions[arcs.dependents[rows]]))
    verbs = lemmas.take(index.at(attribute, positions[arcs.heads[rows]]))
    is_lemma = index_in(pc.binary_join_element_wise(particles, verbs, ""), lemmas) > 0
    new_labels = arcs.labels.copy()
    new_labels[rows[is_lemma]] = labels.index(_LABEL)
    return arcs._replace(labels=new_labels)
