"""Stop lists: a language's function words, or a user's own list."""

import os
import re
from pathlib import Path
from typing import Any

from lexdb.errors import InputError, UsageError
from lexdb.text import languages
from lexdb.text.cleaning import clean

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_COMMENT = re.compile(r"^ *#( .*)?$|\|.*", re.M)  # Snowball's lists have comments after a |
_SEPARATOR = re.compile(r"(?<=\w)[,;]")


def _words_of_file(path: Path) -> list[str]:
    from lexdb.text.encodings import Decoder
    from lexdb.text.files import naming_read_errors

    with naming_read_errors(str(path)), path.open("rb") as stream:
        text = "".join(Decoder(stream, str(path)))
    return _SEPARATOR.sub(" ", _COMMENT.sub("", clean(text))).split()


def built_in(language: str) -> list[str] | None:
    """Return a language's function words, or None if lexdb has no list of them."""
    path = languages.data_file(language, "stop_words.txt")
    if path is None:
        return None
    words = _words_of_file(path)
    elided = [word for word in words if word.endswith("'")]
    return words + [first + second for first in elided for second in words]  # "c'est" may be one token


def read(stop_list: Any) -> list[str]:
    """Return the words of a user's list: some strings, a text file, or a table with the column `word`."""
    from lexdb.text.tables import read_sheet  # with all the readers, which a search has no use for

    if isinstance(stop_list, list | tuple | set) and all(isinstance(word, str) for word in stop_list):
        return list(map(clean, stop_list))
    is_file = isinstance(stop_list, str | os.PathLike)
    if not is_file or Path(stop_list).suffix.lower() in _TABLE_SUFFIXES:
        return read_sheet(stop_list, ["word"], gaps=True).columns["word"]
    path = Path(stop_list)
    if not path.exists() and path.name.isalpha() and built_in(path.name):
        raise UsageError(f"There is no file {path.name}. For the list of the corpus's language, give --stop-words.")
    words = _words_of_file(path)
    if not words:
        raise InputError(f"{path}: the stop list has no words. Write one to a line.")
    return words
