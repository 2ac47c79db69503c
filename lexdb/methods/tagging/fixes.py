"""The tags and lemmas that the user has laid down for some words. They are kept in the table `tag_fixes`."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lexdb.base.arrays import Array, string_array
from lexdb.base.notes import listed, note
from lexdb.errors import LexdbError, near_miss
from lexdb.methods.shared.settings import UserTable
from lexdb.methods.shared.source import Source
from lexdb.store.database import Database
from lexdb.text.tables import read_sheet


def _spellings(word: str) -> list[str]:
    """Return the words whose fixes hold for a word, the nearest first."""
    plain = word.replace("’", "'")
    return [word, plain, word.lower(), plain.lower()]


@dataclass(frozen=True)
class Fixes:
    """The user's fixes. One for a word in lower case also holds for its other cases, unless those have their own.

    One with a plain apostrophe also holds for the curly one.
    """

    allowed: dict[str, Array] = field(default_factory=dict)  # by word, (tags,): 1 for a tag that it may have, else 0
    lemmas: dict[tuple[str, str], str] = field(default_factory=dict)  # by word and tag

    def key_of(self, word: str) -> str | None:
        """Return the key of `allowed` that holds for a word, or None where its tags are not fixed."""
        return next((spelling for spelling in _spellings(word) if spelling in self.allowed), None)

    def lemma_of(self, word: str, tag: str) -> str | None:
        """Return the fixed lemma of a word with a tag, or None where it has none."""
        lemmas = (self.lemmas.get((spelling, tag)) for spelling in _spellings(word))
        return next(filter(None, lemmas), None)


def add_fixes(db: Database, table: UserTable) -> None:
    """Store a table of word, pos and perhaps lemma. It replaces all the earlier fixes of its words."""
    sheet = read_sheet(table, ["word", "pos"])
    lemma_columns = [cells for name, cells in sheet.columns.items() if name.lower() == "lemma"]
    lemmas = lemma_columns[0] if lemma_columns else [""] * len(sheet.lines)
    fixes = {
        "word": string_array(sheet.columns["word"]),
        "pos": string_array(sheet.columns["pos"]),
        "lemma": string_array(lemma or None for lemma in lemmas),
    }
    db.run("DELETE FROM tag_fixes WHERE word IN (SELECT word FROM fixes)", fixes=fixes)
    db.insert("tag_fixes", fixes)


def _stored_fixes(db: Database) -> list[tuple[str, str, str | None]]:
    return db.rows("SELECT word, pos, lemma FROM tag_fixes WHERE word NOT NULL ORDER BY ALL")


def check_fixes(db: Database, sources: Iterable[Source]) -> None:
    """Refuse a stored fix whose tag none of the sources in use has."""
    tags = {tag for source in sources for tag in source.tags}
    for word, tag, _ in _stored_fixes(db):
        if tag not in tags:
            advice = near_miss(str(tag), sorted(tags))
            raise LexdbError(
                f"The fix for {word!r} has the tag {tag!r}, which the source lacks. {advice} Give --fixes again."
            )


def read_fixes(db: Database, tags: list[str]) -> Fixes:
    """Return the stored fixes that have one of a source's tags. The others are for the source of another language."""
    fixes = Fixes()
    for word, tag, lemma in _stored_fixes(db):
        if tag not in tags:
            continue
        allowed = fixes.allowed.setdefault(word, np.zeros(len(tags)))
        allowed[tags.index(tag)] = 1
        if lemma:
            fixes.lemmas[word, tag] = lemma
    return fixes


def note_unused_fixes(db: Database, language: str, fixes: Fixes, words: list[str]) -> None:
    """Say which of a language's words have only fixes with tags that its source lacks. `fixes` are the others."""
    unused = {word for word, _, _ in _stored_fixes(db)} - fixes.allowed.keys()
    if missed := sorted(unused.intersection(words)):
        note(f"The fixes for {listed(missed)} do not hold in {language!r}, whose source lacks their tags.")
