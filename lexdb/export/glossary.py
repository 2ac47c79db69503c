"""The glossary as a file: a termbase, a spreadsheet, or a page to print."""

from itertools import groupby
from os.path import commonprefix
from typing import IO, Any

import numpy as np

from lexdb.base.arrays import string_array
from lexdb.base.notes import counted, note
from lexdb.errors import LexdbError
from lexdb.export import row_formats, tbx
from lexdb.methods.glossary import listing
from lexdb.methods.glossary.decisions import ACCEPTED, PROPOSED
from lexdb.methods.shared.language import main_language
from lexdb.search.collation import text_ranks
from lexdb.search.index import Index
from lexdb.search.values import without_marks
from lexdb.store.database import Database

Entry = dict[str, Any]  # a row of queries/glossary/entries.sql
_MOST_PRINTED = 5  # variants of one entry
_LONGEST_ENDING = 1  # letters
_SHEET_FORMS = ("xlsx", "csv")
# The characters that a column of the sheet is wide.
_USUAL_WIDTH = 12
_WIDTHS = {
    "word": 36,
    "definition": 50,
    "note": 24,
    "merged_into": 20,
    "variants": 30,
    "defining_sentence": 70,
    "example": 70,
    "example_from": 20,
    "broader": 30,
    "narrower": 30,
}


def _statuses(db: Database, status: str | None, form: str) -> list[str]:
    """Return the statuses of the entries to write. Only a spreadsheet has a place for the rejected and the merged."""
    if status == "all":
        return list(listing.STATUSES) if form in _SHEET_FORMS else [PROPOSED, ACCEPTED]
    if status:
        return [status]
    if not db.value("SELECT count(*) FROM _glossary WHERE status = ?", [ACCEPTED]):
        note("No term has been accepted yet, so these are the proposed ones. Decide on them with `lexdb glossary`.")
        return [PROPOSED]
    query = "SELECT count(*) FROM _glossary WHERE status = ? AND definition NOT NULL"
    if defined := db.value(query, [PROPOSED]):
        note(f"Left out: {counted(defined, 'term')} that you have defined but not accepted. --status all has them.")
    return [ACCEPTED]


def _alphabetical(db: Database, entries: list[Entry]) -> list[Entry]:
    ranks = text_ranks(Index(db), string_array(entry["word"] for entry in entries), main_language(db))
    return [entries[place] for place in np.argsort(ranks, kind="stable")]


def _initial(entry: Entry) -> str:
    first = without_marks(entry["word"])[:1]
    return first.upper() if first.isalpha() and first.upper() != first.lower() else "#"


def _worth_printing(headword: str, spellings: list[str] | None) -> list[str]:
    """Return the first few spellings, without those that are only an earlier one with other hyphens or an ending."""
    printed: list[str] = []
    seen = [_letters(headword)]
    for spelling in spellings or []:
        letters = _letters(spelling)
        if not any(_differ_only_in_ending(letters, other) for other in seen):
            printed.append(spelling)
            seen.append(letters)
    return printed[:_MOST_PRINTED]


def _differ_only_in_ending(letters: str, other: str) -> bool:
    shared = len(commonprefix([letters, other]))
    return max(len(letters), len(other)) - shared <= _LONGEST_ENDING


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _page(entries: list[Entry], title: str, language: str) -> bytes:
    from jinja2 import Environment, PackageLoader

    templates = Environment(loader=PackageLoader("lexdb.export"), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    for entry in entries:
        for column in "variants", "abbreviations":
            entry[column] = _worth_printing(entry["word"], entry[column])
    sections = [(initial, list(own)) for initial, own in groupby(entries, _initial)]
    numbers = {entry["word"]: number for number, entry in enumerate(entries, 1)}
    page = templates.get_template("glossary.html")
    return page.render(title=title, language=language, sections=sections, numbers=numbers).encode()


def write_glossary(db: Database, form: str, stream: IO[bytes], status: str | None, limit: int | None) -> int:
    """Write the best entries of a status as "tbx", "xlsx", "csv" or "html", and return their number."""
    table = listing.entries(db, statuses=_statuses(db, status, form), limit=limit)
    if not len(table):
        raise LexdbError("There are no terms to export. `lexdb glossary DB` lists them with their status.")
    title = db.path.stem
    if form == "xlsx":
        sheet = listing.as_sheet(db, table)
        row_formats.write_xlsx(sheet, stream, [_WIDTHS.get(name, _USUAL_WIDTH) for name in sheet.column_names])
    elif form == "csv":
        stream.writelines(row_formats.delimited(listing.as_sheet(db, table), ",", spreadsheet=True))
    else:
        write = tbx.termbase if form == "tbx" else _page
        stream.write(write(_alphabetical(db, table.to_pylist()), title, main_language(db)))
    return len(table)
