"""The contexts of text in tokens. One of the source's commonest words is its own context, and any other is its tag."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.methods.extraction.environments import EDGE_NAMES, SENTENCE_END, SENTENCE_START, Contexts
from lexdb.search.index import Index

_CONTEXT_WORDS = 200  # more make environments finer, and so sparser
_FIRST_WORD = len(EDGE_NAMES)  # the words are numbered after the edges, and the tags after them


class SourceContexts(NamedTuple):
    """The words and the tags of a source that are contexts."""

    words: list[str]
    tags: list[str]


def contexts_of(source: Index) -> SourceContexts:
    """Return the contexts that a source has."""
    lowered = pc.utf8_lower(source.values("word").strings).dictionary_encode()
    frequencies = np.bincount(to_numpy(lowered.indices), source.frequencies("word"))
    vocabulary = pa.table({"frequency": frequencies, "word": lowered.dictionary})[1:]  # the first stands for no word
    ranked = vocabulary.sort_by([("frequency", "descending"), ("word", "ascending")])
    tags = sorted(source.values("pos").strings.to_pylist()[1:])
    return SourceContexts(ranked["word"][:_CONTEXT_WORDS].to_pylist(), tags)


class TokenContexts:
    """Which of a source's contexts each token of a text is."""

    def __init__(self, text: Index, source: SourceContexts) -> None:
        words, tags = source
        self.names = [*EDGE_NAMES, *words, "<other>", *(f"<{tag}>" for tag in tags)]
        # What is not found has the index -1, and so gets the context before: "</s>" for a word, "<other>" for a tag.
        spellings = pc.utf8_lower(text.values("word").strings)
        first_tag = len(self.names) - len(tags)
        self._of_word = (index_in(spellings, words) + _FIRST_WORD).astype(np.int16)
        self._of_tag = (index_in(text.values("pos").strings, tags) + first_tag).astype(np.int16)

    def of(self, words: Array, tags: Array) -> Contexts:
        """Return the contexts of some ids, which are 0 at an empty place before and after each sentence."""
        by_word = self._of_word[words]
        is_common_or_empty = (by_word >= _FIRST_WORD) | (words == 0)
        right = np.where(is_common_or_empty, by_word, self._of_tag[tags])
        left = np.roll(np.where(right == SENTENCE_END, SENTENCE_START, right), 1)
        return Contexts(self.names, left, right)
