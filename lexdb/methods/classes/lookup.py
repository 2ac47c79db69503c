"""Questions to a finished run of `classes`: similar words, the place of a new word, and the tree for other tools."""

from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError
from lexdb.methods.classes import corpus_contexts, paper, stored
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.stored import StoredModel
from lexdb.methods.classes.tree import Tree
from lexdb.methods.shared.stored_thesaurus import load_thesaurus
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.cleaning import clean_value

# By default, `place` follows this many nodes down the tree, so that one wrong turn near the root is not final.
_BEAM_WIDTH = 64
_SIMILARITY_DECIMALS = 4
_NO_CLASSES = "There are no word classes yet. Run `lexdb classes`."


class StoredTree(NamedTuple):
    """The tree of words, as the latest run wrote it."""

    tree: Tree
    words: list[str]  # of the leaves
    frequencies: Array  # (leaves,)


class _IndexedThesaurus(NamedTuple):
    """The stored thesaurus, ready for looking words up."""

    words: pa.Array
    vectors: Array  # (words, dimensions)
    parts_of_speech: Array  # (words,)
    row_of_word: dict[str, int]  # has each word as it is written, and in lower case


def _stored_model(db: Database) -> StoredModel:
    model = db.derived("class model", lambda: stored.load_model(db))
    if model is None:
        raise LexdbError(_NO_CLASSES)
    return model


def _ran_as_paper(db: Database) -> bool:
    settings = runs.latest_settings(db, "classes", ClassSettings)
    return settings is not None and settings.preset == "paper"


def stored_tree(db: Database) -> StoredTree:
    """Read the tree of words from the file."""
    _stored_model(db)  # raises if there was no run
    left, right, similarities = db.arrays("SELECT left_node, right_node, similarity FROM _word_merges ORDER BY node")
    words, frequencies = db.arrays("SELECT word, frequency FROM _tree_leaves ORDER BY node")
    return StoredTree(Tree(np.column_stack([left, right]), similarities), words.tolist(), frequencies)


def _indexed_thesaurus(db: Database) -> _IndexedThesaurus:
    thesaurus = load_thesaurus(db)
    if thesaurus is None:
        raise LexdbError(_NO_CLASSES)
    numbered_words = list(enumerate(thesaurus.words))
    as_written = {word: row for row, word in numbered_words}
    # From the rarest word up, so that the commonest of those that differ in case stays.
    in_lower_case = {word.lower(): row for row, word in reversed(numbered_words)}
    return _IndexedThesaurus(
        string_array(thesaurus.words), thesaurus.vectors, thesaurus.parts_of_speech, in_lower_case | as_written
    )


def _not_in_thesaurus(db: Database, word: str) -> LexdbError:
    query = "SELECT coalesce(sum(frequency), 0) FROM _vocabulary WHERE lower(word) = lower(?)"
    frequency = db.value(query, [word])
    if frequency:
        cure = "`lexdb place` finds its class, and `lexdb classes` takes in new text."
    else:
        cure = "Check its spelling."
    return LexdbError(f"{word!r} is not in the thesaurus: it occurs {frequency:,} times. {cure}")


def similar(db: Database, word: str) -> pa.Table:
    """Return all other words of a word's part of speech, the most similar first. It may be given in another case."""
    thesaurus = db.derived("thesaurus", lambda: _indexed_thesaurus(db))
    word = clean_value(word)
    row = thesaurus.row_of_word.get(word, thesaurus.row_of_word.get(word.lower()))
    if row is None:
        raise _not_in_thesaurus(db, word)
    cosines = (thesaurus.vectors @ thesaurus.vectors[row]).clip(-1, 1)
    best_first = np.argsort(-cosines, kind="stable")
    is_alike = thesaurus.parts_of_speech[best_first] == thesaurus.parts_of_speech[row]
    neighbors = best_first[is_alike & (best_first != row)]
    similarities = cosines[neighbors].astype(float).round(_SIMILARITY_DECIMALS)
    return pa.table({"neighbor": thesaurus.words.take(neighbors), "similarity": similarities})


def shared_contexts(db: Database, word: str, other: str) -> pa.Table:
    """Return the contexts that two words share, the most telling first. This needs no run."""
    return db.table(named("classes/shared_contexts"), {"word": clean_value(word), "other": clean_value(other)})


def _profile(index: Index, model: StoredModel, positions: Array) -> Array:
    """Return the counts of the contexts around some positions, in the model's columns. Newer words have none."""
    id_count = len(index.values("word"))
    newer_ids = id_count - len(model.column_of_id)
    column_of = np.concatenate([model.column_of_id, np.full(newer_ids, -1), model.marker_columns])
    window = len(model.marker_columns) // 2
    # Each id is its own form here.
    windows = corpus_contexts.windows_at(index, positions, np.arange(id_count), id_count, window)
    columns_by_distance = column_of[np.delete(windows, window, axis=1)].T
    block_width = len(model.space.context_frequencies)
    blocks = [np.bincount(columns[columns >= 0], minlength=block_width) for columns in columns_by_distance]
    return np.concatenate(blocks)


def place(db: Database, words: Sequence[str]) -> pa.Table:
    """Count each word's contexts in the corpus as it is, walk down the tree, and return the leaf that each reaches."""
    index = Index(db)
    model = _stored_model(db)
    tree, leaf_words, leaf_frequencies = stored_tree(db)
    node_vectors = model.space.vectors(tree.sums(model.leaf_counts.astype(float)), tree.sums(leaf_frequencies))
    beam_width = 1 if _ran_as_paper(db) else _BEAM_WIDTH
    class_names = db.column("SELECT name FROM _classes ORDER BY class_id")
    paths = tree.paths()
    rows = []
    for word in words:
        positions = corpus_contexts.positions_of(index, [word])
        vector = model.space.vectors(_profile(index, model, positions), np.array(len(positions)))
        leaf, cosine = paper.walk(tree, node_vectors, vector, beam_width)
        class_id = int(model.leaf_classes[leaf])
        rows.append(
            {
                "word": word,
                "frequency": len(positions),
                "class_id": class_id,
                "class": class_names[class_id],
                "nearest": leaf_words[leaf],
                "similarity": cosine,
                "path": paths[leaf],
            }
        )
    return pa.Table.from_pylist(rows)


def _fine_class_paths(model: StoredModel, leaf_paths: list[str]) -> dict[int, str]:
    """Return, for the id of each word that has a fine class, the path that the leaves of that class share."""
    path_of_class = {}
    for fine_class in set(model.leaf_units.tolist()):
        leaves = np.flatnonzero(model.leaf_units == fine_class)
        path_of_class[fine_class] = commonprefix([leaf_paths[leaf] for leaf in leaves])
    fine_of_id = enumerate(model.column_of_id.tolist())
    return {word_id: path_of_class[fine_class] for word_id, fine_class in fine_of_id if fine_class in path_of_class}


def bit_paths(db: Database) -> pa.Table:
    """Return the path, word and frequency of each word, as Brown clustering writes them.

    A word that is no leaf has the path of its fine class. One that has neither is left out.
    """
    tree, leaf_words, _ = stored_tree(db)
    leaf_paths = tree.paths()
    path_of_leaf_word = dict(zip(leaf_words, leaf_paths, strict=True))
    path_of_id = {} if _ran_as_paper(db) else _fine_class_paths(_stored_model(db), leaf_paths)
    ids, words, frequencies = db.table("SELECT id, word, frequency FROM _vocabulary").columns
    paths = [
        path_of_leaf_word.get(word, path_of_id.get(word_id))
        for word_id, word in zip(ids.to_pylist(), words.to_pylist(), strict=True)
    ]
    table = pa.table({"path": string_array(paths), "word": words, "frequency": frequencies})
    return table.drop_null().sort_by([("path", "ascending"), ("frequency", "descending"), ("word", "ascending")])
