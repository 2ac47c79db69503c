"""The language of a corpus as a whole, and whether the built-in English source fits it."""

from pathlib import Path

import numpy as np

from lexdb.store import models
from lexdb.store.database import Database
from lexdb.text import languages

_ENGLISH_CODES = ("en", "eng", "english")
# The share of a text's alphabetic tokens that the English source must have, for a text of unknown language to count.
_LEAST_ENGLISH_SHARE = 0.6


def main_language(db: Database) -> str:
    """Return the code of the language that has the most tokens, or "en" for an empty corpus."""
    return str(db.value("SELECT language FROM _documents GROUP BY ALL ORDER BY sum(stop - start) DESC, 1") or "en")


def english_source_path() -> Path:
    """Return the file that holds the built-in English source."""
    return languages.folder_to_write("en") / "source.npz"


def english_words() -> set[str]:
    """Return the words of the built-in English source, in lower case."""
    with np.load(english_source_path(), allow_pickle=False) as arrays:
        return {word.lower() for word in models.unpack(arrays["words"])}


def is_english(db: Database) -> bool:
    """Tell whether the corpus is English. One of unknown language is, if the English source has most of its words."""
    language = languages.base_code(main_language(db))
    if language != languages.UNKNOWN:
        return language in _ENGLISH_CODES
    query = """SELECT sum(frequency) FILTER (lower(word) IN (FROM known)) / sum(frequency)
               FROM _vocabulary WHERE regexp_matches(word, '^\\pL+$')"""
    share = db.value(query, known={"word": list(english_words())})
    return bool((share or 0) > _LEAST_ENGLISH_SHARE)
