"""Whether a method that is stale learns anew from all the text, or only applies what it has learned to the new.

To learn at every batch would make each cost what the whole corpus does, for results that hardly differ.
"""

from typing import NamedTuple

from lexdb.base.notes import counted
from lexdb.methods.bracketing.settings import BracketSettings
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.extraction.results import TERMS_MODEL
from lexdb.methods.extraction.settings import ExtractSettings
from lexdb.methods.suitability import has_stored_model
from lexdb.store import growth, runs
from lexdb.store.database import Database
from lexdb.store.growth import Change
from lexdb.store.models import has_model
from lexdb.store.sql_text import named

# The text that must have come or gone, as a share of what a method learned from. The help of `analyze` quotes these.
_SHARE_TO_COUNT_ANEW = 0.2
_SHARE_TO_TRAIN_ANEW = 1.0  # for the tagger and the parser, which gain less, and whose new answers change old text
_TOKENS_TO_TRAIN_ANEW = 100_000  # and so many at least
TRAINED = ("tag", "attach")
_DONE_TO_NEW_TEXT = {
    "tag": "tagged {} with the stored model",
    "attach": "parsed {} with the stored model",
    "classes": "classed {} with the stored model",
    "bracket": "added the compounds of {}",
    "extract": "counted the known terms in {}, and sought no new ones",
}


class Course(NamedTuple):
    """How a method is brought up to date."""

    learns: bool
    account: str  # for the user


def _learning(reason: str) -> Course:
    return Course(learns=True, account=f"learned anew: {reason}")


def _percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if share >= 1 else f"{100 * share:.2g}%"


def extending(method: str, change: Change | None) -> Course:
    """Return the course that keeps what a method has learned."""
    if change is None:
        return Course(learns=False, account=_DONE_TO_NEW_TEXT[method].format("the new documents"))
    is_recount = method == "extract" and change.has_losses
    text = "all the text" if is_recount else counted(change.new_documents, "new document")
    account = _DONE_TO_NEW_TEXT[method].format(text)
    if method not in TRAINED:
        so_far = _percent(change.changed_share)
        account += f"; learns anew once the text has changed by {_percent(_SHARE_TO_COUNT_ANEW)} (now {so_far})"
    return Course(learns=False, account=account)


def _has_changed_enough(method: str, change: Change) -> bool:
    if method in TRAINED:
        return change.changed_share >= _SHARE_TO_TRAIN_ANEW and change.changed_tokens >= _TOKENS_TO_TRAIN_ANEW
    return change.changed_share >= _SHARE_TO_COUNT_ANEW


def _can_extend(db: Database, method: str) -> bool:
    """Tell whether a method's last run, by its options, has kept what it takes to go on to new text."""
    if method == "classes" and (of_classes := runs.latest_settings(db, method, ClassSettings)):
        return not of_classes.split
    if method == "bracket" and (of_bracket := runs.latest_settings(db, method, BracketSettings)):
        return of_bracket.model_name == "combined" and of_bracket.nouns is None
    if method == "extract":
        return has_model(db, TERMS_MODEL)
    return has_stored_model(db, method)


def _obstacle(method: str, change: Change | None) -> str | None:
    """Return why a method that only counts cannot go on from its last run, or None."""
    if change is None:
        return "its last run was by an earlier lexdb"
    if change.is_outdated:
        return "tags, trees or other results that it rests on have changed"
    return "documents have been removed" if change.has_losses and method == "bracket" else None


def course_for(db: Database, method: str, *, retrain: bool) -> Course:
    """Return how to run a method that is missing or stale."""
    if runs.latest(db, method) is None:
        return Course(learns=True, account="learned from all the text")
    if retrain:
        return _learning("as asked")
    change = growth.since_last_run(db, method)
    if change and _has_changed_enough(method, change):
        return _learning(f"the text has changed by {_percent(change.changed_share)}")
    if method not in TRAINED and (obstacle := _obstacle(method, change)):
        return _learning(obstacle)
    if not _can_extend(db, method):
        return _learning("with its options it keeps no model for new text")
    if method == "attach" and db.value(named("attachment/is_tagged_anew")):
        return Course(learns=False, account="parsed all the text with the stored model, as it was tagged anew")
    return extending(method, change)


def extend(db: Database, method: str) -> None:
    """Apply what a method has learned to the new text."""
    from lexdb.methods.attachment import step as attachment
    from lexdb.methods.bracketing import step as bracketing
    from lexdb.methods.classes import step as classes
    from lexdb.methods.glossary import standings
    from lexdb.methods.tagging import step as tagging
    from lexdb.methods.terms import step as terms

    if method == "tag":
        tagging.extend(db)
        return
    if method == "attach":
        attachment.extend(db)
        return
    change = growth.since_last_run(db, method)
    parameters = runs.latest(db, method)
    assert change and parameters
    if method == "classes":
        classes.extend(db, ClassSettings(**parameters), change)
    elif method == "bracket":
        bracketing.extend(db, BracketSettings(**parameters), change)
    else:
        terms.extend(db, ExtractSettings(**parameters), change)
        standings.count_added_anew(db)
