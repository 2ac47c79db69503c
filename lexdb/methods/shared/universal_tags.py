"""The universal tags that go with a source's own. A tag may have several: "that" and "of" are both IN in English."""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.source import Source, annotation_key
from lexdb.methods.shared.spelling import PLAIN

NO_UNIVERSAL_TAG = -1
# A universal tag that has less of a tag's tokens is a slip, or belongs to a few words, as SYM does to "%" among nouns.
_LEAST_USUAL_SHARE = 0.01
_CLOSED_CLASSES = ("ADP", "AUX", "CCONJ", "DET", "PART", "PRON", "SCONJ")


class UniversalTags:
    """A source's universal tags. Each is numbered by its place in `names`."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.names = sorted({entry.upos for entry in source.entries.values() if entry.upos})
        self._numbers = {name: number for number, name in enumerate(self.names)}
        tag_numbers = {tag: number for number, tag in enumerate(source.tags)}
        tokens = np.zeros((len(source.tags), len(self.names)))
        words = np.zeros_like(tokens)
        for key, entry in source.entries.items():
            if entry.upos:
                cell = (tag_numbers[entry.tag], self._numbers[entry.upos])
                tokens[cell] += source.entry_counts[key]
                words[cell] += 1
        # (tags, universal tags): whether any word of the tag may have the universal tag
        self.is_usual: Array = tokens > _LEAST_USUAL_SHARE * tokens.sum(1, keepdims=True)
        self._is_closed = np.isin(self.names, _CLOSED_CLASSES)
        # By tag, for the words that the source lacks.
        self._commonest = [int(row.argmax()) if row.any() else NO_UNIVERSAL_TAG for row in words]

    @property
    def depend_on_context(self) -> bool:
        """Whether any tag leaves a choice."""
        return bool((self.is_usual.sum(1) > 1).any())

    def _own(self, word: str, tag: int) -> str | None:
        key = annotation_key(word)
        tag_name = self._source.tags[tag]
        entry = self._source.entries.get((key, tag_name)) or self._source.entries.get((key.translate(PLAIN), tag_name))
        return entry.upos if entry else None

    def is_known(self, word: str, tag: int) -> bool:
        """Tell whether the source gives a universal tag to a word with a tag."""
        return bool(self._own(word, tag))

    def listed(self, word: str, tag: int) -> int:
        """Return the universal tag that the source mostly gives a word with a tag, or else most words with that tag."""
        own = self._own(word, tag)
        return self._numbers[own] if own else self._commonest[tag]

    def chosen(self, tags: Array, scores: Array) -> Array:
        """Return each token's best among those that are usual for its tag. `scores` is (tokens, universal tags)."""
        return np.asarray(np.where(self.is_usual[tags], scores, -np.inf).argmax(1))

    def settled(self, tags: Array, listed: Array, chosen: Array, is_known: Array) -> Array:
        """Return what was chosen for each token, except where the source lists an unusual one for its word.

        Nor does a word that the source lacks join a closed class: "risperidone" is no pronoun, though "anyone" is.
        """
        is_open = self.is_usual[tags, listed] & (listed != NO_UNIVERSAL_TAG)
        is_open &= is_known | self._is_closed[listed] | ~self._is_closed[chosen]
        return np.where(is_open, chosen, listed)
