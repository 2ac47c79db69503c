"""The compounds that are worth listing: whole ones, without units, and none that is only a name with its titles."""

from collections import Counter
from typing import NamedTuple

import regex

from lexdb.base.arrays import Array
from lexdb.methods.bracketing.noun_counts import NounCounter, Nouns, Runs, Words
from lexdb.methods.shared.language import main_language, read_built_in, source_path
from lexdb.stats.items import whole_frequencies
from lexdb.store import supplied
from lexdb.text import languages

# With so many of its tokens after a number, a word is a unit there, and with so many it is one anywhere.
_UNIT_SHARE = 0.4
_SURE_UNIT_SHARE = 0.7
_PRIOR_TOKENS = 1  # that follow no number, which every word is taken to have had
_LEAST_LOWER_CASE_SHARE = 0.1  # of a common noun's tokens. "Association" has more, and "Kennedy" less.
_INITIAL = regex.compile(r"\p{L}\.")


class Phrases(NamedTuple):
    """What the text shows to be whole."""

    compounds: Runs
    names: Counter[Nouns]  # with those of people and places
    abbreviated: Counter[Nouns]


def _common_words(words: list[str], frequencies: Array) -> set[str]:
    """Return those of some words that are in lower case often enough to be no names."""
    in_any_case: Counter[str] = Counter()
    for word, frequency in zip(words, frequencies.tolist(), strict=True):
        in_any_case[word.lower()] += frequency
    return {
        word
        for word, frequency in zip(words, frequencies.tolist(), strict=True)
        if word.islower() and frequency > _LEAST_LOWER_CASE_SHARE * in_any_case[word]
    }


class _NameTest:
    """Tells the names that are compounds, such as "World Health Organization", from the others."""

    def __init__(self, counter: NounCounter) -> None:
        index = counter.index
        language = main_language(index.db)
        self._common = _common_words(index.values("word").strings.to_pylist(), whole_frequencies(index, "word"))
        if source_path(language):
            source = read_built_in(language)
            self._common |= _common_words(source.words, source.frequencies)
        self._titles = {
            *languages.language(language).titles,
            *languages.data(language, "syntax").get("titles", "").split(),
        }

    def is_compound(self, words: Words) -> bool:
        """Tell whether a name ends in a common noun, and has no title and no initial before that."""
        is_personal = any(word.rstrip(".") in self._titles for word in words[:-1]) or _INITIAL.fullmatch(words[-2])
        return words[-1] in self._common and not is_personal


def find(counter: NounCounter, all_runs: Runs, after_number: Array, frequencies: Array) -> Phrases:
    """Return the phrases of a corpus. The two arrays count each noun's tokens: after a number, and in all."""
    totals = supplied.totals(counter.index.db)
    if totals and counter.phrases_query.name not in totals:  # lexdb 0.1 did not count them
        return Phrases(all_runs, Counter(), Counter())
    runs_by_kind = counter.phrases()
    unit_shares = after_number / (frequencies + _PRIOR_TOKENS)
    name_test = _NameTest(counter)
    compounds = Runs(Counter(), {})
    for kind in "common", "counted", "named":
        runs = runs_by_kind[kind]
        for words, nouns in runs.nouns.items():
            start = 1 if kind == "counted" and unit_shares[nouns[0]] >= _UNIT_SHARE else 0
            has_unit = any(unit_shares[noun] >= _SURE_UNIT_SHARE for noun in nouns[start:])
            if not has_unit and (kind != "named" or name_test.is_compound(words)):
                counter.add_run(compounds, words[start:], nouns[start:], runs.frequencies[words])
    return Phrases(compounds, runs_by_kind["named"].by_nouns(), runs_by_kind["abbreviated"].by_nouns())
