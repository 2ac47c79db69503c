"""What people ask of the glossary, in options or in a spreadsheet, as a list of changes."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from lexdb.base.notes import listed, note
from lexdb.errors import InputError, LexdbError, UsageError, near_miss
from lexdb.text.cleaning import clean_value
from lexdb.text.readers.records import field_key
from lexdb.text.tables import Sheet, read_sheet

Action = Literal["add", "accept", "reject", "undo", "split", "merge", "rename", "define", "note", "mark"]

# The names that a spreadsheet may have for its columns. The first is ours.
_COLUMNS = {
    "word": ("word", "term", "headword"),
    "status": ("status", "decision"),
    "definition": ("definition", "definitions"),
    "note": ("note", "notes", "comment"),
    "merged_into": ("merged_into", "merge_into", "merge"),
    "kind": ("kind",),
}
# Those that the list and the exported sheet have besides.
_OF_THE_TEXT = (
    *("frequency", "score", "abbreviations", "variants"),
    *("defining_sentence", "example", "example_from", "broader", "narrower"),
)
# What a cell of the column `status` may say. An empty one, or one as the list has it for the undecided, says nothing.
_STATUSES: dict[str, Action | None] = {
    **dict.fromkeys(["accepted", "accept", "approved", "keep", "yes", "y", "ok", "true", "1"], "accept"),
    **dict.fromkeys(["rejected", "reject", "no", "n", "false", "0"], "reject"),
    **dict.fromkeys(["added", "add"], "add"),
    "undo": "undo",
    **dict.fromkeys(["proposed", "merged", "?", ""], None),
}
_WRITTEN = ("accepted", "rejected", "proposed", "undo")  # those that an error offers
_SHAPES = {"merge": "TERM=OTHER", "rename": "TERM=HEADWORD", "mark": "TERM=name or TERM=term"}
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@])")  # which a CSV file for spreadsheets has


class Change(NamedTuple):
    """One thing to do to one term."""

    action: Action
    word: str
    text: str = ""  # the other term, the definition or the note
    sheet: Sheet | None = None  # that it is from
    row: int = 0

    def error(self, problem: str) -> LexdbError:
        """Return the error that refuses it."""
        problem += " Nothing was changed."
        return UsageError(problem) if self.sheet is None else self.sheet.error(self.row, problem)


def of_words(action: Action, words: tuple[str, ...]) -> Iterator[Change]:
    """Yield the changes of an option that names terms."""
    for word in map(clean_value, words):
        if not word:
            raise UsageError(f"--{action} needs a term, and has an empty one.")
        yield Change(action, word)


def of_pairs(action: Action, pairs: Any) -> Iterator[Change]:
    """Yield the changes of an option that takes TERM=TEXT, or a mapping."""
    if isinstance(pairs, Mapping):
        parts = [(word, "=", text) for word, text in pairs.items()]
    else:
        parts = [str(pair).partition("=") for pair in (pairs if isinstance(pairs, list | tuple) else [pairs])]
    for written_word, equals, written_text in parts:
        word = clean_value(str(written_word))
        text = "" if written_text is None else clean_value(str(written_text))
        needs_text = action in _SHAPES
        if not (word and equals) or (needs_text and not text):
            shape = _SHAPES.get(action, "TERM=TEXT")
            raise UsageError(f"--{action} cannot take {written_word + equals!r}. Write it as {shape}.")
        yield Change(action, word, text)


def _columns_of(sheet: Sheet) -> dict[str, list[str]]:
    """Return the cells of each of `_COLUMNS`, which are empty where the sheet lacks it."""
    by_key = {field_key(heading): cells for heading, cells in reversed(sheet.columns.items())}
    present = {name: key for name, keys in _COLUMNS.items() for key in reversed(keys) if key in by_key}
    if set(present) <= {"word", "kind"}:
        cure = "Add a column status, with accepted or rejected in it."
        raise InputError(f"{sheet.label}: no column has a decision, a definition or a note. {cure}")
    unread = [heading for heading in sheet.columns if field_key(heading) not in (*present.values(), *_OF_THE_TEXT)]
    if unread:
        note(f"{sheet.label}: these columns were not read: {listed(unread)}. Those that are: {', '.join(_COLUMNS)}.")
    empty = [""] * len(sheet.lines)
    cells = {name: by_key[present[name]] if name in present else empty for name in _COLUMNS}
    return {name: [_FORMULA_GUARD.sub("", cell) for cell in column] for name, column in cells.items()}


def _of_row(sheet: Sheet, row: int, cells: dict[str, str]) -> Iterator[Change]:
    word, status = cells["word"], cells["status"].lower()
    if status not in _STATUSES:
        raise sheet.error(row, f"the status {cells['status']!r} is not understood. {near_miss(status, _WRITTEN)}")
    if status == "merged" and not cells["merged_into"]:
        raise sheet.error(row, f"{word!r} is merged, but merged_into is empty. Name the other term there.")
    texts: dict[Action, str] = {"define": cells["definition"], "note": cells["note"], "mark": cells["kind"].lower()}
    if action := _STATUSES[status]:
        yield Change(action, word, "", sheet, row)
    yield from (Change(action, word, text, sheet, row) for action, text in texts.items() if text)
    if cells["merged_into"] and _STATUSES[status] not in ("undo", "reject"):
        yield Change("merge", word, cells["merged_into"], sheet, row)


def of_sheet(table: Any) -> list[Change]:
    """Return the changes of a spreadsheet, with the merges last. An empty cell changes nothing."""
    sheet = read_sheet(table, ["word"], any_of=_COLUMNS["word"])
    columns = _columns_of(sheet)
    changes = []
    for row in range(len(sheet.lines)):
        of_row = list(_of_row(sheet, row, {name: cells[row] for name, cells in columns.items()}))
        if of_row and not columns["word"][row]:
            raise sheet.error(row, "the word is empty. Fill it in, or remove the row.")
        changes += of_row
    if all(change.action == "mark" for change in changes):
        note(f"{sheet.label} has no status, definition or note. Write accepted or rejected in its column status.")
    return sorted(changes, key=lambda change: change.action == "merge")
