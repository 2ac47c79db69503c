"""Telling a text layer whose letters are the wrong ones, as where a PDF's font has codes of its own."""

import re
from functools import cache

from lexdb.text.prose import sample_of

# Words of the Latin, Greek and Cyrillic alphabets that are too long to be in some language by chance.
_WORD = re.compile(r"[A-Za-zÀ-ɏͰ-ԯ]{4,}")
_FEWEST_WORDS = 8
_SHARE_IN_ALPHABETS = 0.25  # of the characters: other scripts are not judged
_LEAST_KNOWN = 0.1  # of the words: few, since a text may be in a language for which there is no list
_COMMON_WORDS = 5000  # of each language


def is_gibberish(text: str) -> bool:
    """Tell whether hardly any of a text's words are common in any language."""
    from wordfreq import available_languages

    sample = sample_of(text)
    words = [word.casefold() for word in _WORD.findall(sample)]
    if len(words) < _FEWEST_WORDS or sum(map(len, words)) < _SHARE_IN_ALPHABETS * len(sample):
        return False
    unknown = words
    for language in sorted(available_languages("small"), key=lambda code: code != "en"):
        common = _common_words(language)
        unknown = [word for word in unknown if word not in common]
        if len(words) - len(unknown) >= _LEAST_KNOWN * len(words):
            return False
    return True


@cache
def _common_words(language: str) -> frozenset[str]:
    """Return a language's commonest words, without keeping all of its list in memory as `top_n_list` would."""
    from wordfreq import available_languages, read_cBpack

    words_by_frequency = read_cBpack(available_languages("small")[language])
    return frozenset([word for band in words_by_frequency for word in band][:_COMMON_WORDS])
