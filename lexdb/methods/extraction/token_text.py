"""Text as arrays of tokens, with an empty place before and after each sentence."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.passages import Passage, passages
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.word_kinds import tag_patterns

# The kinds of word.
OTHER = 0
NOUN = 1
ADJECTIVE = 2


class Tokens(NamedTuple):
    """A tagged text. Each array is 0 at an empty place.

    A token's *item* is what it counts as in a string: the lemma of a noun and any other word itself, in lower case.
    """

    words: Array  # (places,): indices into `spellings`
    items: Array  # (places,): indices into `item_names`; 0 for a token without letters, which is in no string
    tags: Array  # (places,): indices into `tag_names`
    kinds: Array  # (places,): NOUN, ADJECTIVE or OTHER, which a token without letters always is
    documents: Array  # (places,): the document's number
    spellings: pa.Array
    item_names: pa.Array
    tag_names: pa.Array
    corpus: Index  # whose ids `words` and `tags` are


def _kind_of(tag: str, patterns: dict[str, str]) -> int:
    if re.fullmatch(patterns["noun"], tag):
        return NOUN
    if re.fullmatch(patterns["adjective"], tag):
        return ADJECTIVE
    return OTHER


class TokenReader:
    """A corpus's index, with the kind or the item that each of its ids stands for."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._kind_attribute, patterns = tag_patterns(index)
        tags = index.values(self._kind_attribute).strings.to_pylist()
        self._kind_of_tag = np.array([_kind_of(tag, patterns) for tag in tags], np.int8)

        self.item_names = Names(index, "word")
        has_letter = to_numpy(pc.match_substring_regex(index.values("word").strings, r"\pL"))
        self._item_of_word = self.item_names.of_id * has_letter
        self._item_of_lemma = self.item_names.numbers(index.values("lemma").strings.to_pylist())

    def _arrays(self, passage: Passage) -> dict[str, Array]:
        """Return a passage's part of each array of `Tokens`, by name, with an empty place before each sentence."""
        index = self._index
        positions = passage.positions
        words = index.at("word", positions)
        kinds = self._kind_of_tag[index.at(self._kind_attribute, positions)]
        word_items = self._item_of_word[words]
        lemma_items = self._item_of_lemma[index.at("lemma", positions)]
        has_letter = word_items > 0
        counts_as_lemma = (kinds == NOUN) & (lemma_items > 0) & has_letter
        arrays = {
            "words": words,
            "items": np.where(counts_as_lemma, lemma_items, word_items),
            "tags": index.at("pos", positions).astype(np.int16),
            "kinds": np.where(has_letter, kinds, OTHER),
            "documents": index.documents.locate(positions).astype(np.int32),
        }
        return {name: np.insert(array, passage.bounds[:-1], 0) for name, array in arrays.items()}

    def read(self, sentences: Ranges) -> Tokens:
        """Return some sentences."""
        index = self._index
        parts = [self._arrays(passage) for passage in passages(index, "Reading tokens", sentences=sentences)]
        return Tokens(
            words=_joined(parts, "words"),
            items=_joined(parts, "items"),
            tags=_joined(parts, "tags"),
            kinds=_joined(parts, "kinds"),
            documents=_joined(parts, "documents"),
            spellings=index.values("word").strings,
            item_names=self.item_names.strings,
            tag_names=index.values("pos").strings,
            corpus=index,
        )


def _joined(parts: list[dict[str, Array]], name: str) -> Array:
    """Return one array of all the passages, with an empty place after the last sentence."""
    arrays = [part[name] for part in parts]
    empty_place = np.zeros(1, arrays[0].dtype)
    return np.concatenate([*arrays, empty_place])
