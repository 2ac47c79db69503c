"""From context counts to a tree and classes, by the paper's way or by the default. Only arrays are seen here."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.cluster import hierarchy

from lexdb.base.arrays import Array, normalized, unit_rows
from lexdb.base.sparse import summing_matrix
from lexdb.methods.classes import exchange, occurrences, paper
from lexdb.methods.classes.contexts import Contexts, distances
from lexdb.methods.classes.forms import spelling_features
from lexdb.methods.classes.settings import ClassSettings
from lexdb.methods.classes.tree import Tree

FINE_CLASSES, COARSE_CLASSES = 200, 50


class Model(NamedTuple):
    """A tree over units, which are single forms in the paper and fine classes by default."""

    tree: Tree
    unit_of: Array  # for each form; -1 where it has none
    class_of_unit: Array
    column_of: Array  # for each form and marker, its place in a block of contexts; -1 where it has none
    space: paper.Space

    @property
    def classes(self) -> Array:
        return np.where(self.unit_of >= 0, self.class_of_unit[self.unit_of], -1)


def profile_counts(contexts: Contexts, column_of: Array) -> sp.csr_array:
    """Each form's counts, a block of context columns for each position."""
    columns = summing_matrix(column_of, column_of.max() + 1).T
    return sp.hstack([contexts.at(distance) @ columns for distance in distances(contexts.window)], "csr")


def _numbered(chosen: Array, size: int) -> Array:
    numbers = np.full(size, -1, np.int32)
    numbers[chosen] = np.arange(len(chosen))
    return numbers


def paper_columns(contexts: Contexts, settings: ClassSettings, formula: int) -> tuple[Array, paper.Space]:
    frequencies = contexts.with_markers
    columns = paper.commonest(frequencies, settings.contexts)
    return _numbered(columns, len(frequencies)), paper.Space(
        frequencies[columns], float(contexts.frequencies.sum()), formula
    )


def fine_classes(contexts: Contexts, features: Array, least: int = 0) -> Array:
    wanted = max(least, min(FINE_CLASSES, int(contexts.frequencies.sum() ** 0.5 / 3)), 8)
    return np.unique(exchange.exchange(contexts, features, min(wanted, contexts.size)), return_inverse=True)[1]


def learn(contexts: Contexts, settings: ClassSettings) -> Model:
    if settings.preset == "paper":
        column_of, space = paper_columns(contexts, settings, settings.formula or 2)
        targets = paper.commonest(contexts.frequencies, settings.words)
        unit_of, counts = _numbered(targets, contexts.size), profile_counts(contexts, column_of)[targets].toarray()
        tree = paper.merge(counts, contexts.frequencies[targets], space)
    else:
        # An occurrence split off from "cloned" is named "cloned #2", and is spelt as its word is.
        features = spelling_features([name.partition(" #")[0] for name in contexts.names], contexts.frequencies)
        unit_of = fine_classes(contexts, features, settings.classes or 0)
        k = int(unit_of.max()) + 1
        tree, column_of = (
            exchange.merge_classes(contexts, features, unit_of, k),
            np.append(unit_of, np.full(2 * contexts.window, k)),
        )
        space = paper.Space(np.bincount(column_of, contexts.with_markers), float(contexts.frequencies.sum()), 1)
        counts = (summing_matrix(unit_of, k) @ profile_counts(contexts, column_of)).toarray()
    if settings.similarity is not None:
        count = tree.clusters_above(settings.similarity, tree.leaves)
    else:
        count = settings.classes or tree.knee(counts, tree.leaves)
    cut = tree.cut(count)
    sizes = np.bincount(cut[unit_of[unit_of >= 0]], contexts.frequencies[unit_of >= 0])
    return Model(tree, unit_of, np.argsort(np.argsort(-sizes, kind="stable"))[cut], column_of, space)


def cluster_as_paper(contexts: Contexts, windows: Array, settings: ClassSettings, clusters: int, expand: bool) -> Array:
    """`windows` has the forms and markers around each occurrence, and its own form in the middle."""
    # For one occurrence the paper has MI 0 wherever the count is 0, which is its first formula.
    column_of, space = paper_columns(contexts, settings, settings.formula or 1)
    expansion = np.eye(column_of.max() + 1)
    if expand:
        forms = np.flatnonzero(column_of[: contexts.size] >= 0)
        counts = profile_counts(contexts, column_of)[forms].toarray()
        vectors, similarities = (
            space._replace(formula=settings.formula or 2).vectors(counts, contexts.frequencies[forms]),
            expansion.copy(),
        )
        similarities[np.ix_(column_of[forms], column_of[forms])] = vectors @ vectors.T
        expansion = paper.expansion(similarities, space.context_frequencies)
    return occurrences.cluster_as_paper(
        column_of[np.delete(windows, contexts.window, 1)], expansion, space, clusters, settings.seed
    )


def typicality(profiles: sp.csr_array, classes: Array) -> Array:
    """The Bhattacharyya coefficient of a form's contexts and its class's. A rare form has seen few, so it is low."""
    roots = np.sqrt(normalized((summing_matrix(classes, classes.max() + 1) @ profiles).toarray()))
    cells = (sp.diags_array(1 / np.maximum(1, profiles.sum(1))) @ profiles).sqrt().tocoo()
    return np.bincount(cells.row, cells.data * roots[classes[cells.row], cells.col], len(classes)).clip(0, 1)


def word_tree(upper: Tree, units: Array, vectors: Array) -> Tree:
    """Hang words under their fine classes: inside each, Ward's linkage on the words' vectors."""
    merges: list[tuple[float, int, int, int]] = []  # height, unit, and the two nodes within the unit
    members = [np.flatnonzero(units == unit).tolist() for unit in range(upper.leaves)]
    for unit, own in enumerate(members):
        if len(own) > 1:
            merges += [(row[2], unit, int(row[0]), int(row[1])) for row in hierarchy.linkage(vectors[own], "ward")]
    sums, children, similarities = list(vectors), [], []
    for _, unit, a, b in sorted(merges, key=lambda merge: merge[0]):
        a, b = members[unit][a], members[unit][b]
        members[unit].append(len(sums))
        children.append((a, b))
        similarities.append(float(unit_rows(sums[a]) @ unit_rows(sums[b])))
        sums.append(sums[a] + sums[b])
    nodes = np.array([own[-1] for own in members] + list(range(len(sums), len(sums) + upper.leaves - 1)))
    every = np.concatenate([np.array(children, np.int64).reshape(-1, 2), nodes[upper.children]])
    return Tree(every, np.append(similarities, upper.similarities))
