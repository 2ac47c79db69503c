"""What extraction finds, in characters or in tokens."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.arrays import Array
from lexdb.methods.counts import Sparse


class Found(NamedTuple):
    """Candidates, with the evidence for them beyond their environments."""

    words: list[str]
    frequencies: Array
    environments: Sparse
    merits: Array  # from 0 to 1
    alone: Array  # how many of the occurrences are one whole word


class Extraction(NamedTuple):
    found: Found
    is_new: Array
    known_tags: Array  # candidates by parts of speech: their tokens in the source, or their last words' tags
    tags: list[str]
    pos_environments: Array
    contexts: list[str]


def joined(parts: list[Found], contexts: int) -> Found:
    def column(at: int) -> Array:
        return np.concatenate([np.zeros(0, np.int64), *(part[at] for part in parts)])

    environments = sp.vstack([sp.csr_array((0, 2 * contexts)), *(part.environments for part in parts)], "csr")
    return Found([word for part in parts for word in part.words], column(1), environments, column(3), column(4))
