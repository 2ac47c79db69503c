"""The tree of words and the extracted words, in the formats of the tools that use them."""

import csv
import io
import re
from typing import IO

import numpy as np

from lexdb.base.progress import log
from lexdb.errors import LexdbError
from lexdb.methods.classes import lookup
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.text import languages


def write_tree(db: Database, form: str, stream: IO[bytes]) -> int:
    tree, words, _ = lookup.stored_tree(db)
    if form == "paths":
        table = lookup.bit_paths(db)
        stream.write("".join("\t".join(map(str, row.values())) + "\n" for row in table.to_pylist()).encode())
        return len(table)
    if form == "newick":
        stream.write(tree.newick(words).encode())
    else:
        np.savetxt(stream, tree.linkage(), "%.10g")
    return tree.leaves


def write_dictionary(db: Database, form: str, stream: IO[bytes]) -> int:
    """The source of a user dictionary."""
    if runs.latest(db, "extract") is None:
        raise LexdbError("No words have been extracted yet. Run `lexdb extract`.")
    kinds, text = languages.data("ja", "language")["dictionary"], io.StringIO()
    rows, writer, count = db.rows("SELECT word, pos FROM terms"), csv.writer(text, lineterminator="\n"), 0
    for word, pos in rows:
        if kind := next((kind for kind in kinds if re.search(kind["tags"], pos)), None):
            (context, parts), count = kind[form], count + 1
            costs = [context, context, 4000 if form == "mecab" else 3000]
            rest = (
                [*parts.split(","), word, "*", "*"]
                if form == "mecab"
                else [word, *parts.split(","), "*", word, *"*****"]
            )
            writer.writerow([word, *costs, *rest])
    if count < len(rows):
        log.warning(
            "%d stems of verbs and adjectives were left out, since a dictionary needs their conjugation.",
            len(rows) - count,
        )
    stream.write(text.getvalue().encode())
    return count
