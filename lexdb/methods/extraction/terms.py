"""Candidates in tokens: the multiword terms of text that has spaces."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.arrays import Array, dense, index_in, numpy, strings
from lexdb.methods.extraction import candidates, repeats
from lexdb.methods.extraction.candidates import Extraction, Found
from lexdb.methods.extraction.repeats import Contexts, Level

_CONTEXT_WORDS = 200
OTHER, NOUN, ADJECTIVE = 0, 1, 2


class Tokens(NamedTuple):
    """A text with an empty place before and after each sentence."""

    words: Array
    spellings: pa.Array
    items: Array  # the lemma of a noun and any other word itself, in lower case; 0 for punctuation and numbers
    tags: Array
    tag_names: pa.Array
    kinds: Array
    documents: Array


def _contexts(text: Tokens, common: list[str], tags: list[str]) -> Contexts:
    """A common word is its own context, and any other is known by its tag."""
    of_word = index_in(pc.utf8_lower(text.spellings), common).astype(np.int32)
    of_tag = (index_in(text.tag_names, tags) + len(common) + 3).astype(np.int32)
    right = np.where(
        text.words == 0, 1, np.where(of_word[text.words] >= 0, of_word[text.words] + 2, of_tag[text.tags])
    ).astype(np.int16)
    return Contexts(
        ["<s>", "</s>", *common, "<other>", *(f"<{tag}>" for tag in tags)],
        np.roll(np.where(right == 1, 0, right), 1),
        right,
    )


def _spellings(text: Tokens, level: Level) -> list[str]:
    """Each string as it is most often written."""
    variants = level.strings
    for offset in range(level.length):
        variants = dense(variants.astype(np.int64) * len(text.spellings) + text.words[level.starts + offset])
    order = np.argsort(np.bincount(variants)[variants][::-1], kind="stable")
    starts = np.zeros(len(level.frequencies), np.int64)
    starts[level.strings[::-1][order]] = level.starts[::-1][order]
    return list(
        pc.binary_join_element_wise(
            *(text.spellings.take(text.words[starts + n]) for n in range(level.length)), " "
        ).to_pylist()
    )


def _merits(text: Tokens, level: Level, parts: Array, singles: Array) -> tuple[Array, Array]:
    """A term is a whole noun phrase, its words keep to each other, and a document that has it comes back to it.

    `parts` has, at each place, the frequency of the string one token shorter that starts there.
    """
    starts, stops, f = level.starts, level.starts + level.length, level.frequencies
    opens = np.array([1.0, 0.2, 0.6])[text.kinds[starts - 1]]
    whole = level.mean(opens * (text.kinds[stops - 1] == NOUN) * np.array([1.0, 0.15, 0.6])[text.kinds[stops]])
    first = level.examples
    rests = (
        np.minimum(parts[first], singles[text.items[first + level.length - 1]]),
        np.minimum(singles[text.items[first]], parts[first + 1]),
    )
    cohesion = (f / np.maximum(f, np.maximum(*rests))) ** 0.3
    pairs = np.unique(level.strings.astype(np.int64) << 32 | text.documents[starts])
    documents = np.bincount(pairs >> 32)
    # Among few documents, or long ones, every string comes back, and this says nothing.
    returns = (f - documents + 1) / (f + 3)
    topical = np.minimum(1, 0.1 + returns / 0.35)
    spread = documents / (documents + min(5, (text.documents[-2] + 1) / 100))
    return whole * cohesion * topical * spread * (1 - 1 / np.sqrt(f + 1)), whole * f


def extract(text: Tokens, source: Tokens, tags: list[str], known: set[str], settings: dict[str, Any]) -> Extraction:
    lowered = pc.utf8_lower(source.spellings).dictionary_encode()
    frequencies = np.bincount(numpy(lowered.indices)[source.words[source.words > 0]], minlength=len(lowered.dictionary))
    ranked = pa.table({"f": frequencies, "word": lowered.dictionary}).sort_by(
        [("f", "descending"), ("word", "ascending")]
    )
    common = [word for word in ranked["word"][:_CONTEXT_WORDS].to_pylist() if word]
    every_tag = sorted(source.tag_names.to_pylist()[1:])
    contexts, row_of = _contexts(text, common, every_tag), index_in(source.tag_names, tags)[source.tags]
    own = np.flatnonzero(row_of >= 0)
    in_source = contexts if source is text else _contexts(source, common, every_tag)
    by_pos = in_source.environments(row_of[own], len(tags), own, own + 1).toarray()

    symbols = text.items if settings["preset"] == "paper" else text.items * (text.kinds != OTHER)
    singles, parts, found, seen = np.bincount(text.items), np.zeros(len(symbols), np.int32), [], set[str]()
    row_of_tag, head_tags = index_in(text.tag_names, tags), list[Array]([np.zeros((0, len(tags)))])
    for level in repeats.levels(symbols, settings["min_frequency"], settings["max_length"]):
        if level.length >= settings["min_length"] and len(level.frequencies):
            words = _spellings(text, level)
            # A word that is a noun in some places and not in others can give one spelling two strings.
            wanted = np.array([word not in seen and not seen.add(word) for word in words])  # type: ignore[func-returns-value]
            kept = level.only(wanted)
            environments = contexts.environments(
                kept.strings, int(wanted.sum()), kept.starts, kept.starts + level.length
            )
            merits = _merits(text, kept, parts if level.length > 1 else singles[text.items], singles)
            found.append(Found(strings(words).filter(wanted).to_pylist(), kept.frequencies, environments, *merits))
            last = row_of_tag[text.tags[kept.starts + level.length - 1]]
            cells = kept.strings[last >= 0] * len(tags) + last[last >= 0]
            head_tags.append(np.bincount(cells, minlength=len(kept.frequencies) * len(tags)).reshape(-1, len(tags)))
        parts[level.starts] = level.frequencies[level.strings]
    every = candidates.joined(found, len(contexts.names))
    is_new = np.array([not known.issuperset(word.lower().split()) for word in every.words], bool)
    return Extraction(every, is_new, np.vstack(head_tags), tags, by_pos, contexts.names)
