"""A parser that is fitted to some text: it knows each word as the tagger's encoder describes it there."""

from dataclasses import replace

import numpy as np

from lexdb.base.arrays import Array, index_in, slices
from lexdb.base.threads import parallel
from lexdb.methods.parsing import alternatives, network, training
from lexdb.methods.parsing.alternatives import Alternatives
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.shared.passages import Passage
from lexdb.methods.shared.vocabulary import vocabulary_in
from lexdb.methods.tagging import features
from lexdb.methods.tagging.default_tagger import STORED_FREQUENCY, word_vectors
from lexdb.methods.tagging.field import counted_pairs
from lexdb.methods.tagging.network import rounded
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges

_SENTENCES_AT_ONCE = 20  # so that their states stay in the processor's cache
_WORDS_AT_ONCE = 10_000
_FURTHER_PACE = 0.4  # of the rate at which a network first learns
_FURTHER_WORD_HIDING = 0.2  # how likely any word's own name is to be hidden


class FieldParser:
    """A parser for some sentences. A word is numbered by its rank in those. `form_frequencies` are as a `Field` has."""

    def __init__(self, index: Index, parser: Parser, sentences: Ranges, form_frequencies: dict[str, int]) -> None:
        self.parser = parser
        self.sentences = sentences
        self._index = index
        self._vocabulary = vocabulary_in(index, sentences)
        words, frequencies, _ = self._vocabulary
        pairs = counted_pairs(index, self.sentences, self._vocabulary)
        self._described = features.describe(index.db, parser.source, words, frequencies, pairs, form_frequencies)
        self._vectors = word_vectors(parser.source.weights, self._described)
        stored_rows = index_in(words, parser.field_words)
        self._vectors[stored_rows >= 0] = parser.field_vectors[stored_rows[stored_rows >= 0]]
        self._first_states = np.empty((len(words), network.WIDTH), np.float32)
        self._fill_first_states()

    def _fill_first_states(self) -> None:
        weights = self.parser.weights
        for part in slices(len(self._vectors), _WORDS_AT_ONCE):
            inputs = network.inputs_of(weights, self._vectors[part], self._described.names[part])
            self._first_states[part] = network.affine(weights, "input", inputs)

    def words_at(self, positions: Array) -> Array:
        """Return the number of the word at each position."""
        return np.asarray(self._vocabulary.rank_of_id[self._index.at("word", positions)])

    def train_further(self, text: training.Parsed, steps: int) -> None:
        """Put in the parser's place one that has also learned from some sentences of the text."""
        weights = {name: weight.copy() for name, weight in self.parser.weights.items()}
        encoder_weights = self.parser.source.weights
        hiding = np.full(len(self._vectors), _FURTHER_WORD_HIDING)
        random = np.random.default_rng(0)
        training.train(weights, encoder_weights, self._described, text, hiding, steps, random, pace=_FURTHER_PACE)
        self.parser = replace(self.parser, weights=rounded(weights))
        self._fill_first_states()

    def to_store(self) -> Parser:
        """Return the parser with the vectors of the text's common words."""
        common_count = int((self._vocabulary.frequencies >= STORED_FREQUENCY).sum())  # the commonest words come first
        vectors = self._vectors[:common_count].astype(np.float16)
        return replace(self.parser, field_words=self._vocabulary.words[:common_count], field_vectors=vectors)

    def finish_learning(self) -> None:
        """Let go of what only `train_further` and `to_store` need."""
        del self._described, self._vectors

    def alternatives(self, passage: Passage) -> Alternatives:
        """Return the alternatives in some of the sentences."""
        words = self.words_at(passage.positions)
        pieces = alternatives.pieces_of(passage.bounds)

        def of_part(part: slice) -> Alternatives:
            start = int(pieces[part.start])
            part_bounds = pieces[part.start : part.stop + 1] - start
            first_states = self._first_states[words[start : pieces[part.stop]]]
            roles = network.roles_of(self.parser.weights, first_states, part_bounds)
            found = alternatives.of_sentences(self.parser.weights, roles, part_bounds)
            return found._replace(dependents=found.dependents + start, heads=found.heads + start)

        parts = parallel(of_part, slices(len(pieces) - 1, _SENTENCES_AT_ONCE))
        return Alternatives(*map(np.concatenate, zip(*parts, strict=True)))
