"""How common words are in general language, from the lists that come with Robyn Speer's wordfreq.

Those have shares and no counts, and only words, in lower case. So a list is taken for a corpus of the size at which its
rarest word occurs once: 100M tokens for the large lists, and 1M for the others.
"""

import re
from functools import lru_cache

import numpy as np

from lexdb.base import budget
from lexdb.base.arrays import Array
from lexdb.text import languages

_LISTS_KEPT = 2
_LETTERS = re.compile(r"[^\W\d_]+")
_BETWEEN_WORDS = re.compile(r"[-‐–/'_]+")
# The languages that wordfreq calls by another code.
_CODES = {"no": "nb", "nn": "nb", "hr": "sh", "sr": "sh", "bs": "sh", "tl": "fil"}


def _code(language: str) -> str | None:
    """Return wordfreq's code for a language, or None if it has no list of it."""
    import wordfreq

    code = languages.base_code(language)
    code = _CODES.get(code, code)
    return code if code in wordfreq.available_languages() else None


def is_known(language: str) -> bool:
    """Tell whether there is a list for a language."""
    return _code(language) is not None


def commonest_words(language: str, count: int) -> list[str]:
    """Return the commonest words of a language, or none if there is no list."""
    import wordfreq

    code = _code(language)
    return wordfreq.top_n_list(code, count) if code else []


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


def _share_of(word: str, shares: dict[str, float]) -> float:
    """Return a word's share. One of several parts, such as "long-term", is given less than its rarest part has."""
    listed = shares.get(word) or shares.get(word.rstrip(".'"))
    if listed:
        return listed
    part_shares = [shares.get(part, 0) for part in _BETWEEN_WORDS.split(word) if _LETTERS.search(part)]
    return 1 / sum(1 / share for share in part_shares) if part_shares and all(part_shares) else 0


def frequencies(words: list[str], language: str) -> tuple[Array, int]:
    """Return how often some words occur in general language, and in how many tokens. The language must be known."""
    from langcodes import Language
    from wordfreq.preprocess import preprocess_text

    code = _code(language)
    assert code
    shares = _shares(code)
    size = 10 ** round(-np.log10(min(shares.values())))
    own_language = Language.get(languages.base_code(language))  # which says how case is folded, and the script
    counts = np.zeros(len(words))
    for number, word in enumerate(words):
        budget.check()
        counts[number] = size * _share_of(preprocess_text(word.replace("’", "'"), own_language), shares)
    return counts, size
