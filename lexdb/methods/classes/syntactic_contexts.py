"""What tags and trees add to the thesaurus: each word's part of speech, and the relations that it enters.

Words that fill the same relations are alike, where words in the same window are often only on one topic (Lin 1998). The
forms of a lexeme have their relations counted together.
"""

import math

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, unit_rows
from lexdb.base.sparse import Sparse, drop_smallest
from lexdb.methods.classes.corpus_contexts import look_up
from lexdb.methods.classes.thesaurus import MOST_CELLS, Thesaurus, reduced_pmi
from lexdb.methods.shared.link_counts import Lexemes, are_supplied
from lexdb.search.index import Index
from lexdb.stats import relations
from lexdb.stats.word_kinds import KINDS
from lexdb.store import supplied

_SYNTAX_SHARE = 0.7  # of a cosine
_MOST_RELATIONS = 4096  # most are prepositions, and any later one is rare
# A context needs one use for so many links of the corpus, within these limits.
_LINKS_PER_USE = 400_000
_LEAST_USES = (2, 10)
_MOST_CONTEXTS = 150_000  # bounds the memory of the reduction


def _usual_lexemes(lexemes: Lexemes, row_of_id: Array, word_count: int) -> Array:
    """Return the commonest lexeme of each word of the thesaurus."""
    shape = (word_count, lexemes.count)
    total = sp.csr_array(shape, dtype=np.int64)
    for words, own_lexemes, counts in lexemes.of_words():
        rows = row_of_id[words]
        total += sp.csr_array((counts[rows >= 0], (rows[rows >= 0], own_lexemes[rows >= 0])), shape)
    return np.asarray(total.argmax(1)).ravel()


def _context_counts(lexemes: Lexemes, chosen: Array) -> Sparse:
    """Return the matrix (chosen lexemes, contexts). A context is a relation, one of its ends, and the lexeme there."""
    row_of_lexeme = np.full(lexemes.count, -1, np.int32)
    row_of_lexeme[chosen] = np.arange(len(chosen))
    numbers: dict[str, int] = {}
    shape = (len(chosen), 2 * _MOST_RELATIONS * len(chosen))
    total = sp.csr_array(shape, dtype=np.float32)
    for links in lexemes.links():
        link_numbers = np.array([numbers.setdefault(name, len(numbers)) for name in links.names], int)[links.relations]
        heads = row_of_lexeme[links.heads]
        arguments = row_of_lexeme[links.arguments]
        # Coordination joins words on one topic, such as war and peace.
        is_kept = link_numbers != numbers.get(relations.COORDINATION.name, -1)
        is_kept &= (link_numbers < _MOST_RELATIONS) & (heads >= 0) & (arguments >= 0)
        ends = np.append(2 * link_numbers[is_kept], 2 * link_numbers[is_kept] + 1)
        rows = np.append(heads[is_kept], arguments[is_kept])
        columns = ends * len(chosen) + np.append(arguments[is_kept], heads[is_kept])
        total += sp.csr_array((np.tile(links.counts[is_kept], 2).astype(np.float32), (rows, columns)), shape)
        drop_smallest(total, MOST_CELLS)
    return _common_columns(total.tocoo())


def _common_columns(cells: Sparse) -> Sparse:
    """Return counts without the contexts that are too rare to tell anything."""
    _, columns = np.unique(cells.col, return_inverse=True)
    counts = sp.csr_array((cells.data, (cells.row, columns)), (cells.shape[0], columns.max(initial=0) + 1))
    links = cells.data.sum() / 2
    uses = counts.sum(0)
    of_last_kept = np.sort(uses)[-_MOST_CONTEXTS:][0]
    return counts[:, uses >= max(of_last_kept, np.clip(links / _LINKS_PER_USE, *_LEAST_USES))]


def added_to(thesaurus: Thesaurus, index: Index, form_of_id: Array) -> Thesaurus:
    """Return a thesaurus with what the corpus's tags and trees show, if it has any for more than a sample."""
    if len(index.values("pos")) == 1 or (supplied.totals(index.db) and not are_supplied(index.db)):
        return thesaurus
    lexemes = Lexemes(index)
    usual = _usual_lexemes(lexemes, look_up(thesaurus.row_of_form, form_of_id), len(thesaurus.words))
    thesaurus = thesaurus._replace(parts_of_speech=usual % len(KINDS))
    if not index.frequencies("deprel").any():
        return thesaurus
    chosen, row_of_word = np.unique(usual, return_inverse=True)
    counts = _context_counts(lexemes, chosen)
    if not counts.nnz:
        return thesaurus
    by_syntax = reduced_pmi(counts)[row_of_word]
    vectors = np.hstack([math.sqrt(1 - _SYNTAX_SHARE) * thesaurus.vectors, math.sqrt(_SYNTAX_SHARE) * by_syntax])
    return thesaurus._replace(vectors=unit_rows(vectors).astype(np.float32))
