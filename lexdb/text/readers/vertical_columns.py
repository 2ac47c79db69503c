"""The names of a vertical file's columns: as the user gives them, as its header does, or by a guess."""

import re

from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.findings import Remark
from lexdb.text.readers.stream import SourceText

LEFT_OUT = "_"
TOKEN_LINE = re.compile(r"^[ \t]*(?!<[^\t\n]+>[ \t]*$)\S.*", re.M)  # neither blank nor a tag
PENN_OR_UD_TAG = re.compile(r"[A-Z$][A-Z0-9$+.:|-]*|\W+|-[LR][RSC]B-")

_USUAL_NAMES = {"tag": "pos", "xpos": "pos", "form": "word", "token": "word"}
# The names that lexdb gives to columns of its own. A file's column of such a name gets _ after it.
_RESERVED = {
    *("cpos", "doc_id", "sent_id", "space_after", "class", "tuple", "space"),  # in the store and the index
    *("document", "description", "number", "before", "after"),  # in exports
}

_HEADER = re.compile(r"<!-- *#vrt positional-attributes:([^<\n]*?)-->")
_HEADER_CHARACTERS = 4096  # it must end within these
_SAMPLE_CHARACTERS = 200_000  # from which the columns are guessed
_SAMPLE_ROWS = 2000
# Tags usually come before lemmas. The third column is taken for the tags if it has over this many times as many.
_TAG_MARGIN = 2
_LEMMA_SHARE = 0.5  # of the words, that begin as their cell in a column of lemmas does
_BEGINNING = 2  # characters
_FEWEST_NUMBERED_ROWS = 3


def attribute_name(name: str) -> str:
    """Return the name of a file's column as SQL and CQL can write it, and as lexdb knows it."""
    name = re.sub(r"\W", "_", name.strip().lower())
    name = _USUAL_NAMES.get(name, name)
    if not name or name[0].isdigit():
        raise InputError(f"{name!r} cannot name a column. Begin it with a letter; a column named _ is left out.")
    return f"{name}_" if name in _RESERVED else name


def columns_of(text: SourceText) -> tuple[str, ...]:
    """Return the names of a file's columns, or refuse them."""
    columns = text.options.columns or _declared(text) or _guessed(text)
    return checked(columns, text.label)


def checked(columns: tuple[str, ...], label: str) -> tuple[str, ...]:
    """Return the names of some columns, unless they are too many, repeat one or lack `word`."""
    kept = [name for name in columns if name != LEFT_OUT]
    has_repeats = len(set(kept)) < len(kept)
    if len(columns) > limits.MAX_COLUMNS or has_repeats or "word" not in columns:
        rule = f"there must be at most {limits.MAX_COLUMNS} columns, all different, one of them 'word'"
        raise bad_file(label, f"{rule}. Give --columns.")
    return columns


def _declared(text: SourceText) -> tuple[str, ...]:
    header = _HEADER.search(text.head[:_HEADER_CHARACTERS])
    # The header has a slash after the name of a column that holds sets of values.
    return tuple(attribute_name(name.rstrip("/")) for name in header[1].split()) if header else ()


def _guessed(text: SourceText) -> tuple[str, ...]:
    rows = [line.rstrip().split("\t") for line in TOKEN_LINE.findall(text.head[:_SAMPLE_CHARACTERS])]
    wide_rows = [row for row in rows if len(row) > 1]
    if len(wide_rows) >= _FEWEST_NUMBERED_ROWS and all(row[0].isdecimal() for row in wide_rows):
        cure = "Name the columns with --columns, in which _ leaves one out: _,word,lemma,pos."
        raise bad_file(text.label, f"its first column has numbers, and not words. {cure}")
    columns = guessed_columns(rows)
    report(columns, text)
    return columns


def report(columns: tuple[str, ...], text: SourceText) -> None:
    """Tell the user which columns were guessed."""
    if len(columns) > 1:
        text.remark(
            Remark(
                f"Files whose columns are read as {','.join(columns)}",
                "--columns names them otherwise, and --input-format text takes all as text.",
                is_warning=False,
            )
        )


def guessed_columns(rows: list[list[str]]) -> tuple[str, ...]:
    """Return a name for each column of the widest row: the word, the tag and the lemma, then column4 and so on."""
    width = max(map(len, rows), default=1)
    names = ["word", *(f"column{number}" for number in range(2, width + 1))]
    like_words = [column for column in range(1, min(width, limits.MAX_COLUMNS)) if _is_like_words(rows, column)]
    if like_words:
        # A column of normalised spellings is like the words too, but differs from them less.
        names[max(like_words[:2], key=lambda column: _count_changed(rows, column))] = "lemma"
        free = [column for column in range(1, width) if column not in like_words]
        usual_names = ["pos"]
    else:
        free = list(range(1, width))
        has_tags_last = width > 2 and _count_tags(rows, column=2) > _TAG_MARGIN * _count_tags(rows, column=1)
        usual_names = ["lemma", "pos"] if has_tags_last else ["pos", "lemma"]
    for column, name in zip(free, usual_names, strict=False):
        names[column] = name
    return tuple(names)


def _words_and_cells(rows: list[list[str]], column: int) -> list[tuple[str, str]]:
    """Return the words that begin with a letter, each with its cell in a column, both in lower case."""
    return [
        (row[0].lower(), row[column].lower())
        for row in rows[:_SAMPLE_ROWS]
        if len(row) > column and row[0][:1].isalpha()
    ]


def _is_like_words(rows: list[list[str]], column: int) -> bool:
    pairs = _words_and_cells(rows, column)
    alike = sum(1 for word, cell in pairs if word[:_BEGINNING] == cell[:_BEGINNING])
    return alike > _LEMMA_SHARE * len(pairs)


def _count_changed(rows: list[list[str]], column: int) -> int:
    return sum(1 for word, cell in _words_and_cells(rows, column) if word != cell)


def _count_tags(rows: list[list[str]], column: int) -> int:
    """Return how many cells of a column, counted from 0, look like part-of-speech tags."""
    return sum(1 for row in rows if len(row) > column and PENN_OR_UD_TAG.fullmatch(row[column]))
