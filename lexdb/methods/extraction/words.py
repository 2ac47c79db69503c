"""Candidates in characters: the words of text that has no spaces."""

import re
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from lexdb.arrays import Array, index_in
from lexdb.methods.extraction import boundaries, candidates, characters, repeats
from lexdb.methods.extraction.candidates import Extraction, Found
from lexdb.methods.extraction.characters import ContextFinder, Tagged
from lexdb.methods.extraction.repeats import Contexts, Level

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


def _merits(
    level: Level, words: list[str], environments: Any, names: list[str], odds: Array, inside: Array, function: set[str]
) -> tuple[Array, Array]:
    """A word has boundaries at its ends and none inside. `inside` sums log P(no boundary) up to each place."""
    starts, stops = level.starts, level.starts + level.length
    edges = expit(odds[starts]) * expit(odds[stops])
    whole = level.mean(edges * np.exp(inside[stops - 1] - inside[starts]))
    is_compound = np.array([function.isdisjoint(word) for word in words])
    nested = repeats.commonest_share(environments, np.array([name in function or len(name) > 1 for name in names]))
    merits = np.maximum(whole, _COMPOUND * is_compound * level.mean(edges) * (1 - nested**2))
    return merits * (level.frequencies / (level.frequencies + 1)), whole * level.frequencies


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


def extract(
    codes: Array,
    source: Tagged,
    tags: list[str],
    lexicon: set[str],
    is_own: bool,
    rules: dict[str, str],
    settings: dict[str, Any],
) -> Extraction:
    """With `is_own` the source is this text as a tokenizer cut it, so every string could be divided into its words."""
    open_tags, is_paper = np.array([source.tags.index(tag) for tag in tags]), settings["preset"] == "paper"
    morphemes = [] if settings["context"] else context_morphemes(source, open_tags, rules.get("contexts"))
    finder = ContextFinder(morphemes, settings["context"] or 1)
    in_source = finder(source.codes)
    if is_paper and morphemes:
        single = ContextFinder([], 1)
        single.numbers = finder.numbers
        in_source = _as_tagged(source, in_source, morphemes, single(source.codes))
    contexts = finder(codes)
    row_of = index_in(source.tags, tags)[source.tag_of]
    own = np.flatnonzero((row_of >= 0) & (source.tag_of >= 0))
    by_pos = (
        in_source._replace(names=contexts.names)
        .environments(row_of[own], len(tags), source.starts[own], source.stops[own])
        .toarray()
    )

    odds = np.zeros(len(codes)) if is_paper else boundaries.log_odds(boundaries.train(source), codes)
    inside = np.cumsum(-np.logaddexp(0, odds), dtype=float)
    function = (
        {c for word in morphemes for c in word}
        if "contexts" in rules
        else {word for word in morphemes if len(word) == 1}
    )
    letters = {
        c: n
        for n, c in enumerate(characters.alphabet(codes), 1)
        if characters.character_class(c) not in ("SIGN", "SPACE", "DIGIT")
    }
    parts, added, symbols = [], set[str](), characters.mapped(codes, letters)
    text, source_text = characters.decode(codes), characters.decode(source.codes)
    for level in repeats.levels(symbols, settings["min_frequency"], settings["max_length"]):
        if level.length >= settings["min_length"] and len(level.frequencies):
            words = [text[start : start + level.length] for start in level.examples.tolist()]
            wanted = np.array([not re.fullmatch(rules.get("excluded", ""), word) for word in words])
            if not is_paper and level.length <= 4 and not wanted.all():
                rest = [word for word, keep in zip(words, wanted, strict=True) if not keep]
                wanted[~wanted] = novel = _function_words(symbols, level.only(~wanted), rest, text, source_text, added)
                added.update(word for word, keep in zip(rest, novel, strict=True) if keep)
            level, words = level.only(wanted), [word for word, keep in zip(words, wanted, strict=True) if keep]
            environments = contexts.environments(level.strings, len(words), level.starts, level.starts + level.length)
            if words:
                parts.append(
                    Found(
                        words,
                        level.frequencies,
                        environments,
                        *_merits(level, words, environments, contexts.names, odds, inside, function),
                    )
                )
    found = candidates.joined(parts, len(contexts.names))
    # The source's boundaries say nothing of words that it never met.
    is_added = np.array([word in added for word in found.words], bool)
    found = found._replace(
        merits=np.where(is_added, 0.5, found.merits), alone=np.where(is_added, found.frequencies, found.alone)
    )
    known = sp.csr_array((np.ones(len(own)), (source.word_of[own], row_of[own])), (len(source.words) + 1, len(tags)))
    is_new = (
        np.array([word not in lexicon if is_own else not divisible(word, lexicon) for word in found.words], bool)
        | is_added
    )
    return Extraction(found, is_new, known[index_in(found.words, source.words)].toarray(), tags, by_pos, contexts.names)
