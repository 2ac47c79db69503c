"""The default's fine classes, found by exchange: each form in turn moves to the class where the text is likeliest.

The likelihood is that of class bigrams, with each form's spelling drawn from its class (Clark 2003). Up to a constant,
the bigrams' part is Σ n(c, d)·log n(c, d) − 2·Σ n(c)·log n(c), where n counts the tokens of classes and their pairs.

The counts have two classes after the real ones: the sentence's edge, and last the forms that have no class yet.
"""

import math
from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array
from lexdb.base.kernels import as_int64, float_kernel
from lexdb.base.sparse import Compressed, Sparse, summing_matrix
from lexdb.methods.classes.contexts import Contexts
from lexdb.methods.classes.features import by_feature

# There are √tokens / _ROOT_TOKENS_PER_CLASS fine classes, within these bounds.
_FEWEST_CLASSES = 8
_MOST_CLASSES = 200
_ROOT_TOKENS_PER_CLASS = 3
_EXTRA_CLASSES = 2  # the edge, and no class yet

# How far each feature's log probability in a class counts, beside the bigrams.
_FEATURE_WEIGHTS = by_feature(
    shape=1.5, last_letter=1.0, last_two=0.6, last_three=0.25, takes_ending=1.5, has_ending=1.0
)
# Spelling counts as frequency to this power, and bigrams as frequency. So spelling decides most for rare forms.
_SPELLING_POWER = 0.55
# A class's spellings are smoothed as if it had this many more forms, spelt as all forms are.
_PRIOR_FORMS = 2
# A form is drawn to open classes, those of many forms, by this times the log of their number of forms.
_OPENNESS = 1.3
_MOST_OPENNESS_WEIGHT = 2.0  # the pull grows with frequency as spelling does, but only up to this
_OPENNESS_PRIOR = 0.5  # is added to the number of forms, so that its log is finite

# The commonest forms are let in by stages, each of which sweeps all that are in so far.
_FIRST_STAGE_FORMS_PER_CLASS = 2
_STAGE_GROWTH = 3
_MOST_EARLY_STAGES = 8
_THOROUGH_FORMS = 40_000  # rarer forms are only swept twice, to save time
# The most sweeps of an early stage, of the stage of all thorough forms, and of those again after the rare ones are in.
_EARLY_SWEEPS = 4
_THOROUGH_SWEEPS = 8
_CLOSING_SWEEPS = 2
_SETTLED_ONE_IN = 200  # a stage ends early when fewer than one form in this many moves

_TABULATED_COUNTS = 1 << 20  # n·log n is looked up for counts below this


class _Stage(NamedTuple):
    """A range of forms, which is swept until it settles."""

    start: int
    stop: int
    most_sweeps: int


class _Evidence(NamedTuple):
    """What is known of the forms. It does not change."""

    frequencies: Array  # (forms,)
    following: Compressed  # (forms, forms): how often each form comes next after the line's
    preceding: Compressed  # (forms, forms): how often each form comes just before the line's
    sentence_starts: Array  # (forms,): how often each begins a sentence
    sentence_ends: Array  # (forms,): how often each ends one
    features: Array  # (forms, features): from `spelling_features`
    feature_weights: Array  # (features,)


class _Mover(NamedTuple):
    """The form that is being moved."""

    frequency: int
    features: Array  # (features,): its value of each
    before: Array  # (classes,): how often each class comes just before it
    after: Array  # (classes,): how often each comes next after it
    repeats: int  # how often it follows itself. These pairs move with it, and are in neither of those arrays.


class _Tallies(NamedTuple):
    """The counts of the classes, the two extra ones included. They follow every move."""

    bigrams: Array  # (classes, classes): how often the column's class follows the row's
    transposed: Array  # the same transposed, so that a column too can be read in order
    tokens: Array  # (classes,)
    sizes: Array  # (classes,): the number of forms
    log_sizes: Array  # (classes,): with _PRIOR_FORMS
    log_openness: Array  # (classes,): the log of the size with _OPENNESS_PRIOR
    spellings: Array  # (values of features, classes): the number of forms with the value
    spelling_priors: Array  # (values of features,): each value's share of _PRIOR_FORMS
    log_spellings: Array  # (values of features, classes): with those priors


@float_kernel
def _xlogx(count: int, table: Array) -> float:
    """Return count·log(count), from `_xlogx_table` if that has it. An unsigned index is not checked for its sign."""
    return float(table[np.uint64(count)] if count < len(table) else count * np.log(count))


@float_kernel
def _tally(class_of_form: Array, bigrams: Array, spellings: Array) -> _Tallies:
    """Return the tallies that follow from `bigrams` and `spellings`, which are shared and not copied."""
    sizes = np.zeros(len(bigrams))
    for form_class in class_of_form:
        sizes[form_class] += 1
    spelling_priors = _PRIOR_FORMS * spellings.sum(1) / len(class_of_form)
    return _Tallies(
        bigrams=bigrams,
        transposed=bigrams.T.copy(),
        tokens=bigrams.sum(1),
        sizes=sizes,
        log_sizes=np.log(sizes + _PRIOR_FORMS),
        log_openness=np.log(sizes + _OPENNESS_PRIOR),
        spellings=spellings,
        spelling_priors=spelling_priors,
        log_spellings=np.log(spellings + spelling_priors.reshape(-1, 1)),
    )


@float_kernel
def _count_neighbors(form: int, pairs: Compressed, class_of_form: Array, by_class: Array) -> int:
    """Fill `by_class` with the classes of a form's neighbours on one side.

    Where the form is its own neighbour, both move together. So that count is left out, and returned.
    """
    by_class[:] = 0
    repeats = 0
    for cell in range(pairs.offsets[form], pairs.offsets[form + 1]):
        neighbor = pairs.indices[cell]
        if neighbor == form:
            repeats += pairs.values[cell]
        else:
            by_class[class_of_form[neighbor]] += pairs.values[cell]
    return repeats


@float_kernel
def _add_form(mover: _Mover, to: int, sign: int, tallies: _Tallies) -> None:
    """Add a form to the tallies of the class `to`, or with a `sign` of -1 take it out of them."""
    before = mover.before
    after = mover.after
    bigrams = tallies.bigrams
    transposed = tallies.transposed
    for other in range(len(bigrams)):
        if after[other] or before[other]:
            bigrams[to, other] += sign * after[other]
            bigrams[other, to] += sign * before[other]
            transposed[other, to] = bigrams[to, other]
            transposed[to, other] = bigrams[other, to]
    bigrams[to, to] += sign * mover.repeats
    transposed[to, to] = bigrams[to, to]

    tallies.tokens[to] += sign * mover.frequency
    tallies.sizes[to] += sign
    tallies.log_sizes[to] = np.log(tallies.sizes[to] + _PRIOR_FORMS)
    tallies.log_openness[to] = np.log(tallies.sizes[to] + _OPENNESS_PRIOR)
    for value in mover.features:
        tallies.spellings[value, to] += sign
        tallies.log_spellings[value, to] = np.log(tallies.spellings[value, to] + tallies.spelling_priors[value])


@float_kernel
def _fill_gains(gains: Array, mover: _Mover, tallies: _Tallies, feature_weights: Array, table: Array) -> None:
    """Fill `gains` with what the log likelihood would gain if a form that is in no class joined each real class c."""
    before = mover.before
    after = mover.after
    weight = mover.frequency**_SPELLING_POWER
    all_features_weight = feature_weights.sum()
    for c in range(len(gains)):
        # The cell n(c, c) gains from both sides at once. This puts right what the last loop adds for each side alone.
        within = tallies.bigrams[c, c]
        gains[c] = _xlogx(within + after[c] + before[c] + mover.repeats, table) + _xlogx(within, table)
        gains[c] -= _xlogx(within + after[c], table) + _xlogx(within + before[c], table)
        tokens = tallies.tokens[c]
        gains[c] -= 2 * (_xlogx(tokens + mover.frequency, table) - _xlogx(tokens, table))
        openness = _OPENNESS * min(weight, _MOST_OPENNESS_WEIGHT) * tallies.log_openness[c]
        # P(value | c) is spellings / size. Here are the denominators of all features, and the next loop has the rest.
        gains[c] += openness - weight * all_features_weight * tallies.log_sizes[c]
    for feature in range(len(feature_weights)):
        value = mover.features[feature]
        for c in range(len(gains)):
            gains[c] += weight * feature_weights[feature] * tallies.log_spellings[value, c]
    for other in range(len(after)):
        if after[other]:
            for c in range(len(gains)):
                count = tallies.transposed[other, c]
                gains[c] += _xlogx(count + after[other], table) - _xlogx(count, table)
        if before[other]:
            for c in range(len(gains)):
                count = tallies.bigrams[other, c]
                gains[c] += _xlogx(count + before[other], table) - _xlogx(count, table)


@float_kernel
def _sweep(class_of_form: Array, start: int, stop: int, evidence: _Evidence, tallies: _Tallies, table: Array) -> int:
    """Move each form of a range to its best class, and return how many moved. No class loses its last form."""
    class_count = len(tallies.sizes) - _EXTRA_CLASSES
    edge = class_count
    before = np.zeros(len(tallies.sizes), np.int64)
    after = np.zeros(len(tallies.sizes), np.int64)
    gains = np.zeros(class_count)
    moved = 0
    for form in range(start, stop):
        old_class = as_int64(class_of_form[form])
        if old_class < class_count and tallies.sizes[old_class] == 1:
            continue
        repeats = _count_neighbors(form, evidence.following, class_of_form, after)
        _count_neighbors(form, evidence.preceding, class_of_form, before)
        after[edge] = evidence.sentence_ends[form]
        before[edge] = evidence.sentence_starts[form]
        mover = _Mover(evidence.frequencies[form], evidence.features[form], before, after, repeats)

        _add_form(mover, old_class, -1, tallies)
        _fill_gains(gains, mover, tallies, evidence.feature_weights, table)
        new_class = as_int64(gains.argmax())
        _add_form(mover, new_class, 1, tallies)
        class_of_form[form] = new_class
        if new_class != old_class:
            moved += 1
    return moved


def _lines(pairs: Sparse) -> Compressed:
    """Return a CSR matrix for the kernels. Unlike `compressed`, this keeps its many indices to 32 bits."""
    return Compressed(pairs.indptr.astype(np.int64), pairs.indices.astype(np.int32), pairs.data)


def _gather_evidence(contexts: Contexts, features: Array) -> _Evidence:
    following = contexts.pairs[0].tocsr()
    preceding = following.T.tocsr()
    return _Evidence(
        frequencies=contexts.frequencies,
        following=_lines(following),
        preceding=_lines(preceding),
        sentence_starts=np.maximum(0, contexts.frequencies - preceding.sum(1)),
        sentence_ends=np.maximum(0, contexts.frequencies - following.sum(1)),
        features=features,
        feature_weights=_FEATURE_WEIGHTS,
    )


def _count_bigrams(contexts: Contexts, evidence: _Evidence, class_of_form: Array, class_count: int) -> Array:
    """Return `_Tallies.bigrams`."""
    edge = class_count
    by_class = summing_matrix(class_of_form, class_count + _EXTRA_CLASSES)
    bigrams: Array = (by_class @ contexts.pairs[0] @ by_class.T).toarray()
    bigrams[edge] = by_class @ evidence.sentence_starts
    bigrams[:, edge] = by_class @ evidence.sentence_ends
    return bigrams


def _count_spellings(features: Array, class_of_form: Array, class_count: int) -> Array:
    """Return `_Tallies.spellings`."""
    spellings = np.zeros((features.max() + 1, class_count + _EXTRA_CLASSES))
    np.add.at(spellings, (features, class_of_form[:, None]), 1)
    return spellings


def _xlogx_table() -> Array:
    counts = np.arange(_TABULATED_COUNTS)
    return np.asarray(counts * np.log(np.maximum(1, counts)))


def _stages(form_count: int, class_count: int) -> list[_Stage]:
    """Plan the sweeps, so that the common forms have settled before the rare ones are classed by them."""
    thorough = min(form_count, _THOROUGH_FORMS)
    first_stop = _FIRST_STAGE_FORMS_PER_CLASS * class_count
    early_stops = [first_stop * _STAGE_GROWTH**stage for stage in range(_MOST_EARLY_STAGES)]
    stages = [_Stage(0, stop, _EARLY_SWEEPS) for stop in early_stops if stop < thorough]
    stages.append(_Stage(0, thorough, _THOROUGH_SWEEPS))
    if form_count > thorough:
        rare_forms = _Stage(thorough, form_count, most_sweeps=1)
        stages += [rare_forms, _Stage(0, thorough, _CLOSING_SWEEPS), rare_forms]
    return stages


def exchange(contexts: Contexts, features: Array, class_count: int) -> Array:
    """Return the class of each form. The commonest forms each begin a class, and nothing is random."""
    evidence = _gather_evidence(contexts, features)
    no_class_yet = class_count + 1
    class_of_form = np.full(contexts.size, no_class_yet, np.int32)
    class_of_form[:class_count] = np.arange(class_count)
    bigrams = _count_bigrams(contexts, evidence, class_of_form, class_count)
    spellings = _count_spellings(features, class_of_form, class_count)
    table = _xlogx_table()
    stages = _stages(contexts.size, class_count)
    for step in progress.steps("Exchanging words", len(stages)):
        start, stop, most_sweeps = stages[step]
        for _ in range(most_sweeps):
            moved = _sweep(class_of_form, start, stop, evidence, _tally(class_of_form, bigrams, spellings), table)
            if moved < (stop - start) / _SETTLED_ONE_IN:
                break
    return class_of_form


def fine_classes(contexts: Contexts, features: Array, at_least: int = 0) -> Array:
    """Return the fine class of each form. A larger corpus has more of them, and none is empty.

    `at_least` overrides the usual bound, for a user who wants more classes than that.
    """
    for_corpus = int(math.sqrt(contexts.tokens) / _ROOT_TOKENS_PER_CLASS)
    wanted = max(min(for_corpus, _MOST_CLASSES), _FEWEST_CLASSES, at_least)
    class_of_form = exchange(contexts, features, min(wanted, contexts.size))
    return np.unique(class_of_form, return_inverse=True)[1]
