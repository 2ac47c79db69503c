"""The class of each token.

In the paper it is that of the token's form. By default it is the class c with the highest

    P(c | form) · Π P(the fine class at a distance | c) ^ the weight of that distance

so a token leaves its form's class only where its context speaks strongly for another.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, normalized, slices, softmax, string_array, to_numpy
from lexdb.base.kernels import float_kernel
from lexdb.base.sparse import pair_counts
from lexdb.base.threads import parallel
from lexdb.methods.classes.clusters import membership
from lexdb.methods.classes.features import surface_features
from lexdb.methods.classes.feedback import NO_SPLIT, Split
from lexdb.methods.classes.forms import default_form, paper_form
from lexdb.methods.classes.model import Model
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.methods.shared.settings import Preset
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL
from lexdb.store import models, shards
from lexdb.store.database import Database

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


class Classifier(NamedTuple):
    """What it takes to class tokens. It is stored, for new text, so the names of its fields must stay."""

    form_of_id: Array  # (ids of `word`,): -1 for one that is not in use
    form_names: Array  # packed
    own_classes: Array  # (forms,): -1 for a form that has none
    fine_classes: Array  # (forms,): -1 for a form that is new
    features: Array  # (forms, 3): rows of `feature_scores`
    feature_names: Array  # packed; the rows' features and values, as `_feature_keys` has them
    feature_scores: Array  # (rows + 1, classes): weighted log P(class | value); the last row is for a new value
    factors: Array  # as `_context_factors` gives them; empty where a token has the class of its form

    def classify(self, forms: Array, bounds: Array) -> Array:
        """Return the class of each token of a passage, given their forms and the bounds of its sentences."""
        if not self.factors.size:
            return np.asarray(self.own_classes[forms])
        fine = self.fine_classes[forms]
        edge = self.factors.shape[1] - 2
        neighbors = np.column_stack([neighbor_values(fine, bounds, distance, edge) for distance in _POSITION_WEIGHTS])
        distinct, rows = np.unique(forms, return_inverse=True)
        priors = self._priors(distinct)

        def classify_part(tokens: slice) -> Array:
            return _likeliest(rows[tokens], neighbors[tokens], priors, self.factors)

        return np.concatenate(parallel(classify_part, slices(len(forms), _TOKENS_PER_TASK)))

    def _priors(self, forms: Array) -> Array:
        """Return P(class | form), as (forms, classes)."""
        by_spelling = softmax(self.feature_scores[self.features[forms]].sum(1))
        is_own = self.own_classes[forms, None] == np.arange(by_spelling.shape[1])
        return np.asarray(_OWN_CLASS_SHARE * is_own + _SPELLING_SHARE * by_spelling, np.float32)

    def with_new_words(self, words: list[str], preset: Preset) -> "Classifier":
        """Return a classifier that also knows the words, by id, that have come since. One may be of a known form."""
        form_of_id = np.append(self.form_of_id, np.full(len(words) - len(self.form_of_id), -1))
        new_ids = np.flatnonzero(form_of_id < 0)
        new_words = [words[word_id] for word_id in new_ids.tolist()]
        names = [paper_form(word) if preset == "paper" else default_form(word, {word.lower(): 1}) for word in new_words]
        known_forms = index_in(names, models.unpack(self.form_names))
        form_of_id[new_ids] = np.where(known_forms >= 0, known_forms, len(self.own_classes) + np.arange(len(new_ids)))
        features = index_in(_feature_keys(new_words), models.unpack(self.feature_names))
        unknown = np.full(len(new_ids), -1, self.fine_classes.dtype)
        return self._replace(
            form_of_id=form_of_id,
            own_classes=np.append(self.own_classes, unknown),
            fine_classes=np.append(self.fine_classes, unknown),
            features=np.vstack([self.features, features.reshape(len(_FEATURE_WEIGHTS), -1).T]),
        )


def _feature_keys(names: list[str]) -> pa.Array:
    """Return the first feature of each of some forms, then the second of each, and so on: its number and its value."""
    by_feature = enumerate(surface_features(names))
    return pa.concat_arrays([string_array(f"{number}{value}" for value in values) for number, values in by_feature])


def classifier_of(model: Model, form_of_id: Array, *, by_context: bool) -> Classifier:
    """Return the classifier of a model."""
    own_classes = model.class_of_form
    keys = _feature_keys(model.contexts.names).dictionary_encode()
    features = to_numpy(keys.indices).reshape(len(_FEATURE_WEIGHTS), -1)
    scores = np.zeros((len(keys.dictionary) + 1, model.class_count), np.float32)
    for rows, weight in zip(features, _FEATURE_WEIGHTS, strict=True):
        counts = pair_counts(rows, own_classes, scores.shape).toarray()
        own_rows = np.unique(rows)
        scores[own_rows] = weight * np.log(normalized(counts[own_rows] + _FEATURE_SMOOTHING))
    return Classifier(
        form_of_id=form_of_id,
        form_names=models.pack(model.contexts.names),
        own_classes=own_classes.astype(np.int32),
        fine_classes=model.unit_of_form.astype(np.int32),
        features=features.T,
        feature_names=models.pack(keys.dictionary.to_pylist()),
        feature_scores=scores,
        factors=_context_factors(model) if by_context else np.zeros(0),
    )


def _context_factors(model: Model) -> Array:
    """Return P(fine class at a distance | class) ^ weight, as (distances, contexts, classes).

    The contexts are the fine classes, the sentence's edge, and last a new word, which speaks for no class.
    """
    members = membership(model.class_of_unit, model.class_count)
    log_factors = []
    for distance, weight in _POSITION_WEIGHTS.items():
        counts = members @ model.contexts.class_counts(model.unit_of_form, model.tree.leaf_count, distance)
        overall = normalized(counts.sum(0) + _OVERALL_SMOOTHING)
        probabilities = normalized(counts + _CONTEXT_SMOOTHING * overall)
        log_factors.append(np.vstack([weight * np.log(probabilities).T, np.zeros(model.class_count)]))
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


def _forms_at(index: Index, positions: Array, form_of_id: Array, split: Split) -> Array:
    """Return the form of each token of a passage, or its sense if it was split."""
    forms: Array = form_of_id[index.at("word", positions)]
    in_passage = (split.positions >= positions[0]) & (split.positions <= positions[-1])
    forms[positions.searchsorted(split.positions[in_passage])] = split.senses[in_passage]
    return forms


def write(index: Index, classifier: Classifier, split: Split = NO_SPLIT, start: int = 0) -> None:
    """Class the tokens from a position on, in `_token_classes`. Those with no class get no row."""
    index.db.run("DELETE FROM _token_classes WHERE cpos >= ?", [start])
    for positions, bounds in passages(index, "Classing tokens", sentences=index.sentences.between(start, BEYOND_ALL)):
        classes = classifier.classify(_forms_at(index, positions, classifier.form_of_id, split), bounds)
        has_class = classes >= 0
        index.db.insert("_token_classes", {"cpos": positions[has_class], "class_id": classes[has_class]})
    shards.restamp(index.db, "class_stamp", start)


def frequencies(db: Database, class_count: int) -> Array:
    """Return the number of tokens in each class."""
    classes, counts = db.arrays("SELECT class_id, count(*) FROM _token_classes GROUP BY class_id")
    return np.bincount(classes, counts, class_count).astype(np.int64)
