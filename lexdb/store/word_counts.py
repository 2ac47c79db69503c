"""The counts of the words that an ingestion adds, made from its batches.

To read the tokens back and count them in SQL, as `upkeep` does, takes several times as long.
"""

import numpy as np

from lexdb.base.arrays import Array

_DOCUMENT_BITS = 32  # a batch's documents are counted from its first


class WordCounts:
    """Each word's tokens and documents so far. A document may go on from one batch into the next."""

    def __init__(self) -> None:
        # These are by the id of a word.
        self._frequencies = np.zeros(0, np.int64)
        self._documents = np.zeros(0, np.int64)
        self._last_doc_ids = np.zeros(0, np.int64)

    def add(self, words: Array, doc_ids: Array) -> None:
        """Count one or more tokens, which are in corpus order."""
        size = self._make_room(int(words.max()) + 1)
        pairs = np.sort(np.left_shift(words, _DOCUMENT_BITS, dtype=np.int64) | (doc_ids - doc_ids[0]))
        pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
        pair_words = pairs >> _DOCUMENT_BITS
        pair_doc_ids = doc_ids[0] + pairs - (pair_words << _DOCUMENT_BITS)
        is_new = pair_doc_ids != self._last_doc_ids[pair_words]
        self._frequencies += np.bincount(words, minlength=size)
        self._documents += np.bincount(pair_words[is_new], minlength=size)
        self._last_doc_ids[pair_words[pair_doc_ids == doc_ids[-1]]] = doc_ids[-1]  # no other can go on

    def _make_room(self, size: int) -> int:
        """Let the arrays hold at least so many words, and return how many they hold."""
        more = max(0, size - len(self._frequencies))
        self._frequencies = np.pad(self._frequencies, (0, more))
        self._documents = np.pad(self._documents, (0, more))
        self._last_doc_ids = np.pad(self._last_doc_ids, (0, more), constant_values=-1)
        return len(self._frequencies)

    def rows(self) -> dict[str, Array]:
        """Return the rows for the ledger `_word_counts`."""
        words = np.flatnonzero(self._frequencies)
        return {"word": words, "frequency": self._frequencies[words], "documents": self._documents[words]}
