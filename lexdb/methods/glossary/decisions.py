"""The rows of `_glossary`."""

from dataclasses import astuple, dataclass, fields

from lexdb.base.arrays import string_array
from lexdb.store.database import Database

PROPOSED = "proposed"  # nothing is decided, though there may be a note
ACCEPTED = "accepted"
REJECTED = "rejected"
MERGED = "merged"


@dataclass
class Decision:
    """What people have said of one term."""

    word: str
    status: str = PROPOSED
    definition: str | None = None
    note: str | None = None
    merged_into: str | None = None  # the word of another decision


Decisions = dict[str, Decision]  # by their words


def read(db: Database) -> Decisions:
    """Return all the decisions."""
    rows = db.rows("SELECT word, status, definition, note, merged_into FROM _glossary ORDER BY word")
    return {row[0]: Decision(*row) for row in rows}


def write(db: Database, decisions: Decisions) -> None:
    """Store some decisions in place of all others. One that says nothing is left out, unless another needs it."""
    targets = {decision.merged_into for decision in decisions.values()}
    rows = [astuple(decision) for word, decision in decisions.items() if decision != Decision(word) or word in targets]
    columns = {field.name: string_array(row[place] for row in rows) for place, field in enumerate(fields(Decision))}
    db.replace("_glossary", columns)


def root_of(decisions: Decisions, word: str) -> Decision:
    """Return the decision on the entry that a word's own is merged into, or else its own."""
    decision = decisions[word]
    return decision if decision.merged_into is None else decisions[decision.merged_into]
