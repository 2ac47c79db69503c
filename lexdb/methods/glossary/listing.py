"""The entries of the glossary as rows: in full, as a list, as a spreadsheet, and one by itself."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.base.notes import note
from lexdb.base.totals import total_of, with_total
from lexdb.errors import UsageError
from lexdb.methods.glossary import decisions, lookup
from lexdb.methods.glossary.decisions import ACCEPTED, MERGED, PROPOSED, REJECTED
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.sql_text import named

STATUSES = (PROPOSED, ACCEPTED, MERGED, REJECTED)
_MOST_RELATED = 20  # broader or narrower terms that are shown of one entry
_LIST = """
    SELECT word, status, kind, frequency, score,
           nullif(array_to_string(list_concat(abbreviations, variants), '; '), '') AS variants,
           definition, note, merged_into, coalesce(defining_sentences[1], examples[1]).text AS example
    FROM entries
"""
_SHEET = f"""
    SELECT word, status, definition, note, merged_into, kind, frequency,
           array_to_string(abbreviations, '; ') AS abbreviations, array_to_string(variants, '; ') AS variants,
           defining_sentences[1].text AS defining_sentence, examples[1].text AS example,
           examples[1].document AS example_from,
           array_to_string(broader[:{_MOST_RELATED}], '; ') AS broader,
           array_to_string(narrower[:{_MOST_RELATED}], '; ') AS narrower
    FROM entries
"""


def _note_state(db: Database) -> None:
    if runs.latest(db, "extract") is None:
        note("No terms have been proposed yet. Run `lexdb analyze`.")
    elif runs.is_stale(db, "extract"):
        note("The corpus or its tags have changed since the terms were counted. Run `lexdb analyze`.")


def entries(
    db: Database,
    *,
    statuses: Sequence[str] = STATUSES,
    kind: str | None = None,
    containing: str | None = None,
    headwords: list[str] | None = None,
    limit: int | None = None,
) -> pa.Table:
    """Return the rows of queries/glossary/entries.sql: of all the entries that are listed or decided, or of some."""
    _note_state(db)
    parameters = {
        "statuses": list(statuses),
        "kind": kind,
        "containing": containing or "",
        "all": headwords is None,
        "limit": None if limit is None else max(1, limit),  # one row is needed for the total
    }
    table = db.table(named("glossary/entries"), parameters, asked={"word": string_array(headwords or [])})
    total = table["total"][0].as_py() if len(table) else 0
    return with_total(table.drop_columns("total").slice(0, limit), total)


def as_list(db: Database, table: pa.Table) -> pa.Table:
    """Return what `entries` gave with a few columns of plain text."""
    return with_total(db.table(_LIST, entries=table), total_of(table))


def as_sheet(db: Database, table: pa.Table) -> pa.Table:
    """Return what `entries` gave as a spreadsheet, which has first the columns that people fill in."""
    return db.table(_SHEET, entries=table)


def _headword_of(db: Database, word: str) -> str:
    decided = decisions.read(db)
    if word in decided:
        return decisions.root_of(decided, word).word
    candidates, others = lookup.look_up(Index(db), [word])
    if word in candidates:
        return str(db.value("SELECT headword FROM _standing_candidates WHERE word = ?", [candidates[word]]))
    if others[word]:
        raise UsageError(f"The text has {word!r}, but it is no entry. To make it one, use --add.")
    raise UsageError(lookup.unknown(db, word))


def one_entry(db: Database, word: str) -> pa.Table:
    """Return the entry that a word stands for, with a row for each thing that is known of it."""
    headword = _headword_of(db, word)
    [entry] = entries(db, headwords=[headword]).to_pylist()
    rows: list[tuple[str, Any, int | None]] = [("word", headword, entry["frequency"])]
    if entry["status"] == PROPOSED and not entry["is_listed"]:
        entry["status"] = "not proposed: its score is too low"
    rows += [(part, entry[part], None) for part in ("status", "kind", "definition", "note") if entry[part]]
    query = """SELECT if(is_abbreviation, 'abbreviation', 'variant'), variant, sum(f.frequency)::BIGINT
               FROM _term_forms f JOIN _standing_candidates USING (word)
               WHERE headword = ? GROUP BY ALL ORDER BY 3 DESC, 2"""
    rows += db.rows(query, [headword])
    for part, column in ("defining sentence", "defining_sentences"), ("example", "examples"):
        rows += [(part, sentence["text"], None) for sentence in entry[column] or []]
    for part in "broader", "narrower":
        rows += [(part, other, None) for other in entry[part] or []]
    if entry["query"]:
        rows.append(("query", entry["query"], None))
    parts, texts, frequencies = zip(*rows, strict=True)
    return pa.table({"part": parts, "text": texts, "frequency": pa.array(frequencies, pa.int64())})
