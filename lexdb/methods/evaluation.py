"""Scoring the methods' results against the annotation that the files brought, or against a labelled list.

`evaluate` calls the public function that is named for the method. The methods' steps are slow to import, so they are
imported only where they are run.
"""

from dataclasses import replace
from typing import TypeVar

import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.bracketing.settings import BracketSettings
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.extraction.settings import ExtractSettings
from lexdb.methods.shared.settings import UserTable
from lexdb.search.index import Index
from lexdb.stats import relations
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.tables import read_sheet

_Settings = TypeVar("_Settings")
_NO_GOLD = "There is nothing to compare with. Ingest files with dependencies, or give a labelled list as --items."
# Three nouns have two trees, so at this share neither is the better. queries/bracketing/gold.sql has the same rule.
_TIED_CONFIDENCE = 0.5


def attach(db: Database, items: UserTable) -> pa.Table:
    """Score the latest attachments against imported dependencies, or run `attach` anew on labelled `items`."""
    from lexdb.methods.attachment import step, user_tables
    from lexdb.methods.parsing.parser import stored_languages

    settings = _require_run(db, "attach", AttachSettings)
    if items is None:
        scores = db.table(named("attachment/evaluate"), gold=_imported_relations(db))
        return _refuse_empty(pa.concat_tables([scores, db.table(named("attachment/evaluate_trees"))]), _NO_GOLD)
    questions, gold = _read_labelled(items, user_tables.ITEM_COLUMNS, labels=("verb", "noun"))
    if stored_languages(db):
        attached = step.extend(db, questions)
    else:
        attached = step.run(db, None, replace(settings, items=questions))
    assert attached is not None
    answers = pa.table({"answer": attached["attachment"], "tie": attached["tie"], "gold": gold})
    return _score_answers(db, answers, baseline="noun")


def _imported_relations(db: Database) -> pa.Table:
    """Return the relations in the trees that the files brought."""
    index = Index(db)
    sentences = index.select("_sentences", "sent_id IN (SELECT sent_id FROM _tokens WHERE head NOT NULL)")
    return relations.in_trees(index, sentences)


def bracket(db: Database, items: UserTable) -> pa.Table:
    """Score the latest bracketings against imported dependencies, or run `bracket` anew on labelled `items`."""
    from lexdb.methods.bracketing import step

    settings = _require_run(db, "bracket", BracketSettings)
    if items is None:
        return _score_answers(db, db.table(named("bracketing/gold")), baseline="left")
    questions, gold = _read_labelled(items, ("compound",), labels=("left", "right"))
    bracketed = step.run(db, replace(settings, items=questions))
    ties = [_is_tied(row["structure"], row["confidence"]) for row in bracketed.to_pylist()]
    answers = pa.table({"answer": bracketed["branching"], "tie": ties, "gold": gold})
    return _score_answers(db, answers, baseline="left")


def classes(db: Database) -> pa.Table:
    """Score the word classes against the files' own tags."""
    _require_run(db, "classes", ClassSettings)
    advice = "The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags."
    return _refuse_empty(db.table(named("classes/evaluate")), advice)


def extract(db: Database) -> pa.Table:
    """Score the extracted words against the corpus's tagged words."""
    _require_run(db, "extract", ExtractSettings)
    advice = "No candidate is a tagged word of this corpus. Ingest tagged text, and extract with --unit character."
    return _refuse_empty(db.table(named("extraction/evaluate")), advice)


def _require_run(db: Database, method: str, kind: type[_Settings]) -> _Settings:
    """Return the settings of a method's latest run, and refuse to go on if it has none."""
    settings = runs.latest_settings(db, method, kind)
    if settings is None:
        raise LexdbError(f"There is nothing to evaluate yet. Run `lexdb {method}`.")
    return settings


def _read_labelled(items: UserTable, columns: tuple[str, ...], labels: tuple[str, str]) -> tuple[pa.Table, list[str]]:
    """Return the questions of a labelled list, and apart from them their labels, which the method never sees."""
    sheet = read_sheet(items, [*columns, "gold"])
    gold = [label.lower() for label in sheet.columns["gold"]]
    for row, label in enumerate(gold):
        if label not in labels:
            raise sheet.error(row, f"gold must be {' or '.join(labels)}. Mend it.")
    questions = pa.table({name: pa.array(sheet.columns[name], pa.string()) for name in columns})
    return questions, gold


def _is_tied(structure: str, confidence: float) -> bool:
    noun_count = structure.count(" ") + 1
    return noun_count == 3 and confidence <= _TIED_CONFIDENCE


def _score_answers(db: Database, answers: pa.Table, baseline: str) -> pa.Table:
    """Score a table of `answer`, `tie` and `gold` in per cent, beside always giving the answer `baseline`."""
    query = """
        SELECT 'all' AS decisions,
               count(*) AS count,
               100 * avg((answer = gold AND NOT tie)::INT) AS correct,
               100 * avg((answer != gold AND NOT tie)::INT) AS incorrect,
               100 * avg(tie::INT) AS indefinite,
               100 * avg((gold = ?)::INT) AS baseline
        FROM answers
        HAVING count(*) > 0
    """
    return _refuse_empty(db.table(query, [baseline], answers=answers), _NO_GOLD)


def _refuse_empty(scores: pa.Table, advice: str) -> pa.Table:
    """Return the scores, or raise `advice` if there are none."""
    if not len(scores):
        raise LexdbError(advice)
    return scores
