"""Which methods `analyze` can run on a corpus unasked."""

from typing import Any

from lexdb.base.notes import listed
from lexdb.methods.attachment.choice import uses_parser
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.extraction.results import TERMS_MODEL
from lexdb.methods.extraction.settings import CandidateSettings, ExtractSettings
from lexdb.methods.parsing.parser import stored_languages
from lexdb.methods.shared import stored_taggers, untaggable
from lexdb.methods.shared.language import documents_by_language, main_language, source_path
from lexdb.methods.terms.step import makes_entries
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.models import has_model
from lexdb.text.languages import ENGLISH

_PENN_TAGS = {"NN", "IN"}  # either is taken as a sign of that tag set


def objection(db: Database, method: str) -> str | None:
    """Return why a method is passed over, or None if it suits the corpus."""
    if method == "classes":
        return None
    if method == "tag":
        return _objection_to_tagging(db)
    if method == "extract" and _has_universal_tags(db):
        return None
    if method == "attach" and uses_parser(db, AttachSettings()):
        return None
    return objection_to_english_rules(db, method)


def objection_to_english_rules(db: Database, method: str) -> str | None:
    """Return why the English grammar, or a method's patterns of English nouns, do not suit a corpus, or None."""
    if main_language(db) != ENGLISH:
        needed = "--source or --grammar" if method == "attach" else "options"
        return f"passed over: it needs {needed} for the language {main_language(db)!r}"
    if method == "attach" and not _has_penn_tags(db):
        return "passed over: the built-in grammar needs Penn Treebank tags"
    return None


def _ranked_strings_for_terms(db: Database, method: str) -> bool:
    """Tell whether a method is `extract`, and its last run ranked repeated strings where today's makes entries."""
    settings = runs.latest_settings(db, method, ExtractSettings) if method == "extract" else None
    return bool(settings and makes_entries(db, settings) and not has_model(db, TERMS_MODEL))


def is_up_to_date(db: Database, method: str) -> bool:
    """Tell whether a method's results fit their input, and are those that its last parameters give today.

    With no options, `attach` went by a grammar in lexdb 0.1, and `extract` by repeated strings.
    """
    if not runs.is_current(db, method) or _ranked_strings_for_terms(db, method):
        return False
    settings = runs.latest_settings(db, method, AttachSettings) if method == "attach" else None
    return not (settings and uses_parser(db, settings) and not has_stored_model(db, method))


def arguments_to_repeat(db: Database, method: str) -> dict[str, Any] | None:
    """Return the parameters of a method's last run, or None if there was none.

    lexdb 0.1 recorded its default for the length of terms, which would now leave out all single words.
    """
    arguments = runs.latest(db, method)
    if arguments and _ranked_strings_for_terms(db, method) and arguments["min_length"] == CandidateSettings.min_length:
        arguments["min_length"] = None
    return arguments


def has_stored_model(db: Database, method: str) -> bool:
    """Tell whether a method can go on to new documents with a model that it has stored."""
    if method == "attach":
        return bool(stored_languages(db))
    return method == "tag" and runs.latest(db, method) is not None


def left_untagged(db: Database) -> str | None:
    """Return which documents the stored taggers have passed over and why, or None if there are none.

    A language may have a source and yet no tagger: lexdb 0.1 had one for all the text, and a source may be new.
    """
    served = stored_taggers.languages_served(db)
    documents = documents_by_language(db)
    if with_source := [repr(code) for code in documents if code not in served and source_path(code)]:
        return f"the source for {listed(with_source)}, which --retrain would use"
    return untaggable.passed_over(db, documents, served)


def _objection_to_tagging(db: Database) -> str | None:
    if _is_fully_annotated(db):
        return "not needed: the files brought tags and lemmas"
    codes = documents_by_language(db)
    if not any(map(source_path, codes)):
        return f"passed over: {untaggable.no_source_for(codes)}, so it needs --source"
    return None


def _is_fully_annotated(db: Database) -> bool:
    """Tell whether the files brought a tag and a lemma for every token."""
    return bool(db.value("SELECT count(pos) = count(*) AND count(lemma) = count(*) FROM _tokens"))


def _has_universal_tags(db: Database) -> bool:
    return bool(db.value("SELECT count(*) FROM _lexicon WHERE attribute = 'upos'"))


def _has_penn_tags(db: Database) -> bool:
    tags = db.column("SELECT value FROM _lexicon WHERE attribute = 'pos'")
    return not _PENN_TAGS.isdisjoint(tags)
