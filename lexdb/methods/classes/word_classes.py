"""Writing the classes: the usual class of each word, and each class's name, size and part of speech."""

from itertools import compress, pairwise

import numpy as np

from lexdb.base.arrays import Array, normalized, string_array
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.methods.classes import forms
from lexdb.methods.classes.clusters import NO_TAGS, KnownTags, spread_tags
from lexdb.methods.classes.contexts import Contexts, root_shares
from lexdb.methods.classes.corpus_contexts import Counted
from lexdb.methods.classes.model import Model
from lexdb.methods.shared.settings import UserTable
from lexdb.store import supplied
from lexdb.store.database import Database
from lexdb.text.tables import read_sheet

_NAMING_WORDS = 4
# A class of a few common words also picks up some rare ones. A form does not name a class whose commonest form is this
# many times commoner.
_RAREST_NAMING_FORM = 300


def _typicality(profiles: Sparse, class_of_form: Array) -> Array:
    """Return, for each form, the Bhattacharyya coefficient of its contexts and its class's.

    A rare form has seen few of its class's contexts, so it is not typical.
    """
    by_class = summing_matrix(class_of_form, class_of_form.max() + 1)
    class_roots = np.sqrt(normalized((by_class @ profiles).toarray()))
    form_roots = root_shares(profiles).tocoo()
    products = form_roots.data * class_roots[class_of_form[form_roots.row], form_roots.col]
    return np.bincount(form_roots.row, products, len(class_of_form)).clip(0, 1)


def _usual_forms(counted: Counted, with_senses: Contexts) -> Array:
    """Return the form of each word of the vocabulary. Where a form was split, that is its commonest sense."""
    first_sense = counted.contexts.size
    usual_forms = counted.form_of_word
    rarest_first = first_sense + np.argsort(with_senses.frequencies[first_sense:])
    for sense in rarest_first:
        form = counted.contexts.names.index(forms.without_sense(with_senses.names[sense]))
        usual_forms = np.where(counted.form_of_word == form, sense, usual_forms)
    return usual_forms


def _naming_forms(model: Model, typicality: Array) -> list[list[int]]:
    """Return, for each class, the few forms that are both most typical of it and most common."""
    class_of_form = model.class_of_form
    frequencies = model.contexts.frequencies
    highest_frequency = np.zeros(model.class_count + 1)  # the last item serves the class -1
    np.maximum.at(highest_frequency, class_of_form, frequencies)
    is_common = frequencies > highest_frequency[class_of_form] / _RAREST_NAMING_FORM

    merits = typicality * np.log1p(frequencies)
    ranked = np.lexsort((-merits, class_of_form))
    ranked = ranked[is_common[ranked]]
    class_bounds = np.searchsorted(class_of_form[ranked], np.arange(model.class_count + 1))
    return [ranked[start:stop][:_NAMING_WORDS].tolist() for start, stop in pairwise(class_bounds)]


def _class_names(counted: Counted, model: Model, typicality: Array) -> list[str]:
    """Name each class by a few of its forms. A form is shown as its commonest word, and a sense by its own name."""
    # From the rarest word up, so that the commonest one of a form stays.
    word_of_form = dict(zip(counted.form_of_word[::-1].tolist(), counted.vocabulary.words[::-1], strict=True))
    return [
        " ".join(word_of_form.get(form) or model.contexts.names[form] for form in naming_forms)
        for naming_forms in _naming_forms(model, typicality)
    ]


def _known_tags(table: UserTable, words: list[str]) -> KnownTags:
    """Read the user's table of word and pos. Rows for other words than `words` are passed over."""
    if table is None:
        return NO_TAGS
    sheet = read_sheet(table, ["word", "pos"])
    place_of_word = {word: place for place, word in enumerate(words)}
    places = []
    tags = []
    for word, tag in zip(sheet.columns["word"], sheet.columns["pos"], strict=True):
        if word in place_of_word:
            places.append(place_of_word[word])
            tags.append(tag)
    return KnownTags(np.array(places, int), tags)


def write(
    db: Database, counted: Counted, model: Model, profiles: Sparse, class_frequencies: Array, tags: UserTable
) -> None:
    """Fill `_word_classes` and `_classes`.

    `profiles` has a row for each form of the model, and `class_frequencies` the file's own tokens in each class.
    """
    class_of_form = model.class_of_form
    typicality = _typicality(profiles, class_of_form)
    usual_forms = _usual_forms(counted, model.contexts)
    has_class = class_of_form[usual_forms] >= 0
    words = list(compress(counted.vocabulary.words, has_class))
    form_of_word = usual_forms[has_class]
    class_of_word = class_of_form[form_of_word]
    word_rows = {"word": string_array(words), "class_id": class_of_word, "typicality": typicality[form_of_word]}
    db.replace("_word_classes", word_rows)

    if supplied.totals(db):
        # The file's own tokens are only a sample, so a class counts as all the tokens of its words.
        class_frequencies = np.bincount(class_of_word, counted.vocabulary.frequencies[has_class], model.class_count)
    class_rows = {
        "class_id": np.arange(model.class_count),
        "name": _class_names(counted, model, typicality),
        "words": np.bincount(class_of_word, minlength=model.class_count),
        "frequency": class_frequencies,
        "pos": string_array(spread_tags(class_of_word, model.class_count, _known_tags(tags, words))),
    }
    db.replace("_classes", class_rows)
