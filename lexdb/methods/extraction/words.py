"""Candidates in characters: the words of text that has no spaces."""

import re
from itertools import compress

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from lexdb.base.arrays import Array, index_in
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction import boundaries, candidates, characters, function_words, repeats
from lexdb.methods.extraction.candidates import Candidates, Strings, context_columns
from lexdb.methods.extraction.character_contexts import matched_contexts, tagged_contexts
from lexdb.methods.extraction.environments import Contexts, commonest_share
from lexdb.methods.extraction.function_words import FunctionWords
from lexdb.methods.extraction.guide import Guide
from lexdb.methods.extraction.repeats import Frequent, Level
from lexdb.methods.extraction.settings import CandidateSettings

# What is summed over a string's occurrences, besides its contexts. Supplied counts keep these names.
_EVIDENCE_COLUMNS = [
    "whole",  # the probability of boundaries at both ends and none inside
    "edges",  # the probability of boundaries at both ends
    "function",  # 1 if the string is a function word that the source lacks
]

# Merits, where one whole word has 1.
_COMPOUND_MERIT = 0.7  # of several content words in a row
_FUNCTION_WORD_MERIT = 0.5  # the source's boundaries say nothing of function words that it never met

# The parts of a corpus may disagree on whether a string is a function word. It counts as one if it was one in more
# than this share of its occurrences.
_FUNCTION_WORD_SHARE = 0.5


def count(
    codes: Array, guide: Guide, boundary_weights: Array | None, settings: CandidateSettings, frequent: Frequent
) -> Strings:
    """Return the repeated strings of letters, with the sums of `_EVIDENCE_COLUMNS` and of their contexts.

    `boundary_weights` are those that `boundaries.train` gives for the guide's source. The paper has none.
    """
    is_paper = settings.preset == "paper"
    contexts = matched_contexts(codes, guide.context_morphemes, settings.context or 1)
    columns = [*_EVIDENCE_COLUMNS, *context_columns(contexts.names)]
    odds = np.zeros(len(codes)) if boundary_weights is None else boundaries.log_odds(boundary_weights, codes)
    spans = _SpanProbabilities(odds)
    symbols = letter_symbols(codes)
    text = characters.decode(codes)
    function_word_finder = FunctionWords(text, symbols, characters.decode(guide.source.codes))
    excluded = re.compile(guide.rules.excluded)

    parts = []
    for level in repeats.levels(symbols, frequent, settings.max_length):
        if level.length < settings.min_length or not len(level.frequencies):
            continue
        words = [text[start : start + level.length] for start in level.first_starts.tolist()]
        is_excluded = np.array([bool(excluded.fullmatch(word)) for word in words])
        is_wanted = ~is_excluded
        if not is_paper and level.length <= function_words.LONGEST and is_excluded.any():
            excluded_words = list(compress(words, is_excluded))
            is_wanted[is_excluded] = function_word_finder.admit(level.only(is_excluded), excluded_words)
        if not is_wanted.any():
            continue
        level = level.only(is_wanted)
        words = list(compress(words, is_wanted))
        is_function_word = np.array([word in function_word_finder.words for word in words])
        sums = _sums(level, spans, is_function_word, contexts)
        parts.append(Strings(keys=words, words=words, frequencies=level.frequencies, sums=sums, columns=columns))
    return candidates.joined(parts, columns)


def letter_symbols(codes: Array) -> Array:
    """Return the code of the letter at each place, and 0 for any other character."""
    letters = (
        character
        for character in characters.alphabet(codes)
        if characters.character_class(character) not in characters.NON_LETTER_CLASSES
    )
    return characters.mapped(codes, {letter: ord(letter) for letter in letters})


class _SpanProbabilities:
    """What the log odds of a boundary before each place say of spans, if the places are taken as independent."""

    def __init__(self, log_odds: Array) -> None:
        self._log_odds = log_odds
        self._log_unbroken = np.cumsum(-np.logaddexp(0, log_odds), dtype=float)  # log P(no boundary up to each place)

    def bounded(self, starts: Array, stops: Array) -> Array:
        """Return the probability that each span has a boundary at both ends."""
        return np.asarray(expit(self._log_odds[starts]) * expit(self._log_odds[stops]))

    def unbroken(self, starts: Array, stops: Array) -> Array:
        """Return the probability that each span has no boundary inside."""
        return np.asarray(np.exp(self._log_unbroken[stops - 1] - self._log_unbroken[starts]))


def _sums(level: Level, spans: _SpanProbabilities, is_function_word: Array, contexts: Contexts) -> Sparse:
    """Return the sums of a level's strings, in the columns of `count`. `is_function_word` is by string."""
    stops = level.stops
    edges = spans.bounded(level.starts, stops)
    evidence = level.sums(edges * spans.unbroken(level.starts, stops), edges, is_function_word[level.strings])
    return sp.hstack([evidence, level.context_counts(contexts)])


def rank(
    strings: Strings, guide: Guide, lexicon: set[str], settings: CandidateSettings, *, is_own_source: bool
) -> Candidates:
    """Return the strings that are within the limits of the settings, with the evidence that they are words.

    A word is new if it cannot be divided into words of the lexicon. But with `is_own_source` the source is this text as
    a tokenizer cut it, so that every string could be divided, and a word is new if the lexicon lacks it.
    """
    lengths = np.array(list(map(len, strings.words)), int)
    has_length = (lengths >= settings.min_length) & (lengths <= settings.max_length)
    strings = strings.only(has_length & (strings.frequencies >= settings.min_frequency))
    frequencies = strings.frequencies

    source = guide.source
    # For each morpheme of the source: its tag's index in `guide.tags`, or -1.
    pos_of = np.where(source.is_tagged, index_in(source.tags, guide.tags)[source.tag_of], -1)
    pos_environments, contexts = _pos_environments(guide, pos_of, strings.contexts, settings)
    environments = strings.means(context_columns(contexts))

    wholeness, edges, function_share = strings.means(_EVIDENCE_COLUMNS).toarray().T
    compound_merits = _compound_merits(strings.words, edges, environments, contexts, guide)
    merits = np.maximum(wholeness, compound_merits) * frequencies / (frequencies + 1)  # rare strings get less
    is_function_word = function_share > _FUNCTION_WORD_SHARE

    if is_own_source:
        is_known = [word in lexicon for word in strings.words]
    else:
        is_known = [_is_divisible(word, lexicon) for word in strings.words]
    return Candidates(
        words=strings.words,
        frequencies=frequencies,
        whole_frequencies=np.where(is_function_word, frequencies, wholeness * frequencies),
        merits=np.where(is_function_word, _FUNCTION_WORD_MERIT, merits),
        is_new=~np.array(is_known, bool) | is_function_word,
        tags=guide.tags,
        tag_counts=_tag_counts(strings.words, guide, pos_of),
        contexts=contexts,
        environments=environments,
        pos_environments=pos_environments,
    )


def _pos_environments(
    guide: Guide, pos_of: Array, string_contexts: list[str], settings: CandidateSettings
) -> tuple[Array, list[str]]:
    """Return the environment of each of the guide's tags, and the contexts: the source's, and then the strings' others.

    `pos_of` has, for each morpheme of the source, its tag's index in `guide.tags`, or -1.
    """
    source = guide.source
    width = settings.context or 1
    if settings.preset == "paper":
        contexts = tagged_contexts(source, guide.context_morphemes, width)
    else:
        contexts = matched_contexts(source.codes, guide.context_morphemes, width)
    names = list(dict.fromkeys([*contexts.names, *string_contexts]))
    contexts = contexts._replace(names=names)
    is_open = pos_of >= 0
    starts = source.starts[is_open]
    stops = source.stops[is_open]
    return contexts.environments(pos_of[is_open], len(guide.tags), starts, stops), names


def _function_characters(guide: Guide) -> set[str]:
    """Return the characters that content words are taken not to have.

    Where the rules describe the context morphemes, these are all their characters. Otherwise they are only those that
    are a context morpheme by themselves.
    """
    if guide.rules.contexts is not None:
        return set("".join(guide.context_morphemes))
    return {morpheme for morpheme in guide.context_morphemes if len(morpheme) == 1}


def _compound_merits(words: list[str], edges: Array, environments: Sparse, contexts: list[str], guide: Guide) -> Array:
    """Return the merit of each word as a run of content words, which may have boundaries inside.

    `edges` has each word's mean probability of boundaries at both ends. The merit falls as one content character takes
    more of either side, since the word is then a piece of a longer run.
    """
    function_characters = _function_characters(guide)
    is_all_content = np.array([function_characters.isdisjoint(word) for word in words], bool)
    is_ignored = np.array([context in function_characters or len(context) > 1 for context in contexts])
    nestedness = commonest_share(environments, is_ignored)
    return np.asarray(_COMPOUND_MERIT * is_all_content * edges * (1 - nestedness**2))


def _tag_counts(words: list[str], guide: Guide, pos_of: Array) -> Array:
    """Return how often the source has each word with each of the guide's tags, as (words, tags).

    `pos_of` has, for each morpheme of the source, its tag's index in `guide.tags`, or -1.
    """
    source = guide.source
    is_open = pos_of >= 0
    cells = (source.word_of[is_open], pos_of[is_open])
    shape = (len(source.words) + 1, len(guide.tags))  # the last row is empty, for the index -1 of an unknown word
    counts = sp.csr_array((np.ones(is_open.sum()), cells), shape)
    return np.asarray(counts[index_in(words, source.words)].toarray())


def _is_divisible(word: str, lexicon: set[str]) -> bool:
    """Tell whether the word can be written as one or more words of the lexicon."""
    cuts = [0]  # up to each of these, it can
    for stop in range(1, len(word) + 1):
        if any(word[start:stop] in lexicon for start in cuts):
            cuts.append(stop)
    return cuts[-1] == len(word)
