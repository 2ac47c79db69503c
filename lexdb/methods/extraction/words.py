"""Candidates in characters: the words of text that has no spaces."""

import re
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from lexdb.base.arrays import Array, index_in
from lexdb.methods.extraction import boundaries, candidates, characters, repeats
from lexdb.methods.extraction.candidates import LEFT, RIGHT, Extraction, Strings, context_columns
from lexdb.methods.extraction.characters import ContextFinder, Tagged
from lexdb.methods.extraction.repeats import Contexts, Level
from lexdb.methods.extraction.settings import CandidateSettings

_CONTEXT_MORPHEMES = 400
_COMPOUND = 0.7  # the merit of several content words in a row, where one word has 1


def context_morphemes(source: Tagged, open_tags: Array, pattern: str | None) -> list[str]:
    """Those that the language's data describes; else the commonest that are not of an open class."""
    if pattern:
        return [word for word in source.words if re.fullmatch(pattern, word)]
    closed = np.bincount(source.word_of, ~np.isin(source.tag_of, open_tags)) > np.bincount(source.word_of) / 2
    return [source.words[word] for word in np.flatnonzero(closed)[:_CONTEXT_MORPHEMES]]


def _as_tagged(source: Tagged, contexts: Contexts, morphemes: list[str], single: Contexts) -> Contexts:
    """In the paper, a part of speech's contexts are the morphemes that the source really has there."""
    number = index_in(source.words, morphemes)[source.word_of]
    left, right = single.left.copy(), single.right.copy()
    right[source.starts[number >= 0]] = left[source.stops[number >= 0]] = number[number >= 0] + 2
    return Contexts(contexts.names, left, right)


def divisible(word: str, lexicon: set[str]) -> bool:
    """Whether it can be written as morphemes of the lexicon."""
    reached = [0]
    for stop in range(1, len(word) + 1):
        if any(word[start:stop] in lexicon for start in reached):
            reached.append(stop)
    return reached[-1] == len(word)


def _function_words(
    symbols: Array, level: Level, words: list[str], text: str, source_text: str, smaller: set[str]
) -> Array:
    """Which strings are function words that the source lacks, as an encyclopedia lacks polite endings.

    Such a word is common here and all but absent there, many things stand on each side of it, its parts keep to each
    other, and it holds no other such word.
    """
    spread = np.minimum(
        *(_entropies(level, symbols[places]) for places in (level.starts - 1, level.starts + level.length))
    )
    found = (level.frequencies >= max(10, len(text) / 10_000)) & (spread > 1.7)
    count = cache(text.count)
    for at in np.flatnonzero(found):
        word, f = words[at], level.frequencies[at]
        is_novel = f / len(text) > 8 * (source_text.count(word) + 1) / len(source_text)
        holds_together = all(f * len(text) > 8 * count(word[:cut]) * count(word[cut:]) for cut in range(1, len(word)))
        found[at] = is_novel and holds_together and not any(other in word for other in smaller)
    return np.asarray(found)


def _entropies(level: Level, beside: Array) -> Array:
    """Punctuation shows a boundary, so each mark counts as something new."""
    pairs, counts = np.unique(level.strings.astype(np.int64) << 21 | beside, return_counts=True)
    f = level.frequencies[pairs >> 21]
    return np.bincount(
        pairs >> 21, counts / f * np.log(f / np.where(pairs & 0x1FFFFF, counts, 1)), len(level.frequencies)
    )


class Guide(NamedTuple):
    """What a source and a language say of words."""

    source: Tagged
    tags: list[str]  # that a new word may have
    morphemes: list[str]  # that are contexts
    rules: dict[str, str]


def count(codes: Array, guide: Guide, settings: CandidateSettings) -> Strings:
    """A whole word has boundaries at both ends and none inside."""
    is_paper, excluded = settings.preset == "paper", guide.rules.get("excluded", "")
    contexts = ContextFinder(guide.morphemes, settings.context or 1)(codes)
    columns = ["whole", "edges", "function", *context_columns(contexts.names)]
    odds = np.zeros(len(codes)) if is_paper else boundaries.log_odds(boundaries.train(guide.source), codes)
    inside = np.cumsum(-np.logaddexp(0, odds), dtype=float)  # of log P(no boundary)
    letters = {
        c: n
        for n, c in enumerate(characters.alphabet(codes), 1)
        if characters.character_class(c) not in ("SIGN", "SPACE", "DIGIT")
    }
    parts, added, symbols = [], set[str](), characters.mapped(codes, letters)
    text, source_text = characters.decode(codes), characters.decode(guide.source.codes)
    for level in repeats.levels(symbols, settings.min_frequency, settings.max_length):
        if level.length < settings.min_length or not len(level.frequencies):
            continue
        words = [text[start : start + level.length] for start in level.examples.tolist()]
        wanted = np.array([not re.fullmatch(excluded, word) for word in words])
        if not is_paper and level.length <= 4 and not wanted.all():
            rest = list(compress(words, ~wanted))
            wanted[~wanted] = novel = _function_words(symbols, level.only(~wanted), rest, text, source_text, added)
            added.update(compress(rest, novel))
        if wanted.any():
            level, words = level.only(wanted), list(compress(words, wanted))
            starts, stops = level.starts, level.starts + level.length
            edges, is_added = expit(odds[starts]) * expit(odds[stops]), np.array([word in added for word in words])
            sums = level.sums(edges * np.exp(inside[stops - 1] - inside[starts]), edges, is_added[level.strings])
            parts.append(Strings(words, words, level.frequencies, sp.hstack([sums, level.contexts(contexts)]), columns))
    return candidates.joined(parts, columns)


def _pos_environments(
    found: Strings, guide: Guide, row_of: Array, settings: CandidateSettings
) -> tuple[Array, list[str]]:
    """And the names of the contexts: the source's, and then those that only the strings have."""
    source, finder = guide.source, ContextFinder(guide.morphemes, settings.context or 1)
    contexts = finder(source.codes)
    if settings.preset == "paper" and guide.morphemes:
        single = ContextFinder([], 1)
        single.numbers = finder.numbers
        contexts = _as_tagged(source, contexts, guide.morphemes, single(source.codes))
    names = list(dict.fromkeys([*finder.numbers, *(name[1:] for name in found.columns if name[0] in (LEFT, RIGHT))]))
    own = np.flatnonzero(row_of >= 0)
    places = source.starts[own], source.stops[own]
    return contexts._replace(names=names).environments(row_of[own], len(guide.tags), *places), names


def rank(found: Strings, guide: Guide, lexicon: set[str], is_own: bool, settings: CandidateSettings) -> Extraction:
    """With `is_own` the source is this text as a tokenizer cut it, so every string could be divided into its words."""
    lengths = np.array(list(map(len, found.words)), int)
    fits = (lengths >= settings.min_length) & (lengths <= settings.max_length)
    found, source = found.only(fits & (found.frequencies >= settings.min_frequency)), guide.source
    row_of = np.where(source.tag_of >= 0, index_in(source.tags, guide.tags)[source.tag_of], -1)
    by_pos, contexts = _pos_environments(found, guide, row_of, settings)
    words, f, environments = found.words, found.frequencies, found.means(context_columns(contexts))

    whole, edges, function_share = found.means(["whole", "edges", "function"]).toarray().T
    function = {c for word in guide.morphemes for c in word if "contexts" in guide.rules or len(word) == 1}
    is_compound = np.array([function.isdisjoint(word) for word in words], bool)
    nested = repeats.commonest_share(environments, np.array([name in function or len(name) > 1 for name in contexts]))
    merits = np.maximum(whole, _COMPOUND * is_compound * edges * (1 - nested**2)) * f / (f + 1)
    # The source's boundaries say nothing of function words that it never met.
    is_added = function_share > 0.5
    merits, alone = np.where(is_added, 0.5, merits), np.where(is_added, f, whole * f)

    own = np.flatnonzero(row_of >= 0)
    shape = len(source.words) + 1, len(guide.tags)
    known = sp.csr_array((np.ones(len(own)), (source.word_of[own], row_of[own])), shape)[index_in(words, source.words)]
    is_new = np.array([word not in lexicon if is_own else not divisible(word, lexicon) for word in words], bool)
    return Extraction(
        words, f, environments, merits, alone, is_new | is_added, known.toarray(), guide.tags, by_pos, contexts
    )
