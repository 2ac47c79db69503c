"""Results against the annotation that the files brought, or against a labelled list."""

from dataclasses import replace
from typing import Any

import pyarrow as pa

from lexdb.errors import LexdbError
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.bracketing.settings import BracketSettings
from lexdb.stats import relations
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.tables import read_sheet


def _latest(db: Database, method: str) -> dict[str, Any]:
    if (settings := runs.latest(db, method)) is None:
        raise LexdbError(f"There is nothing to evaluate yet. Run `lexdb {method}`.")
    return settings


def _decisions(db: Database, answers: pa.Table, trivial: str) -> pa.Table:
    query = """SELECT 'all' AS decisions, count(*) AS count, 100 * avg((answer = gold AND NOT tie)::INT) AS correct,
                      100 * avg((answer != gold AND NOT tie)::INT) AS incorrect, 100 * avg(tie::INT) AS indefinite,
                      100 * avg((gold = ?)::INT) AS baseline FROM answers HAVING count(*) > 0"""
    return db.table(query, [trivial], answers=answers)


def _labelled(items: Any, columns: tuple[str, ...], labels: tuple[str, str]) -> tuple[pa.Table, list[str]]:
    """The questions without their labels, which the method never sees."""
    sheet = read_sheet(items, [*columns, "gold"])
    gold = [label.lower() for label in sheet.columns["gold"]]
    for row in (row for row, label in enumerate(gold) if label not in labels):
        raise sheet.error(row, f"gold must be {labels[0]} or {labels[1]}. Mend it.")
    return pa.table({name: pa.array(sheet.columns[name], pa.string()) for name in columns}), gold


def _or_advice(table: pa.Table) -> pa.Table:
    if not len(table):
        raise LexdbError(
            "There is nothing to compare with. Ingest files with dependencies, or give a labelled list as --items."
        )
    return table


def attach(db: Database, items: Any) -> pa.Table:
    from lexdb.methods.attachment import step

    settings = AttachSettings(**_latest(db, "attach"))
    if items is None:
        return _or_advice(db.table(named("attachment/evaluate"), gold=relations.imported(db)))
    questions, gold = _labelled(items, step.ITEM_COLUMNS, ("verb", "noun"))
    found = step.run(db, replace(settings, items=questions))
    return _or_advice(
        _decisions(db, pa.table({"answer": found["attachment"], "tie": found["tie"], "gold": gold}), "noun")
    )


def bracket(db: Database, items: Any) -> pa.Table:
    from lexdb.methods.bracketing import step

    settings = BracketSettings(**_latest(db, "bracket"))
    if items is None:
        return _or_advice(_decisions(db, db.table(named("bracketing/gold")), "left"))
    questions, gold = _labelled(items, ("compound",), ("left", "right"))
    found = step.run(db, replace(settings, items=questions))
    ties = [
        c == 0.5 and s.count(" ") == 2
        for c, s in zip(found["confidence"].to_pylist(), found["structure"].to_pylist(), strict=True)
    ]
    return _or_advice(_decisions(db, pa.table({"answer": found["branching"], "tie": ties, "gold": gold}), "left"))


def classes(db: Database) -> pa.Table:
    _latest(db, "classes")
    table = db.table(named("classes/evaluate"))
    if not len(table):
        raise LexdbError("The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags.")
    return table


def extract(db: Database) -> pa.Table:
    _latest(db, "extract")
    table = db.table(named("extraction/evaluate"))
    if not len(table):
        raise LexdbError(
            "No candidate is a tagged word of this corpus. Ingest tagged text, and extract with --unit character."
        )
    return table
