"""What is known of the field's words beyond the network, and how that corrects the network's probabilities.

A fix makes a word's other tags impossible, and a spelling code makes them unlikely. Hyphenated words and classical
plurals, of which a source tends to have few, have some probability moved to the tag that they more likely have.
"""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, normalized
from lexdb.methods.shared.lemmas import classical_singular
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import last_part
from lexdb.methods.tagging.field import Field
from lexdb.text import languages

# The kinds of word.
_ORDINARY = 0
_HYPHENATED = 1
_CLASSICAL_PLURAL = 2

# The share of a tag's probability that moves. The language's tagging.toml says from which tag to which.
_HYPHENATED_SHARE = 0.7
_CLASSICAL_PLURAL_SHARE = 0.9
# Is added to each of a code's probabilities, so that a network that is sure enough can overrule the code.
_CODE_FLOOR = 0.01
# Is added to each of the network's, which may be 0 for all the tags that a fix allows.
_NETWORK_FLOOR = 1e-5


class _Move(NamedTuple):
    """For the words of a kind, a share of one tag's probability goes to another."""

    kind: int
    old_tag: int
    new_tag: int
    share: float


class Bias(NamedTuple):
    """The corrections for some words."""

    factors: Array  # (rows, tags): the distinct sets of factors on the tags; row 0 is for words that need none
    factor_rows: Array  # (words,): each one's row of `factors`
    kinds: Array  # (words,)
    moves: list[_Move]

    def take(self, words: Array) -> "Bias":
        """Return the corrections for some of the words, which are numbered anew in the given order."""
        return self._replace(factor_rows=self.factor_rows[words], kinds=self.kinds[words])

    def apply(self, probabilities: Array, words: Array) -> None:
        """Correct `probabilities`, (tokens, tags), in place. `words` has the word of each token."""
        for move in self.moves:
            tokens = np.flatnonzero(self.kinds[words] == move.kind)
            probabilities[tokens, move.new_tag] += move.share * probabilities[tokens, move.old_tag]
            probabilities[tokens, move.old_tag] *= 1 - move.share
        rows = self.factor_rows[words]
        tokens = np.flatnonzero(rows)
        probabilities[tokens] = normalized((probabilities[tokens] + _NETWORK_FLOOR) * self.factors[rows[tokens]])


def _factors(field: Field, source: Source) -> tuple[Array, Array]:
    """Return the distinct rows of factors that the fixes and the spelling codes give, and the row of each word."""
    row_of_bytes = {np.ones(len(source.tags)).tobytes(): 0}  # an array cannot be a key, but its bytes can
    factor_rows = np.zeros(len(field.vocabulary.words), np.int32)
    for place, word in enumerate(field.vocabulary.words):
        fixed = field.fixes.key_of(word)
        if fixed is not None:
            factors = field.fixes.allowed[fixed]
        elif code := source.spelling_code(word):
            factors = code.probabilities + _CODE_FLOOR
        else:
            continue
        factor_rows[place] = row_of_bytes.setdefault(factors.tobytes(), len(row_of_bytes))
    distinct_factors = np.array([np.frombuffer(row) for row in row_of_bytes], np.float32)
    return distinct_factors, factor_rows


def _kind(word: str, field: Field, source: Source) -> int:
    """Return a word's kind. It counts as hyphenated only where its last part looks like a word."""
    if word.endswith(f"-{last_part(word)}"):
        return _HYPHENATED
    if classical_singular(word, source, field.form_frequencies):
        return _CLASSICAL_PLURAL
    return _ORDINARY


def _moves(source: Source) -> list[_Move]:
    """Return the moves that the source's language lists, but for those with a tag that the source lacks."""
    moves = []

    def add(kind: int, old_tag: str, new_tag: str, share: float) -> None:
        if old_tag in source.tags and new_tag in source.tags:
            moves.append(_Move(kind, source.tags.index(old_tag), source.tags.index(new_tag), share))

    language_data = languages.data(source.language, "tagging")
    for tag_of_part, tag_of_whole in language_data.get("hyphenated", {}).items():
        add(_HYPHENATED, tag_of_part, tag_of_whole, _HYPHENATED_SHARE)
    if plurals := language_data.get("plurals"):
        add(_CLASSICAL_PLURAL, plurals["singular"], plurals["plural"], _CLASSICAL_PLURAL_SHARE)
    return moves


def bias_of(field: Field, source: Source) -> Bias:
    """Return the corrections for all the words of a field."""
    factors, factor_rows = _factors(field, source)
    kinds = np.array([_kind(word, field, source) for word in field.vocabulary.words], np.int8)
    return Bias(factors=factors, factor_rows=factor_rows, kinds=kinds, moves=_moves(source))
