"""`extract`: find the candidates, solve for their parts of speech, score them, and write them."""

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import normalized, string_array
from lexdb.errors import UsageError
from lexdb.methods.extraction import candidate_search, results, simplex
from lexdb.methods.extraction.candidates import Candidates
from lexdb.methods.extraction.results import Verdicts
from lexdb.methods.extraction.settings import DEFAULT_THRESHOLD, CandidateSettings, ExtractSettings
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.store import runs, supplied
from lexdb.store.database import Database

# The help of `extract`, in operations/extraction.py, quotes the threshold and the limits of the frequency.
_PAPER_THRESHOLD = 0.25  # a word measure under this is accepted

# By default a candidate must occur once in so many units of the corpus, but from 2 to the paper's 10 times.
_UNITS_PER_OCCURRENCE = 500_000
_LOWEST_MIN_FREQUENCY = 2
_PAPER_MIN_FREQUENCY = 10

_MEASURE_WEIGHT = 0.5  # how fast the default score falls with the part of the measure that is beyond chance


def run(db: Database, source_db: Database, settings: ExtractSettings) -> None:
    """Find the corpus's repeated strings that may be words or terms, and write them."""
    token_count = int(read_vocabulary(db).frequencies.sum())
    unit = settings.unit or candidate_search.unit_of(db)
    candidate_settings = _candidate_settings(settings, unit, _size(db, unit, token_count))
    search = candidate_search.in_characters if unit == "character" else candidate_search.in_tokens
    judge = _paper_verdicts if settings.preset == "paper" else _default_verdicts

    with runs.recording(db, "extract", settings):
        candidates = search(db, source_db, candidate_settings)
        progress.report("Solving for parts of speech")
        verdicts = judge(candidates, settings.threshold)
        _write(db, candidates, verdicts)


def _write(db: Database, candidates: Candidates, verdicts: Verdicts) -> None:
    """Replace the results of any earlier run."""
    words = string_array(candidates.words)
    columns = {"word": words, "frequency": candidates.frequencies, "is_new": candidates.is_new}
    results.clear(db)
    results.add_candidates(db, columns, verdicts, candidates.tags)
    results.add_environments(db, words, candidates.environments, candidates.contexts)
    results.replace_pos_environments(db, candidates.tags, candidates.pos_environments, candidates.contexts)


def _size(db: Database, unit: str, token_count: int) -> int:
    """Return the corpus's size in units. Of a corpus with supplied counts, only the number of tokens is known."""
    if unit == "character" and not supplied.totals(db):
        return int(db.value("SELECT sum(length(text)) FROM _sentences"))
    return token_count


def _candidate_settings(settings: ExtractSettings, unit: str, size: int) -> CandidateSettings:
    """Fill in the limits that the settings leave open, for a corpus of `size` units."""
    if settings.min_frequency and settings.min_frequency < _LOWEST_MIN_FREQUENCY:
        raise UsageError(f"This run ranks repeated strings. min_frequency must be {_LOWEST_MIN_FREQUENCY} or more.")
    if settings.preset == "paper":
        usual_min_frequency = _PAPER_MIN_FREQUENCY
    else:
        usual_min_frequency = int(np.clip(size // _UNITS_PER_OCCURRENCE, _LOWEST_MIN_FREQUENCY, _PAPER_MIN_FREQUENCY))
    return CandidateSettings(
        min_frequency=settings.min_frequency or usual_min_frequency,
        max_length=settings.max_length or candidate_search.DEFAULT_MAX_LENGTH[unit],
        min_length=settings.min_length or CandidateSettings.min_length,
        pos=settings.pos,
        context=settings.context,
        preset=settings.preset,
    )


def _paper_verdicts(candidates: Candidates, threshold: float | None) -> Verdicts:
    """Judge the candidates by their word measures alone."""
    if threshold is None:
        threshold = _PAPER_THRESHOLD
    measures, mixtures = simplex.word_measures(candidates.environments, candidates.pos_environments)
    return Verdicts(
        measures=measures,
        scores=-measures,
        is_accepted=measures < threshold,
        whole_frequencies=candidates.frequencies,
        pos_probabilities=mixtures,
    )


def _default_verdicts(candidates: Candidates, threshold: float | None) -> Verdicts:
    """Judge the candidates by their merits, lowered where the word measure is higher than chance explains.

    For the parts of speech, the mixture weighs as much as one tagged token.
    """
    if threshold is None:
        threshold = DEFAULT_THRESHOLD
    measures, mixtures = simplex.word_measures(candidates.environments, candidates.pos_environments)
    excess_measures = simplex.beyond_chance(measures, candidates.frequencies)
    scores = candidates.merits * np.exp(-_MEASURE_WEIGHT * excess_measures)
    return Verdicts(
        measures=measures,
        scores=scores,
        is_accepted=scores >= threshold,
        whole_frequencies=candidates.whole_frequencies,
        pos_probabilities=normalized(mixtures + candidates.tag_counts),
    )
