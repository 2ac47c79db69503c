"""How common words are in general language, from the lists that come with Robyn Speer's wordfreq.

Those have shares and no counts, and only words, in lower case. So a list is taken for a corpus of the size at which its
rarest word occurs once: 100M tokens for the large lists, and 1M for the others.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lexdb.base import budget
from lexdb.base.arrays import Array
from lexdb.text import languages

_LISTS_KEPT = 2
_LETTERS = re.compile(r"[^\W\d_]+")
_LONG_NUMBER = re.compile(r"\d\d+")
_BETWEEN_WORDS = re.compile(r"[-‐–/'_]+")
# The languages that wordfreq calls by another code.
_CODES = {"no": "nb", "nn": "nb", "hr": "sh", "sr": "sh", "bs": "sh", "tl": "fil"}


class Frequencies(NamedTuple):
    """How common some words are in general language."""

    counts: Array  # (words,)
    is_bound: Array  # (words,): whether the count is only the most that it can be
    size: int  # the tokens in all


def _code(language: str) -> str | None:
    """Return wordfreq's code for a language, or None if it has no list of it."""
    import wordfreq

    code = languages.base_code(language)
    code = _CODES.get(code, code)
    return code if code in wordfreq.available_languages() else None


def is_known(language: str) -> bool:
    """Tell whether there is a list for a language."""
    return _code(language) is not None


def _as_listed(words: list[str], language: str) -> Iterator[str]:
    """Yield words as the lists spell them: with case folded in the language's way, and Serbian in Latin letters."""
    from langcodes import Language
    from wordfreq.preprocess import preprocess_text

    own_language = Language.get(languages.base_code(language))
    for word in words:
        budget.check()
        yield preprocess_text(word.replace("’", "'"), own_language)


def commonest_among(words: list[str], language: str, count: int) -> list[str]:
    """Return those of some words that are among so many commonest of a language, which must be known."""
    import wordfreq

    commonest = set(wordfreq.top_n_list(_code(language), count))
    return [word for word, listed in zip(words, _as_listed(words, language), strict=True) if listed in commonest]


@lru_cache(_LISTS_KEPT)
def _shares(code: str) -> dict[str, float]:
    """Return each word's share of general text, with words cut as lexdb cuts them: "don't" adds to "do" and "n't"."""
    import wordfreq

    shares = dict(wordfreq.get_frequency_dict(code))
    rules = languages.language(code)
    for word, share in list(shares.items()):
        parts = rules.fused.get(word, [])
        if word.endswith(rules.clitics) and word not in rules.clitics:
            clitic = next(clitic for clitic in rules.clitics if word.endswith(clitic))
            parts = [word.removesuffix(clitic), clitic]
        for part in parts:
            shares[part] = shares.get(part, 0) + share
    return shares


def shares(language: str) -> Mapping[str, float]:
    """Return each word's share of general text, with its case folded. There are none for an unknown language."""
    code = _code(language)
    return _shares(code) if code else {}


def _highest_share(word: str, shares: dict[str, float]) -> float:
    """Return the most that the share of an unlisted word can be, as far as the list tells.

    The list has "long-term" only as its parts, and "21st" only together with all others like it, as "00st".
    """
    parts = [_LONG_NUMBER.sub(lambda digits: "0" * len(digits[0]), part) for part in _BETWEEN_WORDS.split(word)]
    part_shares = [shares.get(part, 0) for part in parts if _LETTERS.search(part)]
    return 1 / sum(1 / share for share in part_shares) if part_shares and all(part_shares) else 0


def frequencies(words: list[str], language: str) -> Frequencies:
    """Return how often some words occur in general language. The language must be known."""
    code = _code(language)
    assert code
    shares = _shares(code)
    size = 10 ** round(-np.log10(min(shares.values())))
    spellings = list(_as_listed(words, language))
    listed = np.array([shares.get(word) or shares.get(word.rstrip(".'"), 0) for word in spellings], float)
    highest = np.array([_highest_share(word, shares) for word in spellings], float)
    is_bound = (listed == 0) & (highest > 0)
    return Frequencies(size * np.where(is_bound, highest, listed), is_bound, size)
