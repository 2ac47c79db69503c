"""Which methods `analyze` can run on a corpus unasked."""

from lexdb.methods.shared.language import is_english, main_language
from lexdb.store.database import Database

_PENN_TAGS = {"NN", "IN"}  # either is taken as a sign of that tag set


def objection(db: Database, method: str) -> str | None:
    """Return why a method is passed over, or None if it suits the corpus."""
    if method == "classes":
        return None
    if method == "tag" and _is_fully_annotated(db):
        return "not needed: the files brought tags and lemmas"
    if method == "extract" and _has_universal_tags(db):
        return None
    if not is_english(db):
        needed = "--source" if method == "tag" else "options"
        return f"passed over: it needs {needed} for the language {main_language(db)!r}"
    if method == "attach" and not _has_penn_tags(db):
        return "passed over: the built-in grammar needs Penn Treebank tags"
    return None


def _is_fully_annotated(db: Database) -> bool:
    """Tell whether the files brought a tag and a lemma for every token."""
    return bool(db.value("SELECT count(pos) = count(*) AND count(lemma) = count(*) FROM _tokens"))


def _has_universal_tags(db: Database) -> bool:
    return bool(db.value("SELECT count(*) FROM _lexicon WHERE attribute = 'upos'"))


def _has_penn_tags(db: Database) -> bool:
    tags = db.column("SELECT value FROM _lexicon WHERE attribute = 'pos'")
    return not _PENN_TAGS.isdisjoint(tags)
