"""Questions to a finished run of `classes`: similar words, the place of a new word, and the tree for other tools."""

from collections.abc import Sequence
from os.path import commonprefix

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError
from lexdb.methods.classes import corpus_contexts, paper
from lexdb.methods.classes.tree import Tree
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.cleaning import clean_value

_BEAM = 64


def _stored(db: Database, name: str) -> dict[str, Array]:
    stored = db.derived(("model", name), lambda: runs.load_model(db, name))
    if stored is None:
        raise LexdbError("There are no word classes yet. Run `lexdb classes`.")
    return stored


def stored_tree(db: Database) -> tuple[Tree, list[str], Array]:
    """With its leaves' words and frequencies."""
    _stored(db, "classes")
    left, right, similarities = db.arrays("SELECT left_node, right_node, similarity FROM _word_merges ORDER BY node")
    words, frequencies = db.arrays("SELECT word, frequency FROM _tree_leaves ORDER BY node")
    return Tree(np.column_stack([left, right]), similarities), words.tolist(), frequencies


def _thesaurus(db: Database) -> tuple[pa.Array, Array, dict[str, int]]:
    stored = _stored(db, "thesaurus")
    words = runs.unpack(stored["words"])
    rows = {word.lower(): row for row, word in reversed(list(enumerate(words)))} | {
        word: row for row, word in enumerate(words)
    }
    return string_array(words), stored["vectors"].astype(np.float32), rows


def similar(db: Database, word: str) -> pa.Table:
    words, vectors, rows = db.derived("thesaurus", lambda: _thesaurus(db))
    word = clean_value(word)
    if (row := rows.get(word, rows.get(word.lower()))) is None:
        seen = db.value("SELECT coalesce(sum(frequency), 0) FROM _vocabulary WHERE lower(word) = lower(?)", [word])
        cure = (
            "`lexdb place` finds its class, and `lexdb classes` takes in new text." if seen else "Check its spelling."
        )
        raise LexdbError(f"{word!r} is not in the thesaurus: it occurs {seen:,} times. {cure}")
    cosines = (vectors @ vectors[row]).clip(-1, 1)
    order = np.argsort(-cosines, kind="stable")
    order = order[order != row]
    return pa.table({"neighbor": words.take(order), "similarity": cosines[order].astype(float).round(4)})


def shared_contexts(db: Database, word: str, other: str) -> pa.Table:
    return db.table(named("classes/shared_contexts"), {"a": clean_value(word), "b": clean_value(other)})


def place(db: Database, words: Sequence[str]) -> pa.Table:
    """Count each word's contexts as the corpus now has them, and walk down the tree."""
    index, stored, (tree, leaves, frequencies) = Index(db), _stored(db, "classes"), stored_tree(db)
    space = paper.Space(stored["context_frequencies"], float(stored["tokens"]), int(stored["formula"]))
    nodes = space.vectors(tree.sums(stored["leaf_counts"].astype(float)), tree.sums(frequencies))
    ids, markers = len(index.values("word")), stored["marker_columns"]
    columns = np.concatenate([stored["column_of_id"], np.full(ids - len(stored["column_of_id"]), -1), markers])
    width = 1 if (runs.latest(db, "classes") or {}).get("preset") == "paper" else _BEAM
    names, paths, rows = db.column("SELECT name FROM _classes ORDER BY class_id"), tree.paths(), []
    for word in words:
        ids_around = corpus_contexts.windows_at(
            index, corpus_contexts.positions_of(index, [word]), np.arange(ids), ids, len(markers) // 2
        )
        windows = columns[np.delete(ids_around, len(markers) // 2, 1)]
        counts = np.concatenate([np.bincount(c[c >= 0], minlength=len(space.context_frequencies)) for c in windows.T])
        leaf, cosine = paper.walk(tree, nodes, space.vectors(counts, np.array(len(windows))), width)
        found = int(stored["leaf_classes"][leaf])
        rows.append(
            {
                "word": word,
                "frequency": len(windows),
                "class_id": found,
                "class": names[found],
                "nearest": leaves[leaf],
                "similarity": cosine,
                "path": paths[leaf],
            }
        )
    return pa.Table.from_pylist(rows)


def bit_paths(db: Database) -> pa.Table:
    """As Brown clustering writes them. A word that is no leaf has the path that the leaves of its fine class share."""
    stored, (tree, leaves, _) = _stored(db, "classes"), stored_tree(db)
    paths, is_paper = tree.paths(), (runs.latest(db, "classes") or {}).get("preset") == "paper"
    own = dict(zip(leaves, paths, strict=True))
    of_unit = (
        {}
        if is_paper
        else {
            unit: commonprefix([paths[leaf] for leaf in np.flatnonzero(stored["leaf_units"] == unit)])
            for unit in set(stored["leaf_units"].tolist())
        }
    )
    units = dict(enumerate(stored["column_of_id"].tolist()))
    found = [
        (own.get(word, of_unit.get(units.get(id_, -1))), word, f)
        for id_, word, f in db.rows("SELECT id, word, frequency FROM _vocabulary")
    ]
    rows = sorted((row for row in found if row[0] is not None), key=lambda row: (row[0], -row[2], row[1]))
    return pa.table({name: [row[n] for row in rows] for n, name in enumerate(("path", "word", "frequency"))})
