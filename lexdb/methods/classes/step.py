"""`classes`: count, learn, and write the thesaurus, the tree, the class of each token and the classes."""

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse
from lexdb.methods.classes import (
    corpus_contexts,
    paper,
    simsets,
    stored,
    syntactic_contexts,
    token_classes,
    word_classes,
    word_tree,
)
from lexdb.methods.classes.feedback import NO_SPLIT, feed_back
from lexdb.methods.classes.model import Model, learn
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.thesaurus import default_thesaurus, paper_thesaurus
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database


def _to_store(model: Model, form_of_id: Array, profiles: Sparse, leaves: Array) -> stored.StoredModel:
    """Return what is kept of a model. `leaves` has the form at each leaf of the tree of words."""
    return stored.StoredModel(
        column_of_id=corpus_contexts.look_up(model.column_of, form_of_id),
        marker_columns=model.column_of[model.contexts.size :],
        leaf_counts=profiles[leaves].toarray(),
        leaf_classes=model.class_of_form[leaves],
        leaf_units=model.unit_of_form[leaves],
        space=model.space,
    )


def run(db: Database, settings: ClassSettings) -> pa.Table:
    """Learn the classes, write them in place of the last run's, and return the view `classes`."""
    index = Index(db)
    is_paper = settings.preset == "paper"
    with runs.recording(db, "classes", settings) as record:
        counted = corpus_contexts.count(db, settings.preset, settings.window)
        model = learn(counted.contexts, settings)
        split = NO_SPLIT
        if settings.split:
            model, split = feed_back(index, counted, model, settings, record)

        profiles = model.contexts.profiles(model.column_of)
        if is_paper:
            leaves = paper.commonest(model.contexts.frequencies, settings.words)
            thesaurus = paper_thesaurus(model, profiles, leaves)
            tree = model.tree
        else:
            leaves = word_tree.choose_leaves(model, settings.words)
            thesaurus = default_thesaurus(db, counted, profiles)
            tree = word_tree.hang_words(model.tree, model.unit_of_form[leaves], thesaurus.vectors_of(leaves))
            thesaurus = syntactic_contexts.added_to(thesaurus, index, counted.form_of_id)

        simsets.write(db, thesaurus, settings.preset)
        word_tree.write(db, tree, model.contexts, leaves)
        class_frequencies = token_classes.write(index, counted.form_of_id, model, split, by_context=not is_paper)
        word_classes.write(db, counted, model, profiles, class_frequencies, settings.tags)
        stored.save_model(db, _to_store(model, counted.form_of_id, profiles, leaves))
    return db.table("SELECT * FROM classes ORDER BY class_id")
