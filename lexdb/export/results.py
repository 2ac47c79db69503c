"""The tree of words and the extracted words, in the formats of the tools that use them."""

import csv
import io
import re
import unicodedata
from typing import IO

import numpy as np

from lexdb.base.progress import log
from lexdb.errors import LexdbError
from lexdb.methods.classes import lookup
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.text import languages

# The cost that every entry of a user dictionary gets. The lower it is, the more readily the analyser picks the word.
_MECAB_COST = 4000
_SUDACHI_COST = 3000
_TAG_OF_ADDED = "noun"  # for a word that only the glossary has
_UNSPECIFIED = "*"
_SUDACHI_OPTIONAL_FIELDS = 5  # the last of an entry, for the dictionary form and the splits into shorter units


def write_tree(db: Database, form: str, stream: IO[bytes]) -> int:
    """Write the tree of words as "paths", "newick" or "linkage", and return the number of words written."""
    tree, words, _ = lookup.stored_tree(db)
    if form == "paths":
        return _write_bit_paths(db, stream)
    if form == "newick":
        stream.write(tree.newick(words).encode())
    else:
        np.savetxt(stream, tree.linkage(), "%.10g")
    return tree.leaf_count


def _write_bit_paths(db: Database, stream: IO[bytes]) -> int:
    """Write each word's path, the word and its frequency, as Brown clustering does, and return the number of words."""
    rows = lookup.bit_paths(db).to_pylist()
    lines = [f"{row['path']}\t{row['word']}\t{row['frequency']}\n" for row in rows]
    stream.write("".join(lines).encode())
    return len(lines)


def write_dictionary(db: Database, form: str, stream: IO[bytes]) -> int:
    """Write the extracted words as the source of a user dictionary for "mecab" or "sudachi", and return their number.

    The Japanese language file says which kind of entry each tag gets. A word whose tag gets none is left out.
    """
    if runs.latest(db, "extract") is None:
        raise LexdbError("No words have been extracted yet. Run `lexdb extract`.")
    kinds = languages.data("ja", "language")["dictionary"]
    entry_of = _mecab_entry if form == "mecab" else _sudachi_entry
    terms = db.rows("SELECT word, pos FROM terms")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    left_out = 0
    for word, tag in terms:
        kind = next((kind for kind in kinds if re.search(kind["tags"], tag or _TAG_OF_ADDED)), None)
        if kind is None:
            left_out += 1
        else:
            context_id, part_of_speech = kind[form]
            writer.writerow(entry_of(word, context_id, part_of_speech.split(",")))
    if left_out:
        log.warning(
            "%d stems of verbs and adjectives were left out, since a dictionary needs their conjugation.", left_out
        )
    stream.write(text.getvalue().encode())
    return len(terms) - left_out


def _mecab_entry(word: str, context_id: int, part_of_speech: list[str]) -> list[str | int]:
    """Return a word's fields as IPADIC has them. It has one context on both sides, and is its own base form."""
    reading_and_pronunciation = [_UNSPECIFIED, _UNSPECIFIED]
    return [word, context_id, context_id, _MECAB_COST, *part_of_speech, word, *reading_and_pronunciation]


def _sudachi_entry(word: str, context_id: int, part_of_speech: list[str]) -> list[str | int]:
    """Return a word's fields for Sudachi. It has one context on both sides, and is its own normal form.

    Sudachi looks a text up in lower case and NFKC, so the headword must be spelt like that. The word is shown as it is.
    """
    headword = unicodedata.normalize("NFKC", word.lower()).lower()
    reading = _UNSPECIFIED
    optional_fields = [_UNSPECIFIED] * _SUDACHI_OPTIONAL_FIELDS
    return [headword, context_id, context_id, _SUDACHI_COST, word, *part_of_speech, reading, word, *optional_fields]
