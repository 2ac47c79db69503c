"""The tags and lemmas that the user has laid down for some words. They are kept in the table `tag_fixes`."""

from dataclasses import dataclass, field

import numpy as np

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError, near_miss
from lexdb.methods.shared.settings import UserTable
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


def read_fixes(db: Database, tags: list[str]) -> Fixes:
    """Return the stored fixes. It is an error for one to have a tag that is not among the source's `tags`."""
    fixes = Fixes()
    for word, tag, lemma in db.rows("SELECT word, pos, lemma FROM tag_fixes WHERE word NOT NULL ORDER BY ALL"):
        if tag not in tags:
            advice = near_miss(str(tag), tags)
            raise LexdbError(
                f"The fix for {word!r} has the tag {tag!r}, which the source lacks. {advice} Mend it in tag_fixes."
            )
        if word not in fixes.allowed:
            fixes.allowed[word] = np.zeros(len(tags))
        fixes.allowed[word][tags.index(tag)] = 1
        if lemma:
            fixes.lemmas[word, tag] = lemma
    return fixes
