"""`classes`: count, learn, and write the tree, the classes, the thesaurus and the class of each token."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, string_array
from lexdb.base.sparse import summing_matrix
from lexdb.methods.classes import corpus_contexts, disambiguation, forms, model, occurrences, paper, thesaurus
from lexdb.methods.classes.contexts import Contexts, distances
from lexdb.methods.classes.corpus_contexts import Counted
from lexdb.methods.classes.model import Model
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.tree import Tree
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.search.index import Index
from lexdb.store import runs, shards, supplied
from lexdb.store.database import Database
from lexdb.text.tables import read_sheet

THESAURUS_WORDS = 60_000
SIMSET_WORDS, SIMSET_SIZE = 20_000, 20
_NAMING_WORDS = 4


class _Split(NamedTuple):
    """Occurrences that are counted as forms of their own."""

    positions: Array
    forms: Array


def _learn_with_feedback(
    index: Index,
    counted: Counted,
    settings: ClassSettings,
    words: Sequence[str],
    senses: int,
    rounds: int,
    run: runs.Run,
) -> tuple[Contexts, Model, _Split]:
    """Cluster the occurrences of some words, count each cluster as a word, and learn again, until none moves."""
    base = contexts = counted.contexts
    learned = model.learn(contexts, settings)
    if not words:
        return contexts, learned, _Split(np.zeros(0, np.int64), np.zeros(0, np.int64))
    supplied.refuse(index.db, "feed occurrences back")
    positions = corpus_contexts.positions_of(index, words)
    windows = current = corpus_contexts.windows_at(index, positions, counted.form_of_id, base.size, base.window)
    labels = np.zeros(len(positions), np.int64)
    for step in range(rounds):
        if settings.preset == "paper":
            clusters = model.cluster_as_paper(contexts, current, settings, senses, True)
        else:
            clusters = disambiguation.cluster(
                index, counted.form_of_id, current, learned.unit_of, learned.tree, senses, settings.seed
            )
        pairs, new = np.unique(np.column_stack([windows[:, base.window], clusters]), axis=0, return_inverse=True)
        moved = len(new) - sp.coo_array((np.ones(len(new)), (new, labels))).toarray().max(0).sum()
        run.step(step + 1, "occurrences moved", moved)
        if step and not moved:
            break
        labels, names = new, [f"{base.names[form]} #{cluster + 1}" for form, cluster in pairs.tolist()]
        contexts = base.relabelled(positions, windows, labels, names)
        places = positions[:, None] + np.arange(-base.window, base.window + 1)
        found = np.minimum(positions.searchsorted(places), len(positions) - 1)
        current = np.where(
            windows >= base.size,
            windows + len(names),
            np.where(positions[found] == places, base.size + labels[found], windows),
        )
        learned = model.learn(contexts, settings)
    return contexts, learned, _Split(positions, base.size + labels)


def _thesaurus(db: Database, counted: Counted, profiles: sp.csr_array) -> tuple[list[str], Array, Array]:
    """Its words, each in its commonest case; their vectors; and each form's row, or -1."""
    contexts, usual = counted.contexts, dict[str, str]()
    entries = forms.gather([usual.setdefault(name.lower(), name) for name in contexts.names], contexts.frequencies)
    least = 5 if contexts.frequencies.sum() > 100_000 else 1
    size = max(1, min(THESAURUS_WORDS, int((entries.frequencies >= least).sum())))
    row_of = np.where(entries.of_word < size, entries.of_word, -1)
    folding, window = summing_matrix(row_of, size), sp.csr_array((size, size), dtype=np.float32)
    for distance, weight in enumerate(thesaurus.WINDOW_WEIGHTS, 1):
        if distance <= contexts.window:
            pairs = folding @ contexts.pairs[distance - 1] @ folding.T
        else:
            pairs = pair_counts(db, np.append(row_of, -1)[counted.form_of_id], size, distance)
        window += (weight * pairs).astype(np.float32)
    block = profiles.shape[1] // (2 * contexts.window)
    behaviour = folding @ profiles[: contexts.size, (contexts.window - 1) * block : (contexts.window + 1) * block]
    return entries.names[:size], thesaurus.word_vectors(window + window.T, behaviour), row_of


def _write_simsets(db: Database, names: list[str], vectors: Array, is_paper: bool) -> None:
    rows = np.array([row for row, name in enumerate(names) if is_paper or any(map(str.isalpha, name))], np.int64)
    words, vectors = string_array(names).take(rows), vectors[rows]
    runs.save_model(db, "thesaurus", {"words": runs.pack(words.to_pylist()), "vectors": vectors.astype(np.float16)})
    db.run("DELETE FROM _simsets")
    for own, others, cosines in thesaurus.nearest(vectors[:SIMSET_WORDS], 200 if is_paper else SIMSET_SIZE):
        kept = cosines >= (paper.SIMSET_THRESHOLD if is_paper else 0)
        db.insert(
            "_simsets",
            {
                "word": words.take(own[kept]),
                "neighbor": words.take(others[kept]),
                "similarity": cosines[kept].clip(-1, 1),
            },
        )


def _write_tree(db: Database, tree: Tree, contexts: Contexts, leaves: Array) -> None:
    names = [contexts.names[form] for form in leaves]
    db.replace(
        "_tree_leaves",
        {
            "node": np.arange(tree.leaves),
            "word": names,
            "frequency": contexts.frequencies[leaves],
            "path": tree.paths(),
        },
    )
    merges = {
        "node": np.arange(tree.leaves, 2 * tree.leaves - 1),
        "left_node": tree.children[:, 0],
        "right_node": tree.children[:, 1],
    }
    db.replace(
        "_word_merges",
        merges | {"similarity": tree.similarities, "size": tree.sums(np.ones(tree.leaves, int))[tree.leaves :]},
    )


def _write_tokens(
    index: Index, counted: Counted, contexts: Contexts, learned: Model, split: _Split, by_context: bool
) -> Array:
    """Returns the tokens of each class."""
    classes, k = learned.classes, learned.class_of_unit.max() + 1
    if by_context:
        priors = occurrences.class_priors(classes, forms.spelling_features(contexts.names, contexts.frequencies, 3), k)
        likelihoods = occurrences.context_likelihoods(contexts, learned.unit_of, learned.class_of_unit)
    index.db.run("DELETE FROM _token_classes")
    totals, form_of_id = np.zeros(k, np.int64), counted.form_of_id
    for positions, bounds in passages(index, "Classing tokens"):
        own = form_of_id[index.at("word", positions)]
        inside = (split.positions >= positions[0]) & (split.positions <= positions[-1])
        own[positions.searchsorted(split.positions[inside])] = split.forms[inside]
        found = classes[own]
        if by_context:
            around = [
                neighbor_values(learned.unit_of[own], bounds, d, len(learned.class_of_unit)) for d in distances(2)
            ]
            found = occurrences.class_tokens(own, np.column_stack(around), priors, likelihoods)
        index.db.insert("_token_classes", {"cpos": positions[found >= 0], "class_id": found[found >= 0]})
        totals += np.bincount(found[found >= 0], minlength=k)
    shards.restamp(index.db, "class_stamp")
    return totals


def _write_classes(
    db: Database, counted: Counted, contexts: Contexts, classes: Array, typical: Array, totals: Array, tags: Any
) -> None:
    words, of_word = counted.vocabulary.words, counted.form_of_word
    # A word whose occurrences were split belongs where most of them went.
    for form in counted.contexts.size + np.argsort(contexts.frequencies[counted.contexts.size :]):
        of_word = np.where(
            counted.form_of_word == counted.contexts.names.index(contexts.names[form].partition(" #")[0]), form, of_word
        )
    classed = np.flatnonzero(classes[of_word] >= 0)
    own = classes[of_word[classed]]
    db.replace(
        "_word_classes",
        {"word": string_array(words).take(classed), "class_id": own, "typicality": typical[of_word[classed]]},
    )
    order = np.lexsort((-typical * np.log1p(contexts.frequencies), classes))
    # A class of a few common words also picks up some rare ones, which should not name it.
    largest = np.zeros(len(totals) + 1)
    np.maximum.at(largest, classes, contexts.frequencies)
    order = order[contexts.frequencies[order] > largest[classes[order]] / 300]
    firsts = np.searchsorted(classes[order], np.arange(len(totals) + 1))
    spelt = dict(zip(counted.form_of_word[::-1].tolist(), words[::-1], strict=True))
    names = [
        " ".join(spelt.get(f) or contexts.names[f] for f in order[a:b][:_NAMING_WORDS].tolist())
        for a, b in itertools.pairwise(firsts)
    ]
    spread: list[str | None] = [None] * len(totals)
    if tags is not None:
        sheet, place = read_sheet(tags, ["word", "pos"]), {words[word]: at for at, word in enumerate(classed)}
        known = [
            (place[word], pos)
            for word, pos in zip(sheet.columns["word"], sheet.columns["pos"], strict=True)
            if word in place
        ]
        found = occurrences.spread_tags(own, np.array([at for at, _ in known], int), [pos for _, pos in known])
        spread[: len(found)] = found
    sizes = np.bincount(own, minlength=len(totals))
    if supplied.totals(db):
        totals = np.bincount(own, counted.vocabulary.frequencies[classed], len(totals))
    db.replace(
        "_classes",
        {
            "class_id": np.arange(len(totals)),
            "name": names,
            "words": sizes,
            "frequency": totals,
            "pos": string_array(spread),
        },
    )


def run(db: Database, settings: ClassSettings) -> pa.Table:
    is_paper, index = settings.preset == "paper", Index(db)
    with runs.recording(db, "classes", settings) as record:
        counted = corpus_contexts.count(db, settings.preset, settings.window if is_paper else 2)
        feedback = settings.split, settings.senses, settings.rounds
        contexts, learned, split = _learn_with_feedback(index, counted, settings, *feedback, record)
        profiles = model.profile_counts(contexts, learned.column_of)
        if is_paper:
            tree, leaves = learned.tree, paper.commonest(contexts.frequencies, settings.words)
            names, vectors = (
                [contexts.names[f] for f in leaves],
                learned.space.vectors(profiles[leaves].toarray(), contexts.frequencies[leaves]),
            )
        else:
            names, vectors, row_of = _thesaurus(db, counted, profiles)
            # Every fine class has its commonest form in the tree, so that any cut of the tree classes every word.
            order = np.argsort(-contexts.frequencies, kind="stable")
            leaves = order[
                np.union1d(
                    np.arange(min(settings.words, contexts.size)),
                    np.unique(learned.unit_of[order], return_index=True)[1],
                )
            ]
            rows = np.append(row_of, np.full(contexts.size - len(row_of), -1))[leaves]
            tree = model.word_tree(
                learned.tree, learned.unit_of[leaves], np.where(rows[:, None] >= 0, vectors[rows], 0)
            )
        _write_simsets(db, names, vectors, is_paper)
        _write_tree(db, tree, contexts, leaves)
        totals = _write_tokens(index, counted, contexts, learned, split, not is_paper)
        _write_classes(
            db,
            counted,
            contexts,
            learned.classes,
            model.typicality(profiles, learned.classes),
            totals,
            settings.tags,
        )
        by_id = np.append(learned.column_of, -1)[counted.form_of_id]
        stored = {
            "column_of_id": by_id,
            "marker_columns": learned.column_of[contexts.size :],
            "leaf_counts": profiles[leaves].toarray(),
        }
        stored |= {
            "leaf_classes": learned.classes[leaves],
            "leaf_units": learned.unit_of[leaves],
            **learned.space._asdict(),
        }
        runs.save_model(db, "classes", stored)
    return db.table("SELECT * FROM classes ORDER BY class_id")
