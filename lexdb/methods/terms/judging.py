"""From one language's text to its entries, each with its score."""

import math
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.methods.extraction import simplex
from lexdb.methods.extraction.settings import ExtractSettings
from lexdb.methods.terms import abbreviations, entries, evidence, names, spans, usage
from lexdb.methods.terms.evidence import Facts
from lexdb.methods.terms.measure import Measure, Measured
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.roles import IS_NOUN
from lexdb.methods.terms.specialness import specialness_of
from lexdb.methods.terms.vocabulary import Vocabulary

# The help of `extract`, in operations/extraction.py, quotes these two.
_MAX_LENGTH = 7
_TOKENS_FOR_ONCE = 1_000_000  # up to here one occurrence is enough; the least frequency then grows with the root
MOST_FORMS = 600_000  # bounds the memory
# A glossary is first of nouns that the whole field uses. So a score is the probability less some of its square, which
# changes the order of the best entries, and hardly which ones pass.
_SECOND_RANK = 0.5  # for a verb, an adjective, or a name that has no abbreviation
_IN_ONE_DOCUMENT = 0.3  # falls with the root of the number of documents


class Judged(NamedTuple):
    """The entries of one language, with all that speaks for and against each."""

    facts: Facts
    measured: Measured
    evidence: dict[str, Array]
    is_name: Array
    scores: Array
    min_frequency: int


def lengths_of(settings: ExtractSettings) -> range:
    """Return the numbers of tokens that a form may have."""
    shortest = settings.min_length or 1
    return range(shortest, (settings.max_length or max(shortest, _MAX_LENGTH)) + 1)


def entries_of(reader: Reader, vocabulary: Vocabulary, settings: ExtractSettings) -> tuple[entries.Entries, int]:
    """Return the entries within the limits of the settings, and the least frequency that they were held to."""
    asked = settings.min_frequency or math.ceil(math.sqrt(vocabulary.frequencies.sum() / _TOKENS_FOR_ONCE))
    lengths = lengths_of(settings)
    forms, min_frequency = spans.common_forms(reader, vocabulary, lengths, asked, MOST_FORMS)
    if settings.min_frequency and min_frequency > asked:
        note(f"There are too many candidates, so those that occur under {min_frequency} times were left out.")
    long_lengths = lengths if settings.max_length else range(lengths.start, abbreviations.LONGEST + 1)
    return entries.gather(reader, vocabulary, forms, long_lengths, min_frequency), min_frequency


def _scores(facts: Facts, probabilities: Array, has_capitals: Array) -> Array:
    is_second_rank = (has_capitals & ~facts.entries.is_abbreviated) | ~IS_NOUN[facts.entries.word_classes]
    documents = facts.usage.signs.is_first_in_document
    for_rank = 1 - _SECOND_RANK * is_second_rank * probabilities
    for_range = 1 - _IN_ONE_DOCUMENT / np.sqrt(documents) * probabilities
    return np.asarray(probabilities * for_rank * for_range)


def judge(reader: Reader, measure: Measure, settings: ExtractSettings) -> Judged | None:
    """Return the entries of a text, or None if it has none."""
    vocabulary = Vocabulary(reader)
    found, min_frequency = entries_of(reader, vocabulary, settings)
    if not found.size:
        return None
    counted = usage.count(reader, found, measure.contexts)
    measured = measure.of(counted)
    facts = Facts(
        reader=reader,
        vocabulary=vocabulary,
        specialness=specialness_of(reader.index.db, vocabulary, found.words),
        entries=found,
        usage=counted,
        excess_measures=simplex.beyond_chance(measured.measures, counted.frequencies),
    )
    has_capitals = names.have_capitals(facts)
    all_evidence = evidence.evidence_of(facts, has_capitals)
    scores = _scores(facts, evidence.probabilities(all_evidence), has_capitals)
    return Judged(facts, measured, all_evidence, names.are_names(facts, has_capitals), scores, min_frequency)
