"""The class of each token.

In the paper it is that of the token's form. By default it is the class c with the highest

    P(c | form) · Π P(the fine class at a distance | c) ^ the weight of that distance

so a token leaves its form's class only where its context speaks strongly for another.
"""

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized, slices, softmax
from lexdb.base.kernels import float_kernel
from lexdb.base.threads import parallel
from lexdb.methods.classes.clusters import membership
from lexdb.methods.classes.features import surface_features
from lexdb.methods.classes.feedback import Split
from lexdb.methods.classes.model import Model
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.search.index import Index
from lexdb.store import shards

# P(c | form) gives the first share to the form's own class, and spreads the second by its spelling.
_OWN_CLASS_SHARE = 0.92
_SPELLING_SHARE = 0.08
_FEATURE_WEIGHTS = (0.5, 0.25, 0.25)  # of the log probabilities by the shape, the last letter and the last two
_FEATURE_SMOOTHING = 0.01  # forms, for each class and value of a feature

# By distance. All are below 1, so a context counts for less than it would if the four were independent.
_POSITION_WEIGHTS = {-2: 0.3, -1: 0.8, 1: 0.8, 2: 0.3}
_CONTEXT_SMOOTHING = 5  # tokens for each class, whose contexts are like those of all classes
_OVERALL_SMOOTHING = 1e-3  # tokens for each context, so that none is impossible

_TOKENS_PER_TASK = 1 << 17


def _class_priors(model: Model) -> Array:
    """Return P(class | form), as (forms, classes)."""
    class_of_form = model.class_of_form
    own_class = np.eye(model.class_count, dtype=np.float32)[class_of_form]
    ones = np.ones(len(class_of_form), np.float32)
    features = surface_features(model.contexts.names)
    spelling_scores = np.zeros_like(own_class)
    for values, weight in zip(features.T, _FEATURE_WEIGHTS, strict=True):
        shape = (values.max() + 1, model.class_count)
        counts = sp.coo_array((ones, (values, class_of_form)), shape).toarray()
        spelling_scores += weight * np.log(normalized(counts + _FEATURE_SMOOTHING))[values]
    return np.asarray(_OWN_CLASS_SHARE * own_class + _SPELLING_SHARE * softmax(spelling_scores), np.float32)


def _context_factors(model: Model) -> Array:
    """Return P(fine class at a distance | class) ^ weight, as (distances, fine classes and then the edge, classes)."""
    members = membership(model.class_of_unit, model.class_count)
    log_factors = []
    for distance, weight in _POSITION_WEIGHTS.items():
        counts = members @ model.contexts.class_counts(model.unit_of_form, model.tree.leaf_count, distance)
        overall = normalized(counts.sum(0) + _OVERALL_SMOOTHING)
        probabilities = normalized(counts + _CONTEXT_SMOOTHING * overall)
        log_factors.append(weight * np.log(probabilities).T)
    return np.ascontiguousarray(np.exp(log_factors), np.float32)


@float_kernel
def _likeliest(forms: Array, neighbors: Array, priors: Array, factors: Array) -> Array:
    """Return the best class c for each token. `neighbors` (tokens, distances) has the fine classes around each."""
    classes = np.empty(len(forms), np.int32)
    for token, form in enumerate(forms):
        far_left = factors[0, neighbors[token, 0]]
        left = factors[1, neighbors[token, 1]]
        right = factors[2, neighbors[token, 2]]
        far_right = factors[3, neighbors[token, 3]]
        best_score = -1.0
        for c in range(priors.shape[1]):
            score = priors[form, c] * far_left[c] * left[c] * right[c] * far_right[c]
            if score > best_score:
                best_score = score
                classes[token] = c
    return classes


class _ContextClassifier:
    """The default's way to class a token, by its form and by the fine classes around it."""

    def __init__(self, model: Model) -> None:
        self._fine_of_form = model.unit_of_form
        self._edge = model.tree.leaf_count
        self._priors = _class_priors(model)
        self._factors = _context_factors(model)

    def classify(self, forms: Array, bounds: Array) -> Array:
        """Return the class of each token of a passage, given their forms and the bounds of its sentences."""
        fine = self._fine_of_form[forms]
        neighbors = np.column_stack(
            [neighbor_values(fine, bounds, distance, self._edge) for distance in _POSITION_WEIGHTS]
        )

        def classify_part(tokens: slice) -> Array:
            return _likeliest(forms[tokens], neighbors[tokens], self._priors, self._factors)

        return np.concatenate(parallel(classify_part, slices(len(forms), _TOKENS_PER_TASK)))


def _forms_at(index: Index, positions: Array, form_of_id: Array, split: Split) -> Array:
    """Return the form of each token of a passage, or its sense if it was split."""
    forms: Array = form_of_id[index.at("word", positions)]
    in_passage = (split.positions >= positions[0]) & (split.positions <= positions[-1])
    forms[positions.searchsorted(split.positions[in_passage])] = split.senses[in_passage]
    return forms


def write(index: Index, form_of_id: Array, model: Model, split: Split, *, by_context: bool) -> Array:
    """Fill `_token_classes`, and return the number of tokens in each class. Those with no class get no row."""
    classifier = _ContextClassifier(model) if by_context else None
    class_of_form = model.class_of_form
    index.db.run("DELETE FROM _token_classes")
    class_frequencies = np.zeros(model.class_count, np.int64)
    for positions, bounds in passages(index, "Classing tokens"):
        forms = _forms_at(index, positions, form_of_id, split)
        classes = classifier.classify(forms, bounds) if classifier else class_of_form[forms]
        has_class = classes >= 0
        index.db.insert("_token_classes", {"cpos": positions[has_class], "class_id": classes[has_class]})
        class_frequencies += np.bincount(classes[has_class], minlength=model.class_count)
    shards.restamp(index.db, "class_stamp")
    return class_frequencies
