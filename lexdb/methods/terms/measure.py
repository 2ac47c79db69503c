"""Mori and Nagao's measure of the entries, and their parts of speech."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, normalized
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.methods.extraction import simplex
from lexdb.methods.extraction.candidates import chosen_tags, usual_tags
from lexdb.methods.extraction.token_contexts import TokenContexts, contexts_of
from lexdb.methods.shared.passages import sample_of
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.roles import IS_CONTENT
from lexdb.methods.terms.usage import Usage

_SOURCE_TOKENS = 2_000_000  # enough for the environments of a few parts of speech


class Measured(NamedTuple):
    """What the contexts show of some entries."""

    environments: Sparse  # (entries, 2 * contexts)
    measures: Array  # (entries,)
    pos_probabilities: Array  # (entries, tags)


class Measure:
    """The parts of speech of a source, with their environments."""

    def __init__(self, reader: Reader, source: Reader, asked_tags: list[str]) -> None:
        of_source = contexts_of(source.index)
        self.contexts = TokenContexts(reader.index, of_source)
        self._text_tags = reader.index.values("pos").strings
        stretch = source.stretch_of(sample_of(source.sentences, _SOURCE_TOKENS, seed=0))
        tags = source.ids_at("pos", stretch)
        names = source.index.values("pos").strings.to_pylist()
        usual = usual_tags(names, tags, IS_CONTENT[stretch.roles])
        self.tags = chosen_tags(asked=asked_tags, present=names[1:], usual=usual or sorted(names[1:]))

        rows = index_in(names, self.tags)[tags]
        places = np.flatnonzero(rows >= 0)
        source_contexts = self.contexts if source is reader else TokenContexts(source.index, of_source)
        contexts = source_contexts.of(stretch.words, tags)
        self.pos_environments = contexts.environments(rows[places], len(self.tags), places, places + 1)

    def of(self, usage: Usage) -> Measured:
        """Measure some entries. For their parts of speech, the mixture weighs as much as one tagged head."""
        environments = (sp.diags_array(1 / usage.frequencies) @ usage.context_counts).tocsr()
        measures, mixtures = simplex.word_measures(environments, self.pos_environments)
        tag_counts = usage.tag_counts @ summing_matrix(index_in(self._text_tags, self.tags), len(self.tags)).T
        return Measured(environments, measures, normalized(mixtures + tag_counts.toarray()))
