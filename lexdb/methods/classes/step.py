"""`classes`: count, learn, and write the thesaurus, the tree, the class of each token and the classes."""

import numpy as np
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
from lexdb.methods.shared.passages import even_sample
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import models, runs, supplied
from lexdb.store.database import Database
from lexdb.store.growth import Change
from lexdb.store.sql_text import named

_CLASSIFIER = "token classes"  # its name in `_models`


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


def _sample(index: Index, settings: ClassSettings) -> Ranges | None:
    """Return the sentences from which the default learns the classes of a large text, or None if it takes all."""
    if settings.preset == "paper" or settings.split or supplied.totals(index.db):
        return None
    sample = even_sample(index.sentences)
    return None if sample is index.sentences else sample


def run(db: Database, settings: ClassSettings) -> pa.Table:
    """Learn the classes, write them in place of the last run's, and return the view `classes`."""
    index = Index(db)
    is_paper = settings.preset == "paper"
    with runs.recording(db, "classes", settings) as record:
        counted = corpus_contexts.count(db, settings.preset, settings.window, _sample(index, settings))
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
        classifier = token_classes.classifier_of(model, counted.form_of_id, by_context=not is_paper)
        frequencies = model.contexts.frequencies
        if counted.is_of_sample:
            classifier = classifier.with_new_words(index.values("word").strings.to_pylist(), settings.preset)
            frequencies = np.bincount(classifier.form_of_id, index.frequencies("word")).astype(np.int64)
        word_tree.write(db, tree, model.contexts.names, frequencies, leaves)
        token_classes.write(index, classifier, split)
        class_frequencies = token_classes.frequencies(db, model.class_count)
        word_classes.write(db, counted, model, profiles, class_frequencies, settings.tags)
        if counted.is_of_sample:
            _class_new_words(db, classifier, start=0)
        stored.save_model(db, _to_store(model, counted.form_of_id, profiles, leaves))
        models.save_model(db, _CLASSIFIER, classifier._asdict())
    return db.table("SELECT * FROM classes ORDER BY class_id")


def extend(db: Database, settings: ClassSettings, change: Change) -> None:
    """Class the new tokens and the new words with the stored model."""
    index = Index(db)
    with runs.recording(db, "classes", settings) as record:
        record.extends_from = change.start
        classifier = token_classes.Classifier(**models.load_model(db, _CLASSIFIER) or {})
        classifier = classifier.with_new_words(index.values("word").strings.to_pylist(), settings.preset)
        token_classes.write(index, classifier, start=change.start)
        _class_new_words(db, classifier, change.start)


def _class_new_words(db: Database, classifier: token_classes.Classifier, start: int) -> None:
    """Give a class to the words that have none and stand from a position on, and count the classes anew."""
    own_classes = classifier.own_classes[classifier.form_of_id]
    own = {"id": np.arange(len(own_classes)), "own_class": own_classes}
    db.run(named("classes/extend").format(start=start), own=own)
