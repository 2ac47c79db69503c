"""The taggers that a corpus keeps: one model for each language that has been tagged."""

from collections.abc import Mapping

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.methods.shared.language import documents_by_language
from lexdb.methods.shared.source import Source
from lexdb.store import models, runs
from lexdb.store.database import Database
from lexdb.text.languages import ENGLISH

_PREFIX = "tag "  # of a model's name, before the language's code
_FIRST_RELEASE_NAME = "tag"  # lexdb 0.1 had one model for all the text


def _first_release_language(db: Database) -> str:
    """Return the language that the one model of lexdb 0.1 serves. With --source, it is that of most of its text."""
    if not (runs.latest(db, "tag") or {}).get("source"):
        return ENGLISH
    [starts] = db.arrays("SELECT start FROM _documents SEMI JOIN _token_tags ON cpos = start")
    tagged = {code: documents.hold(starts).sum() for code, documents in documents_by_language(db).items()}
    return max(tagged, key=tagged.__getitem__, default=ENGLISH)


def _names(db: Database) -> dict[str, str]:
    """Return the name of each language's model."""
    query = "SELECT name FROM _models WHERE name = ? OR starts_with(name, ?) ORDER BY name"
    return {
        _first_release_language(db) if name == _FIRST_RELEASE_NAME else name.removeprefix(_PREFIX): name
        for name in db.column(query, [_FIRST_RELEASE_NAME, _PREFIX])
    }


def languages_served(db: Database) -> list[str]:
    """Return the languages that have a stored model."""
    return list(_names(db))


def load_all(db: Database) -> dict[str, dict[str, Array]]:
    """Return the arrays of each language's model."""
    return {language: models.load_model(db, name) or {} for language, name in _names(db).items()}


def kept(db: Database) -> dict[str, dict[str, Array]]:
    """Return what `load_all` does, loaded once for each state of the corpus. It is an error for there to be none."""
    stored = db.derived("stored taggers", lambda: load_all(db))
    if not stored:
        raise LexdbError("The corpus has not been tagged. Run `lexdb tag`.")
    return stored


def source_for(db: Database, language: str) -> Source:
    """Return the source of a language's stored model. If it has none, any model will do."""
    stored = kept(db)
    model = stored.get(language) or next(iter(stored.values()))
    return db.derived(("tag source", language), lambda: Source.of(model))


def save(db: Database, language: str, model: Mapping[str, Array]) -> None:
    """Store a language's model, in the place of any that it has."""
    models.save_model(db, _PREFIX + language, model)


def delete_all(db: Database) -> None:
    """Delete the models of all languages."""
    db.run("DELETE FROM _models WHERE name = ? OR starts_with(name, ?)", [_FIRST_RELEASE_NAME, _PREFIX])
