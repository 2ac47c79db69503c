"""The tagger of --preset paper: a hidden Markov model that begins from the field's lexicon and is re-estimated."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lexdb.base.arrays import Array, index_in, normalized
from lexdb.base.sparse import summing_matrix
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import affixes, hmm
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.lexicon import Entry, Lexicon, cut_off, field_lexicon, paper_entries, square_root_smoothing
from lexdb.methods.tagging.settings import TagSettings
from lexdb.methods.tagging.tagger import Decoder, Tagger, hmm_decoder
from lexdb.store import models, runs

_PASSAGE_TOKENS = 1 << 18  # the probabilities of all tags are in memory for this many tokens at once
_MOST_SCORED_TOKENS = 1_000_000


class _Scorer:
    """The recorder of each iteration's accuracy, where the files brought tags. Training never sees the scores."""

    def __init__(self, field: Field, source: Source, run: runs.Run) -> None:
        self._field = field
        self._run = run
        query = f"SELECT cpos, pos FROM _tokens WHERE pos NOT NULL ORDER BY cpos LIMIT {_MOST_SCORED_TOKENS}"
        positions, tag_ids = field.index.db.arrays(query)
        is_in_field = field.sentences.hold(positions)
        self._positions = positions[is_in_field]
        tag_of_id = index_in(field.index.values("pos").strings, source.tags)
        self._gold_tags = tag_of_id[tag_ids[is_in_field]]  # of those positions; -1 for a tag that the source lacks

    def record(self, iteration: int, decoder: Decoder) -> None:
        """Tag the sentences that have gold tags, and record the percentage of those that come out right."""
        if not len(self._positions):
            return
        index = self._field.index
        sentences = index.sentences.take(np.unique(index.sentences.locate(self._positions)))
        right = 0
        for positions, bounds in passages(index, "Scoring", _PASSAGE_TOKENS, sentences):
            tags = decoder(self._field.words_at(positions), bounds).tags
            is_in_passage = np.isin(self._positions, positions)
            places = positions.searchsorted(self._positions[is_in_passage])
            right += (tags[places] == self._gold_tags[is_in_passage]).sum()
        self._run.record_step(iteration, "accuracy", 100 * right / len(self._positions))


def _suffixes(source: Source) -> list[str]:
    """Return the suffixes by which rare words are coded, longest first."""
    changes = affixes.of_source(source, "paper").changes
    suffixes = {change.added for change in changes if change.added and not change.is_prefix}
    return sorted(suffixes, key=lambda suffix: (-len(suffix), suffix))


def _smooth(lexicon: Lexicon, settings: TagSettings) -> None:
    """Apply the paper's cut-off and its optional smoothing to a lexicon, in place. Fixes stay as they are."""
    origins = np.array(lexicon.origins)
    probabilities = lexicon.probabilities
    is_free = origins != "fix"
    probabilities[is_free] = cut_off(probabilities[is_free], settings.cutoff)
    if settings.smooth:
        is_guessed = origins == "neighbors"
        probabilities[is_guessed] = square_root_smoothing(probabilities[is_guessed])


def _expected_counts(field: Field, model: hmm.Hmm, symbol_of_word: Array) -> hmm.Expected:
    """Return the counts that a model expects in the whole text. This is the E step of EM."""
    transitions = np.zeros_like(model.transitions)
    emissions = np.zeros_like(model.emissions)
    log_likelihood = 0.0
    for positions, bounds in field.passages("Re-estimating", _PASSAGE_TOKENS):
        symbols = symbol_of_word[field.words_at(positions)]
        posteriors = hmm.forward_backward(model, symbols, bounds)
        transitions += posteriors.transitions
        emissions += summing_matrix(symbols, len(emissions)) @ posteriors.tags
        log_likelihood += posteriors.log_likelihood
    return hmm.Expected(transitions, emissions, log_likelihood)


def adapt(field: Field, source: Source, by_neighbors: dict[str, Array], settings: TagSettings, run: runs.Run) -> Tagger:
    """Return the paper's tagger for a field, and record each iteration's log-likelihood and accuracy in `run`.

    `by_neighbors` has P(tag | word) for the field's common words, in lower case.
    """
    scorer = _Scorer(field, source, run)
    suffixes = _suffixes(source)
    lexicon, symbol_of_word = field_lexicon(field, paper_entries(source, suffixes, by_neighbors))
    _smooth(lexicon, settings)

    symbol_frequencies = np.bincount(symbol_of_word, field.vocabulary.frequencies)
    model = hmm.Hmm(
        transitions=hmm.smoothed_transitions(source.transitions),
        emissions=hmm.emissions_from(lexicon.probabilities, symbol_frequencies),
    )
    # These follow the model through EM, so that Bayes' rule can turn its emissions back into a lexicon.
    tag_frequencies = symbol_frequencies @ lexicon.probabilities
    scorer.record(0, hmm_decoder(model, symbol_of_word))
    for iteration in range(settings.iterations):
        expected = _expected_counts(field, model, symbol_of_word)
        run.record_step(iteration, "log-likelihood", expected.log_likelihood)
        model = hmm.damped(model, expected, settings.damping)
        tag_frequencies = settings.damping * tag_frequencies + (1 - settings.damping) * expected.emissions.sum(0)
        scorer.record(iteration + 1, hmm_decoder(model, symbol_of_word))

    lexicon = lexicon._replace(probabilities=normalized(model.emissions * tag_frequencies))
    stored = replace(source, weights={}).arrays() | {
        "suffixes": models.pack(suffixes),
        "symbols": models.pack(lexicon.symbols),
        "lexicon": lexicon.probabilities.astype(np.float32),
        "priors": normalized(tag_frequencies + hmm.TINY),
        "field_transitions": model.transitions,
    }
    unmarked = lexicon._replace(symbols=[symbol.strip() for symbol in lexicon.symbols])  # without a fix's mark
    return Tagger(hmm_decoder(model, symbol_of_word), stored, lexicon=unmarked, transitions=model.transitions)


def is_stored_in(stored: dict[str, Array]) -> bool:
    """Tell whether a stored model is one that `adapt` made."""
    return "symbols" in stored


def stored_entries(source: Source, stored: dict[str, Array]) -> Callable[[str], Entry]:
    """Return a function from a word to its entry in a stored model. A word that it has not met falls to its code."""
    learned = dict(zip(models.unpack(stored["symbols"]), stored["lexicon"].astype(float), strict=True))
    first_entry_of = paper_entries(source, models.unpack(stored["suffixes"]), by_neighbors=learned)

    def entry_of(word: str) -> Entry:
        entry = first_entry_of(word)
        return entry._replace(probabilities=learned.get(entry.symbol, entry.probabilities))

    return entry_of


def restore(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """Return a stored tagger for new text. Words that it has not met get no entries."""
    lexicon, symbol_of_word = field_lexicon(field, stored_entries(source, stored))
    model = hmm.Hmm(
        transitions=normalized(stored["field_transitions"] + hmm.TINY),
        emissions=lexicon.probabilities / stored["priors"],  # P(t | w) / P(t) ranks sequences of tags as P(w | t) does
    )
    no_entries = Lexicon(symbols=[], origins=[], probabilities=np.zeros((0, len(source.tags))))
    return Tagger(hmm_decoder(model, symbol_of_word), stored, lexicon=no_entries)
