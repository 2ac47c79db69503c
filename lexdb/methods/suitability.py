"""Which methods `analyze` can run on a corpus unasked."""

from lexdb.methods.shared.language import is_english, main_language
from lexdb.store.database import Database


def objection(db: Database, method: str) -> str | None:
    """Why a method is passed over, or None if it suits."""
    if method == "classes":
        return None
    untagged = db.value("SELECT count(*) - count(pos) + count(*) - count(lemma) FROM _tokens")
    if method == "tag" and not untagged:
        return "not needed: the files brought tags and lemmas"
    if method == "extract" and db.value("SELECT count(*) FROM _lexicon WHERE attribute = 'upos'"):
        return None
    if not is_english(db):
        return (
            f"passed over: it needs {'--source' if method == 'tag' else 'options'} for the language "
            f"{main_language(db)!r}"
        )
    tags = db.column("SELECT value FROM _lexicon WHERE attribute = 'pos'")
    if method == "attach" and not {"NN", "IN"} & set(tags):
        return "passed over: the built-in grammar needs Penn Treebank tags"
    return None
