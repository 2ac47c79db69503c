"""The taggers behind one face: each adapts to the corpus in hand or takes up a stored model, and tags sentences."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, index_in, normalized
from lexdb.base.sparse import summing_matrix
from lexdb.base.threads import parallel
from lexdb.methods.shared.count_queries import pair_counts
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.vocabulary import Vocabulary
from lexdb.methods.tagging import adaptation, affixes, hmm, lexicon, neighbors, training
from lexdb.methods.tagging.settings import TagSettings
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.text import languages

_STORED_FREQUENCY = 3


@dataclass
class Field:
    """The text to be tagged."""

    index: Index
    start: int  # the first position of that text
    vocabulary: Vocabulary  # of that text
    lexicon: dict[str, int]  # the words, in lower case, among which related forms are sought
    fixed: dict[str, Array]  # the tags that the user allows some words

    def words_at(self, positions: Array) -> Array:
        return np.asarray(self.vocabulary.rank_of_id[self.index.at("word", positions)])


class Tagger(NamedTuple):
    tag: Callable[[Array, Array], tuple[Array, Array]]  # from words and bounds to tags and all their probabilities
    stored: dict[str, Array]  # what a later call needs to tag new text alike
    entries: tuple[list[str], list[str], Array] | None = None  # the lexicon, where it is not read off the text
    transitions: Array | None = None


def affixes_of(source: Source, is_paper: bool) -> affixes.Affixes:
    data = languages.data(source.language, "tagging")
    if is_paper and "suffixes" in data:
        return affixes.listed(data)
    return (
        affixes.of_changes(list(map(affixes.Change.parse, source.changes)))
        if source.changes
        else affixes.learned(list(source.lowered[0]))
    )


def network_tagger(field: Field, source: Source, seed: int, stored: dict[str, Array] | None) -> Tagger:
    (words, frequencies, rank_of_id), db = field.vocabulary, field.index.db
    pairs = pair_counts(db, rank_of_id, len(words), 1, field.start)
    described = training.describe(db, source, words, frequencies, pairs, field.lexicon)
    bias = adaptation.bias_of(source, words, field.fixed, field.lexicon)
    if stored is None:
        positions, bounds = adaptation.sample(field.index.sentences.starts, field.index.sentences.lengths, seed)
        source = replace(
            source,
            weights=adaptation.self_train(source.weights, described, bias, field.words_at(positions), bounds, seed),
        )
    vectors = adaptation.embed_all(source.weights, described)
    if stored is None:
        common = int((frequencies >= _STORED_FREQUENCY).sum())
        stored = source.arrays() | {
            "field_words": runs.pack(words[:common]),
            "field_vectors": vectors[:common].astype(np.float16),
        }
    else:
        known = index_in(words, runs.unpack(stored["field_words"]))
        vectors[known >= 0] = stored["field_vectors"][known[known >= 0]]

    def tag(tokens: Array, bounds: Array) -> tuple[Array, Array]:
        found = adaptation.predict(source.weights, vectors, bias, tokens, bounds)
        return found.argmax(1), found

    return Tagger(tag, stored)


def _decoder(model: hmm.Hmm, symbol_of: Array) -> Callable[[Array, Array], tuple[Array, Array]]:
    def tag(tokens: Array, bounds: Array) -> tuple[Array, Array]:
        symbols = symbol_of[tokens]
        tasks: list[Callable[[], Array]] = [
            lambda: hmm.viterbi(symbols, bounds, *model),
            lambda: hmm.forward_backward(model, symbols, bounds)[0],
        ]
        tags, posteriors = parallel(lambda task: task(), tasks)
        return tags, posteriors

    return tag


def _symbols(field: Field, entry: Callable[[str], tuple[str, str, Array]]) -> tuple[list[str], list[str], Array, Array]:
    """The symbols, where each came from, their tags, and each word's symbol."""
    found: dict[str, tuple[int, str, Array]] = {}
    symbol_of = np.zeros(len(field.vocabulary.words), np.int64)
    for at, word in enumerate(field.vocabulary.words):
        key = word if word in field.fixed else word.lower()
        name, origin, tags = (f"{key} ", "fix", normalized(field.fixed[key])) if key in field.fixed else entry(word)
        symbol_of[at] = found.setdefault(name, (len(found), origin, tags))[0]
    return (
        list(found),
        [origin for _, origin, _ in found.values()],
        np.array([tags for *_, tags in found.values()]),
        symbol_of,
    )


def unadapted_tagger(field: Field, source: Source) -> Tagger:
    """The source as it is: its transitions, its lexicon, and its endings for the words that it lacks."""
    guesses = dict(
        zip(field.vocabulary.words, neighbors.cut_off(source.guesses(field.vocabulary.words), 0.001), strict=True)
    )
    _, _, tags, symbol_of = _symbols(field, lambda word: (word, "source", guesses[word]))
    model = hmm.Hmm(hmm.smoothed_transitions(source.transitions), tags / normalized(source.counts.sum(0) + 1e-9))
    return Tagger(_decoder(model, symbol_of), source.arrays(), None, model.transitions)


def _expected(field: Field, model: hmm.Hmm, symbol_of: Array) -> hmm.Expected:
    total = hmm.Expected(np.zeros_like(model.transitions), np.zeros_like(model.emissions), 0.0)
    for positions, bounds in passages(field.index, "Re-estimating", 1 << 18):
        symbols = symbol_of[field.words_at(positions)]
        posteriors, moves, log_likelihood = hmm.forward_backward(model, symbols, bounds)
        emitted = summing_matrix(symbols, len(model.emissions)) @ posteriors
        total = hmm.Expected(
            total.transitions + moves, total.emissions + emitted, total.log_likelihood + log_likelihood
        )
    return total


def paper_tagger(
    field: Field,
    source: Source,
    by_neighbors: dict[str, Array],
    settings: TagSettings,
    watch: Callable[[int, Tagger, float | None], None],
) -> Tagger:
    """`watch` sees the tagger before EM and after each iteration, with the log-likelihood of the one before."""
    suffixes = sorted(
        {change.added for change in affixes_of(source, True).changes if change.added and not change.is_prefix},
        key=lambda s: (-len(s), s),
    )
    names, origins, tags, symbol_of = _symbols(field, lexicon.entry_finder(source, suffixes, by_neighbors))
    free = np.array(origins) != "fix"
    tags[free] = neighbors.cut_off(tags[free], settings.cutoff)
    if settings.smooth:
        guessed = np.array(origins) == "neighbors"
        tags[guessed] = neighbors.square_root_smoothing(tags[guessed])
    frequencies = np.bincount(symbol_of, field.vocabulary.frequencies)
    model, priors = (
        hmm.Hmm(hmm.smoothed_transitions(source.transitions), hmm.emissions_from(tags, frequencies)),
        frequencies @ tags,
    )
    watch(0, Tagger(_decoder(model, symbol_of), {}), None)
    for iteration in range(settings.iterations):
        expected = _expected(field, model, symbol_of)
        model = hmm.damped(model, expected, settings.damping)
        priors = settings.damping * priors + (1 - settings.damping) * expected.emissions.sum(0)
        watch(iteration + 1, Tagger(_decoder(model, symbol_of), {}), expected.log_likelihood)
    tags = normalized(model.emissions * priors)
    stored = replace(source, weights={}).arrays() | {
        "suffixes": runs.pack(suffixes),
        "symbols": runs.pack(names),
        "lexicon": tags.astype(np.float32),
    }
    stored |= {"priors": normalized(priors + 1e-9), "field_transitions": model.transitions}
    return Tagger(
        _decoder(model, symbol_of), stored, ([name.strip() for name in names], origins, tags), model.transitions
    )


def stored_paper_tagger(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """New words fall to their codes. Emissions are P(t | w) / P(t), which ranks tag sequences as P(w | t) does."""
    learned = dict(zip(runs.unpack(stored["symbols"]), stored["lexicon"].astype(float), strict=True))
    names, _, tags, symbol_of = _symbols(field, lexicon.entry_finder(source, runs.unpack(stored["suffixes"]), learned))
    tags = np.array([learned.get(name, own) for name, own in zip(names, tags, strict=True)])
    transitions = normalized(stored["field_transitions"] + 1e-9)
    return Tagger(_decoder(hmm.Hmm(transitions, tags / stored["priors"]), symbol_of), stored)
