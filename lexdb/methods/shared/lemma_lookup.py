"""The lemmas of words that are given out of context, as in a list of items."""

from collections.abc import Callable

import numpy as np

from lexdb.base.arrays import Array, string_array
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.universal_tags import UniversalTags
from lexdb.search.index import Index
from lexdb.stats import word_kinds
from lexdb.store import runs
from lexdb.store.sql_text import named

# The lemmatizer is told that each word of the corpus has this frequency, so it only prefers lemmas that occur at all.
_NOMINAL_FREQUENCY = 5


def _corpus_lemmas(index: Index) -> dict[tuple[str, str], str]:
    """Return the lemma that the corpus gives each word in lower case, as each kind of word."""
    if len(index.values("pos")) == 1:
        return {}
    attribute, kinds = word_kinds.kinds_of_ids(index)
    named_kinds = {"tag": np.arange(len(kinds)), "kind": string_array(word_kinds.KINDS).take(kinds)}
    rows = index.db.rows(named("tagging/corpus_lemmas").format(tag=attribute), kinds=named_kinds)
    return {(word, kind): lemma for word, kind, lemma in rows}


def _tags_by_kind(source: Source) -> dict[str, Array]:
    """Return, for each kind of word, which of a source's tags are of it."""
    universal = UniversalTags(source)
    return {
        kind: word_kinds.fitting(source.tags, pattern)
        | universal.is_usual[:, word_kinds.fitting(universal.names, pattern)].any(1)
        for kind, pattern in word_kinds.patterns_of_pos().items()
    }


def lemma_finder(index: Index, attribute: str, language: str) -> Callable[[str, str], str]:
    """Return a function from a word of a language and its kind, such as "verb", to its lemma.

    The lemma is the corpus's, or else the stored tagger's, or else the word itself. It is always the word itself where
    `attribute`, by which the caller counts, is "word".
    """
    if attribute == "word":
        return lambda word, _kind: word
    corpus_lemmas = _corpus_lemmas(index)
    if not runs.latest(index.db, "tag"):
        return lambda word, kind: corpus_lemmas.get((word.lower(), kind), word)
    source = stored_taggers.source_for(index.db, language)
    tags_by_kind = _tags_by_kind(source)
    lemmatizer = Lemmatizer(source, {word: _NOMINAL_FREQUENCY for word, _ in corpus_lemmas})

    def lemma(word: str, kind: str) -> str:
        if (word.lower(), kind) in corpus_lemmas:
            return corpus_lemmas[word.lower(), kind]
        if not (lemmatizer.has_lemmas and tags_by_kind[kind].any()):
            return word
        likeliest_tag = source.tags[int((source.guesses([word])[0] * tags_by_kind[kind]).argmax())]
        return lemmatizer.lemma(word, likeliest_tag).text

    return lemma
