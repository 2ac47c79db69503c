"""Saying which documents the tagger passes over, since there is no source for their language."""

from collections.abc import Container, Iterable, Mapping

import numpy as np

from lexdb.base.notes import counted, listed, note
from lexdb.errors import LexdbError
from lexdb.methods.shared.language import SOURCE_FILE, documents_by_language
from lexdb.search.ranges import Ranges
from lexdb.store.database import Database
from lexdb.text import languages


def _without_own_tags(db: Database, documents: Mapping[str, Ranges]) -> dict[str, int]:
    """Return how many of each language's documents brought no tags of their own. A language with none is left out."""
    if not documents:
        return {}
    [starts] = db.arrays("SELECT start FROM _documents ANTI JOIN (FROM _tokens WHERE pos NOT NULL) USING (doc_id)")
    counts = {language: int(np.isin(ranges.starts, starts).sum()) for language, ranges in documents.items()}
    return {language: count for language, count in counts.items() if count}


def no_source_for(codes: Iterable[str]) -> str:
    """Return the reason why the documents in some languages get no tags."""
    names = [f"{code!r} (unknown)" if code == languages.UNKNOWN else repr(code) for code in codes]
    return f"there is no source for the language {listed(names)}"


def passed_over(db: Database, documents: Mapping[str, Ranges], served: Container[str]) -> str | None:
    """Return how many of some documents get no tags and why, or None if all do. `served` are the tagged languages."""
    unserved = {language: ranges for language, ranges in documents.items() if language not in served}
    counts = _without_own_tags(db, unserved)
    return f"{counted(sum(counts.values()), 'document')}, as {no_source_for(counts)}" if counts else None


def _cure() -> str:
    built_in = ", ".join(languages.codes_with(SOURCE_FILE))
    return (
        f"There are sources for {built_in}. Give a tagged corpus of another language as --source. "
        "If the language is wrong, ingest again with --language."
    )


def note_passed_over(db: Database, documents: Mapping[str, Ranges], served: Container[str]) -> None:
    """Say what `passed_over` returns, with the cure."""
    if which := passed_over(db, documents, served):
        note(f"The tagger passed over {which}. {_cure()}")


def refusal(db: Database) -> LexdbError:
    """Return the error for a corpus none of whose languages has a source."""
    return LexdbError(f"{db.path.name} cannot be tagged, as {no_source_for(documents_by_language(db))}. {_cure()}")
