"""Candidates in tokens: the multiword terms of text that has spaces."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, dense_numbers, index_in, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction import candidates, repeats
from lexdb.methods.extraction.candidates import TAG, Extraction, Strings, context_columns
from lexdb.methods.extraction.repeats import Contexts, Level
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.store.supplied import ITEMS

_CONTEXT_WORDS = 200
_SOURCE_TOKENS = 20_000_000  # enough for the environments of a few parts of speech
OTHER, NOUN = 0, 1  # and 2 for an adjective


class Tokens(NamedTuple):
    """A text with an empty place before and after each sentence."""

    words: Array
    spellings: pa.Array
    items: Array  # the lemma of a noun and any other word itself, in lower case; 0 for punctuation and numbers
    item_names: pa.Array
    tags: Array
    tag_names: pa.Array
    kinds: Array
    documents: Array


def _contexts(text: Tokens, source: Tokens) -> Contexts:
    """One of the source's commonest words is its own context, and any other word is known by its tag."""
    lowered = pc.utf8_lower(source.spellings).dictionary_encode()
    frequencies = np.bincount(to_numpy(lowered.indices), np.bincount(source.words, minlength=len(source.spellings)))
    ranked = pa.table({"f": frequencies, "word": lowered.dictionary})[1:].sort_by(
        [("f", "descending"), ("word", "ascending")]
    )
    common, tags = ranked["word"][:_CONTEXT_WORDS].to_pylist(), sorted(source.tag_names.to_pylist()[1:])
    of_word = (index_in(pc.utf8_lower(text.spellings), common) + 2).astype(np.int16)
    of_tag = (index_in(text.tag_names, tags) + len(common) + 3).astype(np.int16)
    right = of_word[text.words]
    right = np.where((right > 1) | (text.words == 0), right, of_tag[text.tags])
    return Contexts(
        ["<s>", "</s>", *common, "<other>", *(f"<{tag}>" for tag in tags)],
        np.roll(np.where(right == 1, 0, right), 1),
        right,
    )


def _spellings(text: Tokens, level: Level) -> list[str]:
    """Each string as it is most often written."""
    variants = level.strings
    for offset in range(level.length):
        variants = dense_numbers(variants.astype(np.int64) * len(text.spellings) + text.words[level.starts + offset])
    order = np.argsort(np.bincount(variants)[variants][::-1], kind="stable")
    starts = np.zeros(len(level.frequencies), np.int64)
    starts[level.strings[::-1][order]] = level.starts[::-1][order]
    return list(
        pc.binary_join_element_wise(
            *(text.spellings.take(text.words[starts + n]) for n in range(level.length)), " "
        ).to_pylist()
    )


def _sums(text: Tokens, level: Level, contexts: Contexts) -> Sparse:
    """How far the occurrences are whole noun phrases; their documents; their contexts; their last words' tags."""
    starts, stops = level.starts, level.starts + level.length
    opens = np.array([1.0, 0.2, 0.6])[text.kinds[starts - 1]]
    whole = opens * (text.kinds[stops - 1] == NOUN) * np.array([1.0, 0.15, 0.6])[text.kinds[stops]]
    pairs = dense_numbers(level.strings.astype(np.int64) << 32 | text.documents[starts])
    is_first = np.diff(np.maximum.accumulate(pairs), prepend=-1)
    shape = len(level.frequencies), len(text.tag_names)
    tags = sp.csr_array((np.ones(len(starts)), (level.strings, text.tags[stops - 1])), shape)
    return sp.hstack([level.sums(whole, is_first), level.contexts(contexts), tags], "csr")


def count(text: Tokens, source: Tokens, settings: CandidateSettings) -> Strings:
    """Strings that are too short to be candidates have their frequencies alone."""
    contexts, found = _contexts(text, source), []
    columns = ["whole", "documents", *context_columns(contexts.names), *(TAG + n for n in text.tag_names.to_pylist())]
    symbols = text.items if settings.preset == "paper" else text.items * (text.kinds != OTHER)
    for level in repeats.levels(symbols, settings.min_frequency, settings.max_length):
        examples = level.examples
        items = (text.item_names.take(text.items[examples + n]) for n in range(level.length))
        words = keys = pc.binary_join_element_wise(*items, ITEMS).to_pylist()
        sums = sp.csr_array((len(keys), len(columns)))
        if level.length >= settings.min_length and keys:
            words, sums = _spellings(text, level), _sums(text, level, contexts)
        found.append(Strings(keys, words, level.frequencies, sums, columns))
    return candidates.joined(found, columns)


def _cohesion(found: Strings, every: Strings) -> Array:
    """Cut after the first word or before the last, a term's rarer side seldom occurs without the other."""
    frequency, rests = dict(zip(every.keys, every.frequencies.tolist(), strict=True)), []
    for key in found.keys:
        cuts = key.partition(ITEMS), key.rpartition(ITEMS)
        rests.append(max(min(frequency.get(left, 0), frequency.get(right, 0)) for left, _, right in cuts))
    return np.asarray((found.frequencies / np.maximum(found.frequencies, rests)) ** 0.3)


def rank(
    every: Strings, documents: int, source: Tokens, tags: list[str], known: set[str], settings: CandidateSettings
) -> Extraction:
    """A term is a whole noun phrase, its words keep to each other, and a document that has it comes back to it."""
    lengths = np.array([key.count(ITEMS) + 1 for key in every.keys], int)
    fits = (lengths >= settings.min_length) & (lengths <= settings.max_length)
    found = every.only(fits & (every.frequencies >= settings.min_frequency) & (np.diff(every.sums.indptr) > 0))
    # A word that is a noun in some places and not in others can give one spelling two strings. The commoner stays.
    order = sorted(zip(found.frequencies.tolist(), found.keys, found.words, range(len(found.keys)), strict=True))
    found = found.only(np.isin(np.arange(len(order)), list({word: row for *_, word, row in order}.values())))

    f = found.frequencies
    whole, own_documents = found.means(["whole", "documents"]).toarray().T * f
    # Among few documents, or long ones, every string comes back, and this says nothing.
    topical = np.minimum(1, 0.1 + (f - own_documents + 1) / (f + 3) / 0.35)
    spread = own_documents / (own_documents + min(5, documents / 100))
    merits = whole / f * _cohesion(found, every) * topical * spread * (1 - 1 / np.sqrt(f + 1))

    contexts, row_of = _contexts(source, source), index_in(source.tag_names, tags).astype(np.int16)[source.tags]
    own = np.flatnonzero(row_of[:_SOURCE_TOKENS] >= 0)
    by_pos = contexts.environments(row_of[own], len(tags), own, own + 1)
    is_new = np.array([not known.issuperset(word.lower().split()) for word in found.words], bool)
    head_tags = found.means([TAG + tag for tag in tags]).toarray() * f[:, None]
    environments = found.means(context_columns(contexts.names))
    return Extraction(found.words, f, environments, merits, whole, is_new, head_tags, tags, by_pos, contexts.names)
