"""From context counts to a tree and classes, by the paper's way or by the default. Nothing here reads the corpus."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import summing_matrix
from lexdb.methods.classes import class_tree, exchange, forms, paper
from lexdb.methods.classes.clusters import largest_first
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.features import spelling_features
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.tree import Tree


class Model(NamedTuple):
    """A tree over units and its cut into classes. A unit is one form in the paper, and a fine class by default."""

    contexts: Contexts  # what it was learned from
    tree: Tree
    unit_of_form: Array  # (forms,): -1 for a form that the paper finds too rare to class
    class_of_unit: Array  # (units,): class 0 has the most tokens
    column_of: Array  # (forms + markers,): as `Contexts.profiles` takes it. By default a form's column is its unit.
    space: paper.Space  # of those profiles

    @property
    def class_count(self) -> int:
        """The number of classes."""
        return int(self.class_of_unit.max()) + 1

    @property
    def class_of_form(self) -> Array:
        """The class of each form, or -1 where it has none."""
        return np.where(self.unit_of_form >= 0, self.class_of_unit[self.unit_of_form], -1)


def _cut(tree: Tree, unit_counts: Array, unit_frequencies: Array, settings: ClassSettings) -> Array:
    """Return the class of each unit. `unit_counts` has each unit's profile as a row."""
    if settings.similarity is not None:
        class_count = tree.clusters_above(settings.similarity)
    else:
        class_count = settings.classes or tree.knee(unit_counts)
    labels = tree.cut(class_count)
    return largest_first(labels, np.bincount(labels, unit_frequencies))


def _learn_as_paper(contexts: Contexts, settings: ClassSettings) -> Model:
    """Merge the commonest forms by their mutual information with the commonest contexts."""
    column_of, space = paper.context_columns(contexts, settings.contexts, settings.formula or paper.WORD_FORMULA)
    targets = paper.commonest(contexts.frequencies, settings.words)
    counts = contexts.profiles(column_of)[targets].toarray()
    frequencies = contexts.frequencies[targets]
    tree = paper.merge(counts, frequencies, space)
    return Model(
        contexts=contexts,
        tree=tree,
        unit_of_form=paper.places_among(targets, contexts.size),
        class_of_unit=_cut(tree, counts, frequencies, settings),
        column_of=column_of,
        space=space,
    )


def _learn_by_exchange(contexts: Contexts, settings: ClassSettings) -> Model:
    """Put every form into a fine class, and merge those. The contexts are the fine classes and the sentence's edge."""
    spellings = [forms.without_sense(name) for name in contexts.names]
    features = spelling_features(spellings, contexts.frequencies)
    fine_of_form = exchange.fine_classes(contexts, features, at_least=settings.classes or 0)
    tree = class_tree.merge_classes(contexts, features, fine_of_form)

    edge = tree.leaf_count
    column_of = contexts.with_markers(fine_of_form, edge)
    column_frequencies = np.bincount(column_of, contexts.frequencies_with_markers())
    counts = (summing_matrix(fine_of_form, tree.leaf_count) @ contexts.profiles(column_of)).toarray()
    return Model(
        contexts=contexts,
        tree=tree,
        unit_of_form=fine_of_form,
        class_of_unit=_cut(tree, counts, column_frequencies[:edge], settings),
        column_of=column_of,
        space=paper.Space(column_frequencies, contexts.tokens, formula=1),  # only `place` makes vectors in it
    )


def learn(contexts: Contexts, settings: ClassSettings) -> Model:
    """Build the tree of the settings' preset, and cut it as they ask."""
    if settings.preset == "paper":
        return _learn_as_paper(contexts, settings)
    return _learn_by_exchange(contexts, settings)
