"""The tags and lemmas that the user has laid down for some words. They are kept in the table `tag_fixes`."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError, near_miss
from lexdb.methods.shared.settings import UserTable
from lexdb.methods.shared.source import Source
from lexdb.store.database import Database
from lexdb.text.tables import read_sheet


@dataclass(frozen=True)
class Fixes:
    """The user's fixes. One for a word in lower case also holds for its other cases, unless those have their own."""

    allowed: dict[str, Array] = field(default_factory=dict)  # by word, (tags,): 1 for a tag that it may have, else 0
    lemmas: dict[tuple[str, str], str] = field(default_factory=dict)  # by word and tag

    def key_of(self, word: str) -> str | None:
        """Return the key of `allowed` that holds for a word, or None where its tags are not fixed."""
        key = word if word in self.allowed else word.lower()
        return key if key in self.allowed else None

    def lemma_of(self, word: str, tag: str) -> str | None:
        """Return the fixed lemma of a word with a tag, or None where it has none."""
        return self.lemmas.get((word, tag)) or self.lemmas.get((word.lower(), tag))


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
                f"The fix for {word!r} has the tag {tag!r}, which the source lacks. {advice} Mend it in tag_fixes."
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
