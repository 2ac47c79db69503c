"""Ignoring case among an attribute's values. Search, lists and sorting all go by this, so that they agree.

Beyond `text.folding`, two things depend on the corpus. A value's I is that of ı if the value is mostly Turkish. And
capitals leave out the accents of Greek and write ß as SS, so a word in capitals is taken for the one word of the corpus
that it can be: "ΟΔΟΣ" for "οδός", and "STRASSE" for "Straße".
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, string_array, to_arrow, to_numpy
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text import languages
from lexdb.text.folding import fold, fold_all, holding_any, pattern_for_folded

_LOST_IN_CAPITALS = dict(zip("άέήίόύώΐΰß", [*"αεηιουωϊϋ", "ss"], strict=True))
_AS_CAPITALS_SHOW = str.maketrans(_LOST_IN_CAPITALS)
_IN_A_LANGUAGE = ("word", "lemma")  # the attributes whose values are, unlike tags


class Dotless(NamedTuple):
    """Where the small letter of I is ı."""

    of_id: Array  # (ids,): whether it is so in each value
    everywhere: bool  # whether it is so in all the corpus's languages


def dotless_values(db: Database, attribute: str, count: int, codes: list[str]) -> Dotless | None:
    """Return which of an attribute's `count` values have the dotless i, or None if no language of `codes` has it."""
    dotless_codes = [code for code in codes if languages.language(code).dotless_i]
    if attribute not in _IN_A_LANGUAGE or not dotless_codes:
        return None
    everywhere = dotless_codes == codes
    of_id = np.full(count, everywhere)
    if not everywhere:
        [ids] = db.arrays(named("corpus/mostly_in_languages").format(attribute=attribute), {"codes": dotless_codes})
        of_id[ids] = True
    return Dotless(of_id, everywhere)


def _restorations(strings: pa.Array, folded: pa.Array) -> dict[str, str]:
    """Return the word that each folded word in capitals stands for, where that has letters which capitals lose."""
    loses_letters = holding_any(folded, "".join(_LOST_IN_CAPITALS))
    candidates = defaultdict(set)
    for word in folded.filter(loses_letters).to_pylist():
        candidates[word.translate(_AS_CAPITALS_SHOW)].add(word)
    if not candidates:
        return {}
    is_candidate = pc.is_in(folded, string_array(candidates))
    not_in_capitals = folded.filter(is_candidate).filter(pc.invert(pc.utf8_is_upper(strings.filter(is_candidate))))
    is_word_itself = index_in(list(candidates), not_in_capitals) >= 0
    return {
        shown: words.pop()
        for (shown, words), is_taken in zip(candidates.items(), is_word_itself, strict=True)
        if len(words) == 1 and len(shown) > 1 and not is_taken
    }


class Folding:
    """Some values with their case folded, and the same for the texts and patterns that are compared with them."""

    def __init__(self, strings: pa.Array, dotless: Dotless | None) -> None:
        self._unfolded = strings
        # The ways to read a user's I: as that of ı or not.
        self._readings = [False] if dotless is None else [True] if dotless.everywhere else [False, True]
        folded = fold_all(strings, dotless and dotless.of_id)
        self._restorations = _restorations(strings, folded)
        places = index_in(folded, list(self._restorations))
        is_restored = places >= 0
        restored = string_array(self._restorations.values()).take(to_arrow(places[is_restored]))
        self.strings = pc.replace_with_mask(folded, to_arrow(is_restored), restored)  # (ids,)
        # The values in capitals that stand for another word, and how they would have been folded without that.
        self.restored_ids = np.flatnonzero(is_restored)
        self.unrestored = folded.filter(to_arrow(is_restored))

    def of(self, text: str) -> list[str]:
        """Return what a user's word may be among `strings`: one string, or two where the languages differ on its I."""
        folds = dict.fromkeys(fold(text, dotless_i=dotless_i) for dotless_i in self._readings)
        return [self._restorations.get(folded, folded) if text.isupper() else folded for folded in folds]

    def of_phrases(self, phrases: pa.Array) -> pa.Array:
        """Return phrases of the values, with spaces between, with each value folded as it is in `strings`."""
        words = pc.split_pattern(phrases, " ")
        as_values = self.strings.take(pc.index_in(words.values, self._unfolded))
        folded = pc.coalesce(as_values, fold_all(words.values))  # for the parts of a value that has a space
        return pc.binary_join(pa.ListArray.from_arrays(words.offsets, folded), " ")

    def patterns(self, pattern: str, words: list[str]) -> list[str]:
        """Return the regular expressions to try on `strings`, ignoring case. `words` are those that `pattern` lists."""
        patterns = [pattern_for_folded(pattern, dotless_i=dotless_i) for dotless_i in self._readings]
        if self._restorations:
            patterns += [re.escape(folded) for word in words if word.isupper() for folded in self.of(word)]
        return list(dict.fromkeys(patterns))

    def ids_of(self, texts: list[str]) -> Array:
        """Return, in order, the ids of the values that are any of some texts, in any case."""
        wanted = string_array(folded for text in texts for folded in self.of(text))
        return np.flatnonzero(to_numpy(pc.is_in(self.strings, wanted)))
