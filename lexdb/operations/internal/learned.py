"""What the workbench needs to draw the methods' results."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, offsets_of, string_array
from lexdb.methods.classes import forms, lookup
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.search.phrase_list import PhraseList
from lexdb.store.database import Database

_WORDS_WITH_DIGITS = r"SELECT word FROM _vocabulary WHERE regexp_matches(word, '\p{Nd}') ORDER BY frequency, word DESC"


class WordTree(NamedTuple):
    """The tree of words. Its leaves are the nodes from 0, and its merges are the nodes after them."""

    words: list[str]  # of the leaves
    frequencies: Array  # (leaves,)
    children: Array  # (merges, 2): the nodes that each merge joins
    similarities: Array  # (merges,)
    sizes: Array  # (nodes,): the leaves under each

    @property
    def leaf_count(self) -> int:
        """How many leaves there are."""
        return len(self.words)


def _word_tree(db: Database) -> WordTree:
    tree, names, frequencies = lookup.stored_tree(db)
    commonest_of_form = {}
    for word in db.column(_WORDS_WITH_DIGITS):  # from the rarest up
        commonest_of_form[forms.paper_form(word)] = word
        commonest_of_form[forms.default_form(word, {})] = word
    words = [commonest_of_form.get(name, name) for name in map(forms.without_sense, names)]
    sizes = tree.sums(np.ones(tree.leaf_count, int))
    return WordTree(words, frequencies, tree.children, tree.similarities, sizes)


def word_tree(corpus: Session) -> WordTree:
    """Return the tree that `classes` made. A leaf for all numbers of one shape is named by the commonest of them."""
    with corpus._read() as db:
        return db.derived("tree", lambda: _word_tree(db))


def _phrase_counts(index: Index, phrases: list[str]) -> Array:
    values = index.values("word")
    item_of_id, names = values.lowered
    words = [phrase.split(" ") for phrase in phrases]
    folded = values.folding.of_phrases(string_array(word for phrase in words for word in phrase))
    items = index_in(folded, names)
    items = np.where(items < 0, len(names), items).tolist()
    offsets = offsets_of(np.array(list(map(len, words)), int)).tolist()
    sought = PhraseList([items[offsets[number] : offsets[number + 1]] for number in range(len(words))])
    starts = index.positions("word", np.flatnonzero(np.isin(item_of_id, sought.first_words)))
    found = sought.find(starts, index.sentences.reach(starts), lambda at: item_of_id[index.at("word", at)])
    return np.bincount(found.phrases, minlength=len(phrases))


def compounds(corpus: Session) -> pa.Table:
    """Return the compounds by their `hits`, which are those of a search in any case, and so inside longer ones too."""

    def count() -> pa.Table:
        table = db.table("SELECT compound, structure, confidence FROM _bracketings ORDER BY compound")
        hits = _phrase_counts(Index(db), table["compound"].to_pylist())
        return table.add_column(2, "hits", pa.array(hits)).sort_by([("hits", "descending")])

    with corpus._read() as db:
        return db.derived("compounds", count)
