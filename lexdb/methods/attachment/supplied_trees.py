"""The tuples of a larger corpus's trees, where `lexdb spark count` has supplied them. Each has a credit of 1."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse
from lexdb.methods.attachment.field_counts import Counted, FieldCounts
from lexdb.methods.shared.link_counts import Lexemes
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.stats.relations import UNATTACHED_NAMES
from lexdb.stats.word_kinds import KINDS
from lexdb.store import supplied


def tuples(index: Index, names: Names) -> tuple[Counted, Array]:
    """Return the distinct tuples, with their frequencies."""
    [links] = Lexemes(index).links()
    is_attached = np.array([name not in UNATTACHED_NAMES for name in links.names], bool)[links.relations]
    heads, kinds = np.divmod(links.heads, len(KINDS))
    counted = Counted(heads, kinds, names.numbers(links.names)[links.relations], links.arguments // len(KINDS))
    return counted.take(is_attached), links.counts[is_attached]


def field_counts(index: Index, names: Names, nearness: Sparse) -> FieldCounts:
    """Return the counts of the whole corpus."""
    counts = FieldCounts(supplied.totals(index.db)["tokens"], nearness)
    for _, lexemes, frequencies in Lexemes(index).of_words():
        lemmas, kinds = np.divmod(lexemes, len(KINDS))
        counts.add_tokens(lemmas, kinds, frequencies)
    counts.add(*tuples(index, names))
    return counts
