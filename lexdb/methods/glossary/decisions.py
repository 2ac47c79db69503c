"""The rows of `_glossary`."""

from dataclasses import asdict, dataclass

import pyarrow as pa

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
    kind: str | None = None  # in place of that which `extract` gives
    is_split: bool = False  # whether it was taken out of an entry, to which it must not go back


Decisions = dict[str, Decision]  # by their words


def read(db: Database) -> Decisions:
    """Return all the decisions."""
    return {row["word"]: Decision(**row) for row in db.table("FROM _glossary ORDER BY word").to_pylist()}


def write(db: Database, decisions: Decisions) -> None:
    """Store some decisions in place of all others. One that says nothing is left out, unless another needs it."""
    targets = {decision.merged_into for decision in decisions.values()}
    rows = [asdict(decision) for word, decision in decisions.items() if decision != Decision(word) or word in targets]
    db.replace("_glossary", pa.Table.from_pylist(rows, db.table("FROM _glossary LIMIT 0").schema))


def root_of(decisions: Decisions, word: str) -> Decision:
    """Return the decision on the entry that a word's own is merged into, or else its own."""
    decision = decisions[word]
    return decision if decision.merged_into is None else decisions[decision.merged_into]
