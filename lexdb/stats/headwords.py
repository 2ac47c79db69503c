"""What a sketch counts a token as: its lemma in any case, but for two kinds of token that a dictionary lists apart.

A participle that modifies a noun keeps its own form: "existing tariff". A verb with a particle is taken with it: "take
off", and German "annehmen" for "nimmt ... an".
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, string_array, unchunked
from lexdb.search.index import Index
from lexdb.search.ranges import NO_POSITIONS, Ranges
from lexdb.stats import relations, word_kinds
from lexdb.stats.items import frequencies, items_at, items_of
from lexdb.stats.relations import Relation
from lexdb.text import languages
from lexdb.text.cleaning import clean_value

_GRAMMARS_MODIFIERS = """
    SELECT DISTINCT argument_cpos FROM _instance_tuples JOIN _values('tuple') ON id = relation
    WHERE value = 'modifier' AND argument_cpos NOT NULL
"""


class _Apart(NamedTuple):
    """The tokens that do not count as their lemmas."""

    positions: Array  # in order
    items: Array  # the headword of each
    names: pa.Array  # of all headwords: those of the lemmas, and then any others


def _dependents(index: Index, relation: Relation) -> Array:
    """Return the positions of the tokens that have one of a relation's labels."""
    labels = index.values("deprel").strings.to_pylist()
    return index.positions("deprel", np.flatnonzero(word_kinds.fitting(labels, relation.labels)))


def _lowered_at(index: Index, attribute: str, positions: Array) -> pa.Array:
    return index.values(attribute).folded.of(index.at(attribute, positions))


def _participles(index: Index) -> tuple[Array, pa.Array]:
    """Return the positions of the participles that are modifiers, and their forms."""
    has_parsed = index.db.value("SELECT EXISTS (FROM _token_heads)")
    [of_grammar] = [NO_POSITIONS] if has_parsed else index.db.arrays(_GRAMMARS_MODIFIERS)
    modifiers = np.append(_dependents(index, relations.MODIFIER), of_grammar)
    positions = modifiers[word_kinds.kinds_at(index, modifiers) == word_kinds.KINDS.index("verb")]
    return positions, _lowered_at(index, "word", positions)


def _joins_particles(index: Index, positions: Array) -> Array:
    """Tell, for each position, whether its language writes a particle and its verb as one word."""
    joins = np.zeros(len(positions), bool)
    for code in index.languages():
        if languages.data(code, "syntax").get("joins_particles"):
            joins |= index.documents_in(code).hold(positions)
    return joins


def _particle_verbs(index: Index) -> tuple[Array, pa.Array]:
    """Return the positions of the verbs that have a particle, and the two as a dictionary writes them."""
    particles = _dependents(index, relations.PARTICLE)
    verbs = particles + index.at("head", particles)
    fits = word_kinds.may_be(word_kinds.kinds_at(index, verbs), relations.PARTICLE.heads)
    fits &= word_kinds.may_be(word_kinds.kinds_at(index, particles), relations.PARTICLE.arguments)
    verb_lemmas = _lowered_at(index, relations.lemma_attribute(index), verbs[fits])
    particle_words = _lowered_at(index, "word", particles[fits])
    joined = pc.binary_join_element_wise(particle_words, verb_lemmas, "")
    apart = pc.binary_join_element_wise(verb_lemmas, particle_words, " ")
    return verbs[fits], pc.if_else(_joins_particles(index, verbs[fits]), joined, apart)


class Headwords:
    """The headwords of a corpus. Each is an item: a number, of which 0 is for a token that has no lemma."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._lemmas = items_of(index, relations.lemma_attribute(index), ignore_case=True)
        self._apart = index.db.derived("headwords", self._find_apart)
        self.names = self._apart.names

    def _find_apart(self) -> _Apart:
        position_lots, name_lots = zip(_participles(self._index), _particle_verbs(self._index), strict=True)
        positions, firsts = np.unique(np.concatenate(position_lots), return_index=True)
        own_names = unchunked(pa.chunked_array(name_lots)).take(firsts)
        new_names = own_names.filter(index_in(own_names, self._lemmas.names) < 0).unique()
        names = pa.concat_arrays([self._lemmas.names, new_names])
        return _Apart(positions, index_in(own_names, names), names)

    def _rows_apart(self, positions: Array) -> tuple[Array, Array]:
        """Return which of some tokens are listed apart, and the headwords of those."""
        rows = self._apart.positions.searchsorted(positions)
        is_apart = rows < len(self._apart.positions)
        is_apart[is_apart] = self._apart.positions[rows[is_apart]] == positions[is_apart]
        return is_apart, self._apart.items[rows[is_apart]]

    def at(self, positions: Array) -> Array:
        """Return the headword at each position."""
        items = items_at(self._index, self._lemmas, positions)
        is_apart, own_items = self._rows_apart(positions)
        items[is_apart] = own_items
        return items

    def spelling_numbers_at(self, positions: Array) -> Array:
        """Return a number for each position, which is the same where `spellings_at` is."""
        numbers = self._index.at(self._lemmas.attribute, positions).astype(np.int64)
        is_apart, own_items = self._rows_apart(positions)
        numbers[is_apart] = len(self._index.values(self._lemmas.attribute)) + own_items
        return numbers

    def spellings_at(self, positions: Array) -> pa.Array:
        """Return the headword at each position as it is written there: a German noun or a name has its capital."""
        attribute = self._lemmas.attribute
        lemmas = self._index.values(attribute).of(self._index.at(attribute, positions))
        is_apart, own_items = self._rows_apart(positions)
        return pc.replace_with_mask(lemmas, pa.array(is_apart), self.names.take(own_items))

    def named(self, word: str) -> int:
        """Return the headword that a user's word names, or -1."""
        folds = self._index.values(self._lemmas.attribute).folding.of(clean_value(word))
        items = index_in(string_array(folds), self.names)
        return int(next(iter(items[items >= 0]), -1))

    def is_lemma(self, item: int) -> bool:
        """Tell whether any token has a headword as its lemma."""
        return 0 < item < len(self._lemmas.names) and bool(frequencies(self._index, self._lemmas, None)[item])

    def positions_of(self, item: int) -> Array:
        """Return, in order, the positions of the tokens whose headword or lemma is an item."""
        of_lemma = self._index.positions(self._lemmas.attribute, np.flatnonzero(self._lemmas.mapping == item))
        return np.union1d(of_lemma, self._apart.positions[self._apart.items == item])

    def frequencies(self, scope: Ranges | None) -> Array:
        """Return the number of tokens of each headword in a scope."""
        if scope is None:
            return self._index.db.derived("headword frequencies", lambda: self._count(None))
        return self._count(scope)

    def _count(self, scope: Ranges | None) -> Array:
        positions, items, names = self._apart
        if scope is not None:
            is_inside = scope.hold(positions)
            positions, items = positions[is_inside], items[is_inside]
        counts = np.bincount(items, minlength=len(names))
        counts -= np.bincount(items_at(self._index, self._lemmas, positions), minlength=len(names))
        counts[: len(self._lemmas.names)] += frequencies(self._index, self._lemmas, scope)
        return counts
