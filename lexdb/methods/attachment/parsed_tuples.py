"""The parser's alternatives as Sekine's tuples. Those of one token are a group, if any is a relation of sketches."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, to_numpy
from lexdb.methods.attachment import particles
from lexdb.methods.attachment.field_counts import Counted
from lexdb.methods.parsing.alternatives import Alternatives
from lexdb.methods.parsing.field_parser import FieldParser
from lexdb.methods.shared.hypotheses import NO_WORD
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.passages import Passage
from lexdb.search.index import Index
from lexdb.stats import word_kinds
from lexdb.stats.relations import Links, RelationReader

NO_TUPLE = -1


class ParsedTuples(NamedTuple):
    """The tuples of a passage. Alternatives that differ only in labels for one relation make one tuple."""

    words: Counted
    is_other: Array  # whether a tuple is no relation of sketches, and so has its label as its relation
    firsts: Array  # whether it begins its group
    head_positions: Array  # -1 for a root
    argument_positions: Array
    attached_positions: Array  # as `Links.attached_tokens` has them
    of_alternative: Array  # (alternatives,): the tuple of each, or NO_TUPLE

    def sums(self, values: Array) -> Array:
        """Return, for each tuple, the sum of its alternatives' values."""
        has_tuple = self.of_alternative != NO_TUPLE
        return np.bincount(self.of_alternative[has_tuple], values[has_tuple], len(self.firsts))


class TupleMaker:
    """Makes the tuples of one parser, whose arcs have `labels`. Prepositions are added to `names` as they come."""

    def __init__(self, index: Index, names: Names, language: str, labels: list[str]) -> None:
        self._index = index
        self._names = names
        self._language = language
        self._reader = RelationReader(index, language, labels)
        self._label_names = names.numbers(labels)

    def words_at(self, positions: Array) -> Array:
        """Return the number in `names` of the token at each position."""
        return np.asarray(self._names.of_id[self._index.at(self._names.attribute, positions)])

    def proposed(self, parser: FieldParser, passage: Passage) -> Alternatives:
        """Return a parser's alternatives in a passage, with the particles that the field shows."""
        alternatives = parser.alternatives(passage)
        return particles.relabelled(self._index, self._language, parser.parser.labels, passage.positions, alternatives)

    def tuples(self, positions: Array, alternatives: Alternatives) -> ParsedTuples:
        """Return the tuples of the alternatives among the tokens at some positions."""
        links = self._reader.links(positions, alternatives.tree(alternatives.is_proposed), alternatives.arcs)
        has_group = np.zeros(len(positions), bool)
        has_group[alternatives.dependents[links.is_attached]] = True
        rows = np.flatnonzero(has_group[alternatives.dependents])
        links = links.take(rows)
        dependents, heads, labels = alternatives.arcs.take(rows)
        relations = np.where(links.is_attached, self._relation_names(positions, links), self._label_names[labels])

        # The rows of one arc are together, so a number for each arc and relation keeps the order of the groups.
        arcs = np.cumsum((np.diff(dependents, prepend=-1) != 0) | (np.diff(heads, prepend=-1) != 0))
        _, kept, tuple_of_row = np.unique(arcs * len(self._names) + relations, return_index=True, return_inverse=True)
        of_alternative = np.full(len(alternatives.heads), NO_TUPLE)
        of_alternative[rows] = tuple_of_row

        links = links.take(kept)
        is_root = heads[kept] == dependents[kept]
        head_positions = positions[heads[kept]]
        argument_positions = positions[links.arguments]
        words = Counted(
            heads=np.where(is_root, NO_WORD, self.words_at(head_positions)),
            kinds=word_kinds.kinds_at(self._index, head_positions),
            relations=relations[kept],
            arguments=self.words_at(argument_positions),
        )
        return ParsedTuples(
            words=words,
            is_other=~links.is_attached,
            firsts=np.diff(dependents[kept], prepend=-1) != 0,
            head_positions=np.where(is_root, -1, head_positions),
            argument_positions=argument_positions,
            attached_positions=positions[links.attached_tokens],
            of_alternative=of_alternative,
        )

    def _relation_names(self, positions: Array, links: Links) -> Array:
        """Return the number in `names` of each link's relation. It means nothing for a link that has none."""
        coded = self._reader.names(positions, links)
        return np.asarray(self._names.numbers(coded.dictionary.to_pylist())[to_numpy(coded.indices.fill_null(0))])
