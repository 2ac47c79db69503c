"""How the network sees a word. Each corpus describes its words from its own counts, in terms that carry over.

The names of a word (itself, its affixes and shape) carry what the source knows of it. The evidence (the likely tags
of its neighbours, its related forms, how it is capitalised) carries what this corpus shows.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN, last_part, shape

_INDICATORS = 40


class Described(NamedTuple):
    names: Array  # for each word, the rows of the embedding for itself, its shape and its affixes; 0 for none
    evidence: Array


def _names(word: str) -> list[str]:
    part = last_part(word).translate(PLAIN)
    lower = part.lower()
    endings = [f"-{lower[-n:]}" if len(lower) > n else "" for n in (1, 2, 3, 4, 5)]
    return [
        f"={lower}",
        f":{shape(part)}",
        f"#{min(len(part), 8)}",
        f"^{lower[:3]}" if len(lower) > 4 else "",
        *endings,
    ]


def inventory(source: Source) -> list[str]:
    """The names that the source has often enough to learn from."""
    tokens, types = Counter[str](), Counter[str]()
    for word, frequency in zip(source.words, source.frequencies.tolist(), strict=True):
        own, *others = _names(word)
        tokens[own] += frequency
        types.update(others)
    return ["", *(name for name, n in tokens.items() if n > 1), *(name for name, n in types.items() if name and n > 2)]


def describe(
    source: Source, words: list[str], frequencies: Array, pairs: Sparse, related: Sparse, lower: Array
) -> Described:
    """`pairs` counts each word before each.

    `lower` numbers the words in lower case, and `related` has a row for each.
    """
    rows = {name: row for row, name in enumerate(source.features)}
    names = np.array([[rows.get(name, 0) for name in _names(word)] for word in words], np.int32)
    common = np.flatnonzero(np.isin(names[:, 0], np.arange(1, _INDICATORS + 1)))
    signs = np.zeros((len(words), _INDICATORS), np.float32)
    signs[common, names[common, 0] - 1] = 1
    signs = np.hstack([source.guesses([last_part(word).translate(PLAIN) for word in words]), signs])
    folding = summing_matrix(lower, related.shape[0]).astype(np.float32)
    totals = np.maximum(1, folding @ frequencies).astype(np.float32)
    parts = []
    for side in pairs.T, pairs:
        side = folding @ side.astype(np.float32)
        parts += [np.sqrt(side @ signs / totals[:, None]), np.sqrt(np.maximum(0, 1 - side.sum(1) / totals))[:, None]]
    cells = related.tocoo()
    shares = np.sqrt(cells.data / (cells.data + totals[cells.row]), dtype=np.float32)
    parts.append(sp.coo_array((shares, (cells.row, cells.col)), related.shape).toarray())
    inside, is_lower = pairs.sum(0), np.array([word.islower() for word in words])
    cases = normalized(
        np.column_stack([folding @ (inside * is_lower), folding @ (inside * ~is_lower), np.full(len(totals), 0.5)])
    )
    parts += [cases, np.minimum(np.log(totals) / np.log(30), 1)[:, None]]
    return Described(names, np.hstack([part.astype(np.float16) for part in parts])[lower])
