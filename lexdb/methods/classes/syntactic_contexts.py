"""What tags and trees add to the thesaurus: each word's part of speech, and the relations that it enters.

Words that fill the same relations are alike, where words in the same window are often only on one topic (Lin 1998). The
forms of a lexeme, which is a lemma with a part of speech, have their relations counted together.
"""

import math

import numpy as np
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, slices, to_numpy, unchunked, unit_rows
from lexdb.base.sparse import Sparse, pair_counts
from lexdb.methods.classes.corpus_contexts import look_up
from lexdb.methods.classes.thesaurus import Thesaurus, reduced_pmi
from lexdb.methods.shared.passages import passages
from lexdb.search.index import Index
from lexdb.stats import relations
from lexdb.stats.word_kinds import KINDS, kinds_at
from lexdb.store import supplied

_SYNTAX_SHARE = 0.7  # of a cosine
_SENTENCES_AT_ONCE = 100_000
_MOST_RELATIONS = 4096  # most are prepositions, and any later one is rare
# A context needs one use for so many links of the corpus, within these limits.
_LINKS_PER_USE = 400_000
_LEAST_USES = (2, 10)


class _Lexemes:
    """A number for each lexeme, of which the remainder by the number of `KINDS` is its kind of word."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._attribute = relations.lemma_attribute(index)
        self._lowered_of_id, lowered = index.values(self._attribute).lowered
        self.count = len(lowered) * len(KINDS)

    def at(self, positions: Array) -> Array:
        """Return the lexeme at each position."""
        index = self._index
        lemmas = self._lowered_of_id[index.at(self._attribute, positions)].astype(np.int64)
        return np.asarray(lemmas * len(KINDS) + kinds_at(index, positions))


def _usual_lexemes(index: Index, lexemes: _Lexemes, row_of_id: Array, word_count: int) -> Array:
    """Return the commonest lexeme of each word of the thesaurus."""
    shape = (word_count, lexemes.count)
    counts = sp.csr_array(shape, dtype=np.int64)
    for positions, _ in passages(index, "Counting lemmas"):
        counts += pair_counts(row_of_id[index.at("word", positions)], lexemes.at(positions), shape)
    return np.asarray(counts.argmax(1)).ravel()


def _context_counts(index: Index, lexemes: _Lexemes, chosen: Array) -> Sparse:
    """Return the matrix (chosen lexemes, contexts). A context is a relation, one of its ends, and the lexeme there."""
    row_of_lexeme = np.full(lexemes.count, -1, np.int32)
    row_of_lexeme[chosen] = np.arange(len(chosen))
    numbers: dict[str, int] = {}
    shape = (len(chosen), 2 * _MOST_RELATIONS * len(chosen))
    cells = sp.coo_array(shape, dtype=np.float32)
    parts = slices(index.sentences.size, _SENTENCES_AT_ONCE)
    for step in progress.steps("Counting relations", len(parts)):
        links = relations.in_trees(index, index.sentences.take(parts[step]))
        names = unchunked(links["relation"]).dictionary_encode()
        name_numbers = np.array([numbers.setdefault(name, len(numbers)) for name in names.dictionary.to_pylist()], int)
        link_numbers = name_numbers[to_numpy(names.indices)]
        heads, arguments = (row_of_lexeme[lexemes.at(to_numpy(links[end]))] for end in ("head_cpos", "argument_cpos"))
        # Coordination joins words on one topic, such as war and peace.
        is_kept = link_numbers != numbers.get(relations.COORDINATION.name, -1)
        is_kept &= (link_numbers < _MOST_RELATIONS) & (heads >= 0) & (arguments >= 0)
        ends = np.append(2 * link_numbers[is_kept], 2 * link_numbers[is_kept] + 1)
        partners = np.append(arguments[is_kept], heads[is_kept])
        rows = np.append(cells.row, [heads[is_kept], arguments[is_kept]])
        columns = np.append(cells.col, ends * len(chosen) + partners)
        cells = sp.coo_array((np.append(cells.data, np.ones(len(ends), np.float32)), (rows, columns)), shape)
        cells.sum_duplicates()
    return _common_columns(cells)


def _common_columns(cells: Sparse) -> Sparse:
    """Return counts without the contexts that are too rare to tell anything."""
    _, columns = np.unique(cells.col, return_inverse=True)
    counts = sp.csr_array((cells.data, (cells.row, columns)), (cells.shape[0], columns.max(initial=0) + 1))
    links = cells.data.sum() / 2
    return counts[:, counts.sum(0) >= np.clip(links / _LINKS_PER_USE, *_LEAST_USES)]


def added_to(thesaurus: Thesaurus, index: Index, form_of_id: Array) -> Thesaurus:
    """Return a thesaurus with what the corpus's tags and trees show, if it has any for more than a sample."""
    if len(index.values("pos")) == 1 or supplied.totals(index.db):
        return thesaurus
    lexemes = _Lexemes(index)
    usual = _usual_lexemes(index, lexemes, look_up(thesaurus.row_of_form, form_of_id), len(thesaurus.words))
    thesaurus = thesaurus._replace(parts_of_speech=usual % len(KINDS))
    if not index.frequencies("deprel").any():
        return thesaurus
    chosen, row_of_word = np.unique(usual, return_inverse=True)
    counts = _context_counts(index, lexemes, chosen)
    if not counts.nnz:
        return thesaurus
    by_syntax = reduced_pmi(counts)[row_of_word]
    vectors = np.hstack([math.sqrt(1 - _SYNTAX_SHARE) * thesaurus.vectors, math.sqrt(_SYNTAX_SHARE) * by_syntax])
    return thesaurus._replace(vectors=unit_rows(vectors).astype(np.float32))
