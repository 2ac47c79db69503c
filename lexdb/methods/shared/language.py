"""The languages of a corpus, and the built-in sources that there are for them."""

from collections import Counter
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from lexdb.base.notes import note
from lexdb.errors import bad_file
from lexdb.methods.shared.source import Source
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text import languages
from lexdb.text.identification import Identifier, sample_of
from lexdb.text.languages import UNKNOWN, base_code

SOURCE_FILE = "source.npz"  # in a language's folder
PARSER_FILE = "parser.npz"
_SAMPLE_TOKENS = 300  # from the start of a document whose language is not known


def _told_anew(db: Database, known: Counter[str]) -> list[str]:
    """Return the language of each document that is stored with none, in order. `known` counts the other documents.

    lexdb 0.1 could tell only a few languages.
    """
    openings = db.column(named("corpus/unknown_openings"), {"unknown": UNKNOWN, "tokens": _SAMPLE_TOKENS})
    guesses = Identifier(known).guesses(list(map(sample_of, openings)), files=[""] * len(openings))
    return [guess.language for guess in guesses]


def documents_by_language(db: Database) -> dict[str, Ranges]:
    """Return the documents in each language, by its usual code. The one with the most tokens comes first."""

    def find() -> dict[str, Ranges]:
        starts, stops, stored = db.arrays("SELECT start, stop, language FROM _documents ORDER BY start")
        usual_codes = {code: base_code(code) for code in Index(db).languages()}
        codes = np.array([usual_codes[code] for code in stored], object)
        is_unknown = stored == UNKNOWN
        if is_unknown.any():
            codes[is_unknown] = _told_anew(db, Counter(codes[~is_unknown]))
        by_code = {code: Ranges(starts, stops).take(codes == code) for code in sorted(set(codes))}
        return dict(sorted(by_code.items(), key=lambda item: -item[1].lengths.sum()))

    return db.derived("documents by language", find)


def main_language(db: Database) -> str:
    """Return the code of the language that has the most tokens, or that of English for an empty corpus."""
    return next(iter(documents_by_language(db)), languages.ENGLISH)


def language_served(db: Database, source_language: str) -> str:
    """Return the language that a user's source is for: its own, or the main one if the corpus has nothing in that."""
    if source_language in documents_by_language(db):
        return source_language
    served = main_language(db)
    note(f"The source seems to be in {source_language!r}. The corpus has none of that, so it is used for {served!r}.")
    return served


def source_path(language: str) -> Path | None:
    """Return the file that holds a language's source, or None if it has none."""
    return languages.data_file(language, SOURCE_FILE)


def parser_path(language: str) -> Path | None:
    """Return the file that holds the parser for a language's source, or None if it has none."""
    source = source_path(language)
    return source.with_name(PARSER_FILE) if source and source.with_name(PARSER_FILE).is_file() else None


def read_built_in(language: str) -> Source:
    """Return the source of a language that has one."""
    path = source_path(language)
    assert path
    try:
        with np.load(path, allow_pickle=False) as arrays:
            return Source.of(dict(arrays))
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        raise bad_file(str(path), "this is no source. Build it anew, as docs/languages.md says.") from None


def general_words(language: str) -> set[str]:
    """Return the words of a language's source, in lower case. Those of English stand in where it has none."""
    source = read_built_in(language if source_path(language) else languages.ENGLISH)
    return {word.lower() for word in source.words}
