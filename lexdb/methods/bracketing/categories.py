"""The concepts that stand for nouns in Lauer's models: a thesaurus's categories, word classes, or the words themselves.

Each function that gives them returns a matrix (nouns, categories) with 1 for a member. Its rows are the nouns of
a `NounCounter`.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import dense_numbers, string_array
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods.bracketing.noun_counts import NounCounter
from lexdb.methods.bracketing.stored_classes import read_stored_classes
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.settings import UserTable
from lexdb.text.tables import read_sheet


class Members(NamedTuple):
    """Words with their categories, side by side. A word may come several times."""

    words: list[str]
    categories: list[str]


def read_thesaurus(table: UserTable, names: Names) -> Members:
    """Read a thesaurus, and add its words to `names`: those that the corpus lacks count toward categories' sizes."""
    columns = read_sheet(table, ["category", "word"], gaps=True).columns
    names.numbers(columns["word"])
    return Members(columns["word"], columns["category"])


def of_members(counter: NounCounter, members: Members) -> Sparse:
    """Return the categories of some members, all of whose words are among the counter's names."""
    nouns = map(counter.names.find, members.words)
    category_numbers = dense_numbers(string_array(members.categories))
    distinct_cells = sorted(set(zip(nouns, category_numbers.tolist(), strict=True)))
    coordinates = np.array(distinct_cells, int).reshape(-1, 2).T
    shape = (counter.noun_count, category_numbers.max(initial=0) + 1)
    return sp.csr_array((np.ones(len(distinct_cells)), coordinates), shape)


def of_word_classes(counter: NounCounter) -> Sparse:
    """Return the corpus's own word classes as categories.

    The fine classes are taken where there are any. They keep kinds of noun apart, where the final ones put nearly all
    nouns together.
    """
    db = counter.index.db
    stored = read_stored_classes(db)
    if stored is None:
        raise LexdbError("There are no word classes yet. Run `lexdb classes`.")
    query = "SELECT word, id, class_id FROM _word_classes JOIN _vocabulary USING (word) WHERE word = lower(word)"
    known = set(counter.names.strings.to_pylist())
    members = Members([], [])
    for word, word_id, final_class in db.rows(query):
        if word in known:
            word_class = stored.column_of_id[word_id] if stored.columns_are_classes else final_class
            members.words.append(word)
            members.categories.append(str(word_class))
    return of_members(counter, members)


def of_words(counter: NounCounter) -> Sparse:
    """Return a category for each word, with that word alone in it."""
    return sp.diags_array(np.ones(counter.noun_count)).tocsr()
