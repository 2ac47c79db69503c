"""The default model: the sum of several kinds of evidence, each as the logarithm of a count.

Plain counts measured better than cosines or conditional probabilities: a pair that is common is a unit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, cells_at
from lexdb.methods.bracketing.chart import Scorer

_DEPENDENCY, _RELATIONAL = 0.3, 0.5


@dataclass
class Evidence:
    ending: Sparse  # a word and a noun that end a noun phrase
    alone: Sparse  # those of them with no noun before
    joined: Sparse  # written with a hyphen or as one word
    adjacent: Sparse  # any two nouns in a row
    before_of: Array  # the share of each noun's tokens that "of" follows
    paraphrases: Mapping[Any, int]  # is_left and three nouns, as in "formation of actin filaments"

    def scorer(self, compounds: Array) -> Scorer:
        # A noun that modifies many different nouns, such as "mouse" or "control", tends to stand outside.
        choosiness = np.log((self.adjacent.sum(1) + 2) / (np.diff(self.adjacent.indptr) + 1)) - 1.2
        relational = np.log(self.before_of) + 2.5

        def score(first: int, cut: int, last: int) -> Array:
            a, b = compounds[:, cut], compounds[:, last]
            found = _DEPENDENCY * np.log(cells_at(self.ending, a, b) + 0.5)
            if last - first == 1:
                is_final = last == compounds.shape[1] - 1
                found += np.log(cells_at(self.alone if is_final else self.ending, a, b) + 0.5) + np.log1p(
                    cells_at(self.joined, a, b)
                )
                found += 0 if is_final else choosiness[a] + _RELATIONAL * relational[b]
            elif last - first == 2:
                found += np.log1p(
                    [
                        self.paraphrases.get((cut > first, *nouns), 0)
                        for nouns in compounds[:, first : last + 1].tolist()
                    ]
                )
            return np.asarray(found)

        return score
