"""What is known of the field's words beyond the network, and how that corrects the network's probabilities.

A fix makes a word's other tags impossible, as the rules of `barred_tags.py` do for some. A spelling code makes them
unlikely. Hyphenated words and classical plurals, of which a source tends to have few, have some probability moved to
the tag that they more likely have.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, index_in, string_array
from lexdb.base.kernels import float_kernel
from lexdb.methods.shared.plurals import ClassicalPlurals
from lexdb.methods.shared.source import Source, SpellingCode
from lexdb.methods.shared.spelling import last_part
from lexdb.methods.tagging.barred_tags import BarredTags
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

    factors: Array  # (rows, tags): the distinct sets of factors on the tags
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
        _multiply(probabilities, self.factors, self.factor_rows[words])


@float_kernel
def _multiply(probabilities: Array, factors: Array, rows: Array) -> None:
    """Multiply each token's probabilities by its row of factors, and scale them to 1 again, in place."""
    for token, row in enumerate(rows):
        total = np.float32(0)
        for tag in range(factors.shape[1]):
            probabilities[token, tag] = (probabilities[token, tag] + np.float32(_NETWORK_FLOOR)) * factors[row, tag]
            total += probabilities[token, tag]
        for tag in range(factors.shape[1]):
            probabilities[token, tag] /= total


def _factors(field: Field, source: Source) -> tuple[Array, Array]:
    """Return the distinct rows of factors that the fixes, the codes and the bars give, and the row of each word."""
    barred_tags = BarredTags(source, field.lemmatizer)
    rows: list[Array] = []
    row_of_rules: dict[Hashable, int] = {}
    factor_rows = np.zeros(len(field.vocabulary.words), np.int32)
    for place, word in enumerate(field.vocabulary.words):
        fixed = field.fixes.key_of(word)
        code = source.spelling_code(word)
        barred = barred_tags.of(word)
        rules = (fixed, code and code.name, barred)
        if rules not in row_of_rules:
            row_of_rules[rules] = len(rows)
            rows.append(_free_factors(source, code, barred) if fixed is None else field.fixes.allowed[fixed])
        factor_rows[place] = row_of_rules[rules]
    return np.array(rows, np.float32), factor_rows


def _free_factors(source: Source, code: SpellingCode | None, barred: tuple[str, ...]) -> Array:
    """Return the factors of a word that has no fix. Rules that would bar every tag bar none."""
    factors = np.ones(len(source.tags)) if code is None else code.probabilities + _CODE_FLOOR
    is_allowed = ~np.isin(source.tags, barred)
    return np.asarray(factors * is_allowed if is_allowed.any() else factors)


def _agrees_as_plural(field: Field, source: Source) -> Array:
    """Tell, for each word in any case, whether those on both sides of it mostly show a plural: "these data are"."""
    agreement = languages.tagging_rules(source.language).get("plurals", {}).get("agreement", {})
    lower_words = [word.lower() for word in field.vocabulary.words]

    def among(key: str) -> Array:
        return np.asarray(index_in(lower_words, string_array(agreement.get(key, "").split())) >= 0, np.int64)

    lead_before = (among("before_plural") - among("before_singular")) @ field.adjacent_pairs
    lead_after = field.adjacent_pairs @ (among("after_plural") - among("after_singular"))
    type_of_word = index_in(lower_words, lower_words)
    agrees = (np.bincount(type_of_word, lead_before) > 0) & (np.bincount(type_of_word, lead_after) > 0)
    return np.asarray(agrees[type_of_word])


def _kind(word: str, plurals: ClassicalPlurals, *, agrees_as_plural: bool) -> int:
    """Return a word's kind. It counts as hyphenated only where its last part looks like a word."""
    if word.endswith(f"-{last_part(word)}"):
        return _HYPHENATED
    singular = plurals.singular(word) if agrees_as_plural else plurals.sure_singular(word)
    return _CLASSICAL_PLURAL if singular else _ORDINARY


def _moves(source: Source) -> list[_Move]:
    """Return the moves that the source's language lists, but for those with a tag that the source lacks."""
    moves = []

    def add(kind: int, old_tag: str, new_tag: str, share: float) -> None:
        if old_tag in source.tags and new_tag in source.tags:
            moves.append(_Move(kind, source.tags.index(old_tag), source.tags.index(new_tag), share))

    language_data = languages.tagging_rules(source.language)
    for tag_of_part, tag_of_whole in language_data.get("hyphenated", {}).items():
        add(_HYPHENATED, tag_of_part, tag_of_whole, _HYPHENATED_SHARE)
    if plurals := language_data.get("plurals"):
        add(_CLASSICAL_PLURAL, plurals["singular"], plurals["plural"], _CLASSICAL_PLURAL_SHARE)
    return moves


def bias_of(field: Field, source: Source) -> Bias:
    """Return the corrections for all the words of a field."""
    factors, factor_rows = _factors(field, source)
    agreement = zip(field.vocabulary.words, _agrees_as_plural(field, source).tolist(), strict=True)
    plurals = field.lemmatizer.plurals
    kinds = np.array([_kind(word, plurals, agrees_as_plural=agrees) for word, agrees in agreement], np.int8)
    return Bias(factors=factors, factor_rows=factor_rows, kinds=kinds, moves=_moves(source))
