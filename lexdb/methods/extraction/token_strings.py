"""Candidates that are repeated strings of tokens: for the paper's preset, and where counts have been supplied."""

import numpy as np
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, dense_numbers, index_in
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction import candidates, repeats
from lexdb.methods.extraction.candidates import TAG, Candidates, Strings, context_columns
from lexdb.methods.extraction.environments import Contexts
from lexdb.methods.extraction.repeats import Frequent, Level, pair_keys
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.extraction.token_contexts import SourceContexts, TokenContexts, contexts_of
from lexdb.methods.extraction.token_text import ADJECTIVE, NOUN, OTHER, Tokens
from lexdb.store.supplied import ITEM_SEPARATOR


def _by_kind(*, other: float, noun: float, adjective: float) -> Array:
    """Return the weights as an array that a kind of word indexes."""
    weights = {OTHER: other, NOUN: noun, ADJECTIVE: adjective}
    return np.array([weights[kind] for kind in sorted(weights)])


# How likely a noun phrase is to begin after, or end before, a word of each kind.
_BEGINS_AFTER = _by_kind(other=1.0, noun=0.2, adjective=0.6)
_ENDS_BEFORE = _by_kind(other=1.0, noun=0.15, adjective=0.6)

_COHESION_POWER = 0.3  # under 1, so that a term of common words loses less

# A string's rate of return is the share of its occurrences that are not the first in their document. It is smoothed as
# if the string had these further occurrences, of which these were returns.
_PRIOR_OCCURRENCES = 3
_PRIOR_RETURNS = 1
# Topicality is the least plus the rate of return over the topical rate, up to 1.
_LEAST_TOPICALITY = 0.1
_TOPICAL_RETURN_RATE = 0.35

# A string keeps half its merit if it is in this many documents, or in a hundredth of the corpus's if that is fewer.
_HALF_SPREAD_DOCUMENTS = 5
_HALF_SPREAD_DIVISOR = 100

_DOCUMENT_RADIX = 1 << 32  # above any document's number

# What is summed over a string's occurrences, besides its contexts and tags. Supplied counts keep these names.
_EVIDENCE_COLUMNS = [
    "whole",  # how likely the occurrence is to be a whole noun phrase
    "documents",  # 1 if it is the string's first in its document
]


def _contexts(text: Tokens, source: SourceContexts) -> Contexts:
    return TokenContexts(text.corpus, source).of(text.words, text.tags)


def _best_starts(level: Level, merits: Array) -> Array:
    """Return where each string's best occurrence starts. `merits` has one for each, and of equals the earliest wins."""
    latest_first = np.arange(len(merits))[::-1]
    best_last = latest_first[np.argsort(merits[latest_first], kind="stable")]
    starts = np.zeros(len(level.frequencies), np.int64)
    starts[level.strings[best_last]] = level.starts[best_last]  # of the values written to one place, the last stays
    return starts


def _spellings(text: Tokens, level: Level) -> list[str]:
    """Return each string as it is most often written. Of spellings that are as common, the earliest wins."""
    variants = level.strings  # for each occurrence, a number for its string and its spelling so far
    for offset in range(level.length):
        variants = dense_numbers(pair_keys(variants, text.words[level.starts + offset], len(text.spellings)))
    starts = _best_starts(level, np.bincount(variants)[variants])
    words = [text.spellings.take(text.words[starts + offset]) for offset in range(level.length)]
    return list(pc.binary_join_element_wise(*words, " ").to_pylist())


def _wholeness(kinds: Array, starts: Array, stops: Array) -> Array:
    """Return, for each span, how likely it is to be a whole noun phrase.

    `kinds` has the kind of word at each place of the text.
    """
    begins = _BEGINS_AFTER[kinds[starts - 1]]
    ends = _ENDS_BEFORE[kinds[stops]]
    has_noun_head = kinds[stops - 1] == NOUN
    return np.asarray(begins * ends * has_noun_head)


def _sums(text: Tokens, level: Level, contexts: Contexts) -> Sparse:
    """Return the sums of a level's strings, in the columns of `count`."""
    starts = level.starts
    stops = level.stops
    wholeness = _wholeness(text.kinds, starts, stops)
    # Pairs of string and document are numbered as they first appear, so the highest number rises at each new one.
    pairs = dense_numbers(pair_keys(level.strings, text.documents[starts], _DOCUMENT_RADIX))
    is_first_in_document = np.diff(np.maximum.accumulate(pairs), prepend=-1)
    evidence = level.sums(wholeness, is_first_in_document)

    head_tags = text.tags[stops - 1]
    shape = (len(level.frequencies), len(text.tag_names))
    tag_counts = sp.csr_array((np.ones(len(starts)), (level.strings, head_tags)), shape)
    return sp.hstack([evidence, level.context_counts(contexts), tag_counts], "csr")


def symbols_of(text: Tokens, settings: CandidateSettings) -> Array:
    """Return the item at each place that can be in a string, and 0 at any other."""
    return text.items if settings.preset == "paper" else text.items * (text.kinds != OTHER)


def count(text: Tokens, source: SourceContexts, settings: CandidateSettings, frequent: Frequent) -> Strings:
    """Return the repeated strings, with the sums of `_EVIDENCE_COLUMNS`, their contexts and their last words' tags.

    By default, a string has only nouns and adjectives. One that is too short to be a candidate has its frequency alone.
    """
    contexts = _contexts(text, source)
    tag_columns = [TAG + tag for tag in text.tag_names.to_pylist()]
    columns = [*_EVIDENCE_COLUMNS, *context_columns(contexts.names), *tag_columns]
    parts = []
    for level in repeats.levels(symbols_of(text, settings), frequent, settings.max_length):
        starts = level.first_starts
        items = (text.item_names.take(text.items[starts + offset]) for offset in range(level.length))
        keys = pc.binary_join_element_wise(*items, ITEM_SEPARATOR).to_pylist()
        if level.length >= settings.min_length and keys:
            words = _spellings(text, level)
            sums = _sums(text, level, contexts)
        else:
            words = keys
            sums = sp.csr_array((len(keys), len(columns)))
        parts.append(Strings(keys=keys, words=words, frequencies=level.frequencies, sums=sums, columns=columns))
    return candidates.joined(parts, columns)


def _is_commonest_of_spelling(terms: Strings) -> Array:
    """Tell, for each string, whether it is the commonest of those that are written as it is.

    A word that is a noun in some places and not in others can give one spelling two strings.
    """
    rows = range(len(terms.keys))
    rarest_first = sorted(zip(terms.frequencies.tolist(), terms.keys, terms.words, rows, strict=True))
    row_of_spelling = {word: row for _, _, word, row in rarest_first}
    return np.isin(np.arange(len(rows)), list(row_of_spelling.values()))


def _cohesion(terms: Strings, strings: Strings) -> Array:
    """Return, from 0 to 1, how far each term's words keep to each other. `strings` has the frequencies of their parts.

    Cut after the first word or before the last, a term's rarer side seldom occurs without the other.
    """
    frequency_of = dict(zip(strings.keys, strings.frequencies.tolist(), strict=True))
    side_frequencies = []
    for key in terms.keys:
        first, _, after_first = key.partition(ITEM_SEPARATOR)
        before_last, _, last = key.rpartition(ITEM_SEPARATOR)
        at_first_cut = min(frequency_of.get(first, 0), frequency_of.get(after_first, 0))
        at_last_cut = min(frequency_of.get(before_last, 0), frequency_of.get(last, 0))
        side_frequencies.append(max(at_first_cut, at_last_cut))
    shares = terms.frequencies / np.maximum(terms.frequencies, side_frequencies)
    return np.asarray(shares**_COHESION_POWER)


def are_new(terms: list[str], lexicon: set[str]) -> Array:
    """Tell, for each term, whether a lexicon in lower case lacks one of its words."""
    return np.array([not lexicon.issuperset(term.lower().split()) for term in terms], bool)


def rank(
    strings: Strings,
    document_count: int,
    source: Tokens,
    tags: list[str],
    lexicon: set[str],
    settings: CandidateSettings,
) -> Candidates:
    """Return the strings that are within the limits of the settings, with the evidence that they are terms.

    A term is a whole noun phrase, its words keep to each other, and a document that has it comes back to it.
    """
    lengths = np.array([key.count(ITEM_SEPARATOR) + 1 for key in strings.keys], int)
    has_length = (lengths >= settings.min_length) & (lengths <= settings.max_length)
    has_sums = np.diff(strings.sums.indptr) > 0
    terms = strings.only(has_length & (strings.frequencies >= settings.min_frequency) & has_sums)
    terms = terms.only(_is_commonest_of_spelling(terms))

    frequencies = terms.frequencies
    whole_frequencies, document_frequencies = terms.means(_EVIDENCE_COLUMNS).toarray().T * frequencies
    wholeness = whole_frequencies / frequencies
    # Among few documents, or long ones, every string comes back, and this says nothing.
    return_rates = (frequencies - document_frequencies + _PRIOR_RETURNS) / (frequencies + _PRIOR_OCCURRENCES)
    topicality = np.minimum(1, _LEAST_TOPICALITY + return_rates / _TOPICAL_RETURN_RATE)
    half_spread = min(_HALF_SPREAD_DOCUMENTS, document_count / _HALF_SPREAD_DIVISOR)
    spread = document_frequencies / (document_frequencies + half_spread)
    confidence = 1 - 1 / np.sqrt(frequencies + 1)
    merits = wholeness * _cohesion(terms, strings) * topicality * spread * confidence

    contexts = _contexts(source, contexts_of(source.corpus))
    pos_of = index_in(source.tag_names, tags).astype(np.int16)[source.tags]  # at each place: an index into tags, or -1
    places = np.flatnonzero(pos_of >= 0)
    pos_environments = contexts.environments(pos_of[places], len(tags), places, places + 1)

    tag_shares = terms.means([TAG + tag for tag in tags])
    return Candidates(
        words=terms.words,
        frequencies=frequencies,
        whole_frequencies=whole_frequencies,
        merits=merits,
        is_new=are_new(terms.words, lexicon),
        tags=tags,
        tag_counts=tag_shares.toarray() * frequencies[:, None],
        contexts=contexts.names,
        environments=terms.means(context_columns(contexts.names)),
        pos_environments=pos_environments,
    )
