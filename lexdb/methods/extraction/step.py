"""`extract`: find the candidates, solve for their parts of speech, score them, and write them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, normalized, slices, string_array
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction import candidate_search, simplex
from lexdb.methods.extraction.candidates import Candidates
from lexdb.methods.extraction.settings import CandidateSettings, ExtractSettings
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.store import runs, supplied
from lexdb.store.database import Database

# The help of `extract`, in operations/extraction.py, quotes the thresholds and the limits of the frequency.
_PAPER_THRESHOLD = 0.25  # a word measure under this is accepted
_DEFAULT_THRESHOLD = 0.2  # a score from this up is accepted

# By default a candidate must occur once in so many units of the corpus, but from 2 to the paper's 10 times.
_UNITS_PER_OCCURRENCE = 500_000
_LOWEST_MIN_FREQUENCY = 2
_PAPER_MIN_FREQUENCY = 10

_CHANCE_MEASURE = 2  # with few occurrences the measure is high by chance alone, by about this over the frequency
_MEASURE_WEIGHT = 0.5  # how fast the default score falls with the rest of the measure

_LEAST_POS_PROBABILITY = 1e-9  # a share up to this is taken for rounding, and not written
_ENVIRONMENTS_AT_ONCE = 50_000  # bounds the memory of the rows that are being written


class _Verdicts(NamedTuple):
    """What a preset makes of the candidates."""

    measures: Array  # (candidates,): lower is better
    scores: Array  # (candidates,): higher is better
    is_accepted: Array  # (candidates,)
    whole_frequencies: Array  # (candidates,): the occurrences that count as one word; stored as `alone`
    pos_probabilities: Array  # (candidates, tags)


def run(db: Database, source_db: Database, settings: ExtractSettings) -> pa.Table:
    """Extract the corpus's words or terms, write all the candidates, and return the accepted ones, best first."""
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

    only_new = settings.new
    if only_new is None:
        only_new = unit == "character" and source_db is db  # a tokenizer has already found the other words
    return db.table("SELECT * FROM terms WHERE is_new OR NOT ?", [only_new])


def _size(db: Database, unit: str, token_count: int) -> int:
    """Return the corpus's size in units. Of a corpus with supplied counts, only the number of tokens is known."""
    if unit == "character" and not supplied.totals(db):
        return int(db.value("SELECT sum(length(text)) FROM _sentences"))
    return token_count


def _candidate_settings(settings: ExtractSettings, unit: str, size: int) -> CandidateSettings:
    """Fill in the limits that the settings leave open, for a corpus of `size` units."""
    if settings.preset == "paper":
        usual_min_frequency = _PAPER_MIN_FREQUENCY
    else:
        usual_min_frequency = int(np.clip(size // _UNITS_PER_OCCURRENCE, _LOWEST_MIN_FREQUENCY, _PAPER_MIN_FREQUENCY))
    return CandidateSettings(
        min_frequency=settings.min_frequency or usual_min_frequency,
        max_length=settings.max_length or candidate_search.DEFAULT_MAX_LENGTH[unit],
        min_length=settings.min_length,
        pos=settings.pos,
        context=settings.context,
        preset=settings.preset,
    )


def _paper_verdicts(candidates: Candidates, threshold: float | None) -> _Verdicts:
    """Judge the candidates by their word measures alone."""
    if threshold is None:
        threshold = _PAPER_THRESHOLD
    measures, mixtures = simplex.word_measures(candidates.environments, candidates.pos_environments)
    return _Verdicts(
        measures=measures,
        scores=-measures,
        is_accepted=measures < threshold,
        whole_frequencies=candidates.frequencies,
        pos_probabilities=mixtures,
    )


def _default_verdicts(candidates: Candidates, threshold: float | None) -> _Verdicts:
    """Judge the candidates by their merits, lowered where the word measure is higher than chance explains.

    For the parts of speech, the mixture weighs as much as one tagged token.
    """
    if threshold is None:
        threshold = _DEFAULT_THRESHOLD
    measures, mixtures = simplex.word_measures(candidates.environments, candidates.pos_environments)
    excess_measures = np.maximum(0, measures - _CHANCE_MEASURE / candidates.frequencies)
    scores = candidates.merits * np.exp(-_MEASURE_WEIGHT * excess_measures)
    return _Verdicts(
        measures=measures,
        scores=scores,
        is_accepted=scores >= threshold,
        whole_frequencies=candidates.whole_frequencies,
        pos_probabilities=normalized(mixtures + candidates.tag_counts),
    )


def _write(db: Database, candidates: Candidates, verdicts: _Verdicts) -> None:
    """Replace the results of any earlier run."""
    words = string_array(candidates.words)
    tags = string_array(candidates.tags)
    candidate_rows = {
        "word": words,
        "alone": verdicts.whole_frequencies,
        "frequency": candidates.frequencies,
        "word_measure": verdicts.measures,
        "score": verdicts.scores,
        "accepted": verdicts.is_accepted,
        "is_new": candidates.is_new,
    }
    db.replace("_word_candidates", candidate_rows)

    rows, columns = np.nonzero(verdicts.pos_probabilities > _LEAST_POS_PROBABILITY)
    db.replace(
        "_candidate_pos",
        {"word": words.take(rows), "pos": tags.take(columns), "probability": verdicts.pos_probabilities[rows, columns]},
    )

    contexts = string_array(candidates.contexts)
    _write_environments(db, "_string_environments", "word", words, candidates.environments, contexts)
    _write_environments(db, "_pos_environments", "pos", tags, sp.csr_array(candidates.pos_environments), contexts)


def _write_environments(
    db: Database, table: str, name_column: str, names: pa.Array, environments: Sparse, contexts: pa.Array
) -> None:
    """Replace a table with the cells of a matrix of environments, whose rows are those of `names`."""
    db.run(f"DELETE FROM {table}")
    side_names = string_array(["left", "right"])
    for part in slices(len(names), _ENVIRONMENTS_AT_ONCE):
        cells = environments[part].tocoo()
        sides, context_numbers = np.divmod(cells.col, len(contexts))
        rows = {
            name_column: names.take(cells.row + part.start),
            "side": side_names.take(sides),
            "context": contexts.take(context_numbers),
            "probability": cells.data,
        }
        db.insert(table, rows)
