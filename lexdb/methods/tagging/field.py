"""The text to be tagged, and what is known of its words before any is tagged."""

from dataclasses import dataclass

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.vocabulary import Vocabulary
from lexdb.methods.tagging.fixes import Fixes
from lexdb.search.index import Index


@dataclass(frozen=True, kw_only=True)
class Field:
    """The corpus from some position on. A word is numbered by its place in `vocabulary.words`."""

    index: Index
    start: int  # the first position to be tagged, which is 0 except with --new
    vocabulary: Vocabulary  # of the text from `start` on
    # The words, in lower case, among which related forms and lemmas are sought. They are those of the whole corpus, and
    # of a larger one where --vocabulary names it.
    form_frequencies: dict[str, int]
    fixes: Fixes

    def words_at(self, positions: Array) -> Array:
        """Return the number of the word at each position."""
        return np.asarray(self.vocabulary.rank_of_id[self.index.at("word", positions)])
